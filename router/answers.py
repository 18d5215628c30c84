"""How a simulated away market answers an order: by script, by chance, or in full at its quote."""

from random import Random
from typing import NamedTuple

from exchange.book import side_of
from exchange.commands import Route, TwoSided, Via
from exchange.instruments import parse_series
from exchange.prices import PENNY, format_price
from router.commands import AwayMarket, Script
from router.facilitation import to_pennies

Fills = list[tuple[int, int]]


class Answer(NamedTuple):
    fills: Fills
    silent: bool = False


def available(route: Route, quote: TwoSided) -> tuple[int, int]:
    """The price, and the size of the order, that a firm quote commits its market to."""
    if route.via is Via.SATISFACTION:
        return route.price, route.qty
    price, size = side_of(quote, -route.side)
    return price, min(size, route.qty) if price * route.side <= route.price * route.side else 0


def by_chance(market: AwayMarket, route: Route, quote: TwoSided, seed: str) -> Answer:
    price, qty = available(route, quote)
    chances = market.silent_chance, market.fade_chance, market.partial_chance, market.odd_lot_chance
    if any(chances) or market.sub_penny_chance:
        dice = Random(seed)
        silent, fades, partly, in_odd_lots = (dice.random() < chance for chance in chances)
        if silent or fades:
            return Answer([], silent)
        if partly and qty > route.lot:
            qty = dice.randrange(route.lot, qty, route.lot)
        if parse_series(route.instrument) is None:
            if dice.random() < market.sub_penny_chance:
                price = _sub_penny_midpoint(route, quote, price)
            if in_odd_lots and qty > 1 and route.lot > 1:
                odd = dice.randrange(1, min(route.lot, qty))
                # Half the time the odd lot is all there is; otherwise the rest follows it.
                return Answer([(odd, price), (qty - odd, price)][: dice.randint(1, 2)])
    return Answer([(qty, price)] if qty else [])


def by_script(script: Script, route: Route) -> tuple[Answer, list[str]]:
    """The scripted answer, cut to what the order allows, and the cause of each cut."""
    fills: Fills = []
    cuts, left, limit = [], route.qty, route.limit
    for qty, written in script.fills:
        price = route.price if written is None else written
        lot = f"{qty} at {format_price(price)}"
        if route.via is Via.SATISFACTION and price != route.price:
            cuts.append(f"{lot} was repriced, as a Satisfaction Order fills at its own {format_price(route.price)}")
            price = route.price
        if price % PENNY and parse_series(route.instrument):
            price = to_pennies(price, route.side)
            cuts.append(f"{lot} was repriced to {format_price(price)}, as options trade in whole pennies")
        if limit is not None and to_pennies(price, route.side) * route.side > limit * route.side:
            cuts.append(f"{lot} was dropped, as it is through the order's limit of {format_price(limit)}")
            continue
        if qty > left:
            cuts.append(f"{lot} was cut to {left}, as only {route.qty} was routed")
        if left:
            fills.append((min(qty, left), price))
            left -= fills[-1][0]
    return Answer(fills, script.silent), cuts


def _sub_penny_midpoint(route: Route, quote: TwoSided, price: int) -> int:
    """The midpoint, moved half a penny toward the quoted price if it is a whole one."""
    middle = (quote.bid + quote.ask) // 2 if quote.bid_size and quote.ask_size else price - route.side * PENNY
    return max(PENNY, middle if middle % PENNY else middle + route.side * PENNY // 2)
