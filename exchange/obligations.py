"""Rule 6.37: market makers' obligations, measured over the calendar quarter and never enforced.

A maker counts as quoting while the class is open and it has both sides in at least one option series.
"""

from collections.abc import Iterable

from msgspec import Struct

from exchange.market import Market
from exchange.orders import Terms
from exchange.records import MakerRecord

LMM_TIME, MAKER_TIME, APPOINTED_VOLUME = 0.99, 0.60, 0.75


class Quoting(Struct):
    symbol: str
    lmm: bool
    time_open: int
    time_quoted: int
    series_time: int  # the time quoted, summed over series
    series: int
    tripped: bool

    @property
    def required(self) -> float:
        return LMM_TIME if self.lmm else MAKER_TIME


class Standing(Struct):
    firm: str
    classes: list[Quoting] = []
    appointed_volume: int = 0
    volume: int = 0


def time_open(market: Market, now: int) -> int:
    return market.record.time_open + (now - market.record.open_since if market.is_open else 0)


def count_side(market: Market, terms: Terms, change: int) -> None:
    """One side of a quote has come or gone."""
    if terms.instrument != market.symbol and (terms.instrument, -terms.side) in market.quotes[terms.firm]:
        maker, clock = market.maker(terms.firm), time_open(market, market.now)
        maker.time_quoted, maker.series_time = _times(maker, clock)
        maker.counted_to = clock
        maker.two_sided += change


def start_quarter(market: Market) -> None:
    market.record.time_open, market.record.open_since = 0, market.now
    for firm in market.makers:
        maker = market.maker(firm)
        maker.counted_to = maker.time_quoted = maker.series_time = maker.volume = 0


def standings(markets: Iterable[Market], now: int) -> list[Standing]:
    found: dict[str, Standing] = {}
    for market in markets:
        listing, clock, series = market.listing, time_open(market, now), sum(1 for _ in market.series())
        for firm in dict.fromkeys((listing.lmm, *listing.market_makers, *market.makers)):
            standing, maker = found.setdefault(firm, Standing(firm)), market.makers.get(firm) or MakerRecord()
            standing.volume += maker.volume
            if listing.appoints(firm):
                standing.appointed_volume += maker.volume
                quoting = Quoting(
                    market.symbol, firm == listing.lmm, clock, *_times(maker, clock), series, maker.tripped
                )
                standing.classes.append(quoting)
    return list(found.values())


def _times(maker: MakerRecord, clock: int) -> tuple[int, int]:
    passed = clock - maker.counted_to
    return maker.time_quoted + (passed if maker.two_sided else 0), maker.series_time + passed * maker.two_sided
