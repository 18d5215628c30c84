"""From the configuration to what the classes and the router are told to list."""

from collections.abc import Iterator
from datetime import date

from exchange.calendar import monthly_expirations
from exchange.instruments import HOUSE, Listing, OrderLimits
from exchange.times import MILLISECOND
from oxsim.engine import BOOKLESS
from oxsim.settings import Settings
from router.commands import AwayMarket, SetMarkets


def listings(settings: Settings, day: date) -> Iterator[Listing]:
    limits = OrderLimits(settings.limits.order_qty, settings.limits.order_price)
    for symbol in BOOKLESS:
        yield Listing(symbol, limits=limits)
    for table in settings.classes:
        days = table.expirations
        yield Listing(
            table.symbol,
            monthly_expirations(day, days if table.strikes else 0) if isinstance(days, int) else days,
            table.strikes,
            table.ticks,
            table.price_improving,
            table.round_lot,
            table.lmm,
            (*table.market_makers, HOUSE) if table.simulate and table.lmm != HOUSE else table.market_makers,
            table.risk_limit,
            table.quote_width,
            table.take_fee,
            table.post_credit,
            table.customers_by_broker,
            away_markets=tuple(away.mic for away in settings.away),
            now_recipients=tuple(away.mic for away in settings.away if away.now_recipient),
            limits=limits,
        )


def away_markets(settings: Settings) -> SetMarkets:
    markets = (
        AwayMarket(
            away.mic,
            away.latency_ms * MILLISECOND,
            away.partial_chance,
            away.fade_chance,
            away.silent_chance,
            away.odd_lot_chance,
            away.sub_penny_chance,
        )
        for away in settings.away
    )
    return SetMarkets(tuple(markets), settings.venue.seed)
