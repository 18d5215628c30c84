"""Rule 6.40: the Market Maker Risk Limitation Mechanism."""

from exchange import ledger
from exchange.events import RiskTripped
from exchange.market import Market
from exchange.reasons import Reason
from exchange.times import SECOND


def count_hit(market: Market, firm: str) -> None:
    maker, limit = market.maker(firm), market.listing.risk_limit
    maker.hits = [time for time in maker.hits[1 - limit :] if market.now - time < SECOND]
    maker.hits.append(market.now)
    if len(maker.hits) >= limit:
        market.tripping[firm] = None


def trip(market: Market) -> None:
    """Pull the quotes of makers that reached the limit. The incoming order has finished by now."""
    for firm in market.tripping:
        maker = market.maker(firm)
        maker.tripped, maker.hits = True, []
        for side in list(market.quotes[firm].values()):
            ledger.cancel(market, side, Reason.RISK_LIMIT)
        detail = f"{market.listing.risk_limit} executions in {market.symbol} within one second"
        market.events.append(RiskTripped(market.symbol, firm, detail))
    market.tripping.clear()


def is_tripped(market: Market, firm: str) -> bool:
    return firm in market.makers and market.makers[firm].tripped


def enable(market: Market, firm: str) -> None:
    if is_tripped(market, firm):
        market.maker(firm).tripped = False
