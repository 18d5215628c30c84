"""Working complex orders: against each other, against the leg markets, and at rest. They never route."""

from collections import Counter
from collections.abc import Iterable
from itertools import islice

from exchange import ledger, resting, selftrade, surveillance, trades
from exchange.allocation import allocate
from exchange.book import Book
from exchange.complex.planning import Legging, Match, Step, plan
from exchange.complex.strategy import Strategy, identify, stance
from exchange.complex.waking import chances
from exchange.events import LegFilled, Liquidity, TradeKind
from exchange.market import Market
from exchange.matching import UNFILLED
from exchange.orders import Order, Queue, Side, TimeInForce
from exchange.reasons import Reason

LegFills = list[list[tuple[int, int]]]


def work(market: Market, order: Order) -> None:
    if market.is_open:
        _take(market, order)
    if not order.leaves:
        return
    if reason := UNFILLED.get(order.terms.time_in_force):
        ledger.cancel(market, order, reason)
        return
    side, limit = stance(order)
    order.shown_since = market.now
    place = market.place(order, Queue.DISPLAY, limit, order.free, market.next_rank())
    resting.announce(market, order, place, market.strategy(order.terms).sides[side], Reason.RESTS_COMPLEX)


def wake(market: Market, book: Book) -> None:
    """A leg has moved: make one trade, if a strategy that holds the leg has one to make. The oldest goes first."""
    found = [chance for strategy in book.strategies.values() for chance in chances(strategy)]
    if not found:
        return
    # An older order that waits on another moved leg may want the same contracts.
    rivals = {key: rival for leg in market.moved for key, rival in leg.strategies.items() if key not in book.strategies}
    found += [chance for rival in rivals.values() for chance in chances(rival)]
    _, order, step = min(found, key=lambda chance: chance.rank)
    _carry_out(market, order, [step])
    # Settling refreshes reserves and trips risk limits, and then comes back for the next.
    market.moved[book] = None


def _take(market: Market, order: Order) -> None:
    strategy, (side, limit) = market.strategy(order.terms), stance(order)
    whole = order.terms.time_in_force is TimeInForce.FOK
    while order.leaves:
        steps = list(islice(plan(strategy, side, limit, order.leaves), None if whole else 1))
        if sum(step.units for step in steps) < (order.leaves if whole else 1):
            return
        _carry_out(market, order, steps)


def _carry_out(market: Market, order: Order, steps: list[Step]) -> None:
    """Trade all of the steps or, if they would meet the order's own firm, prevent that and trade none."""
    strategy, side = market.strategy(order.terms), stance(order)[0]
    if own := _own_order(strategy, order, side, steps):
        selftrade.prevent(market, order, own)
        return
    for step in steps:
        rank = order.places[0].rank if order.places else None
        if order.places:
            market.take(order, order.places[0], step.units)
        if isinstance(step, Match):
            _trade_with_order(market, strategy, order, step)
        else:
            _trade_with_legs(market, strategy, order, side, step, rank)


def _own_order(strategy: Strategy, order: Order, side: int, steps: Iterable[Step]) -> Order | None:
    """The first order in the plan that self-trade prevention forbids."""
    wanted: Counter[tuple[int, int]] = Counter()
    for step in steps:
        if isinstance(step, Match):
            if selftrade.conflict(order.terms, step.order.terms):
                return step.order
        else:
            for leg, fills in enumerate(step.fills):
                wanted.update({(leg, price): qty for price, qty in fills})
    for (leg, price), qty in wanted.items():
        book, ratio = strategy.legs[leg]
        level = book.sides[-side if ratio > 0 else side].at(price)
        for _, other, _, reason in allocate(level, order.terms, qty, whole=False):
            if reason is Reason.SELF_TRADE:
                return other
    return None


def _trade_with_order(market: Market, strategy: Strategy, order: Order, step: Match) -> None:
    trade, other = market.next_trade(), step.order
    fills = [[(price, step.units * abs(ratio))] for price, (_, ratio) in zip(step.prices, strategy.legs, strict=True)]
    market.take(other, step.place, step.units)
    _fill(market, strategy, order, step, fills, Reason.COMPLEX_MATCH, Liquidity.REMOVED, trade)
    _fill(market, strategy, other, step, fills, Reason.COMPLEX_MATCH, Liquidity.ADDED, trade)
    for (book, _), [(price, qty)] in zip(strategy.legs, fills, strict=True):
        trades.publish(market, book, qty, price, TradeKind.COMPLEX, trade, (_opens(order, book), _opens(other, book)))
    if order.terms.firm == other.terms.firm:
        surveillance.review(market, order, other)


def _trade_with_legs(
    market: Market, strategy: Strategy, order: Order, side: int, step: Legging, rank: int | None
) -> None:
    """`rank` is that of an order that was resting, and so on display before any leg order that ranks later."""
    trade = market.next_trade()
    _fill(market, strategy, order, step, step.fills, Reason.LEGGED, Liquidity.REMOVED, trade)
    for (book, ratio), fills in zip(strategy.legs, step.fills, strict=True):
        ladder = book.sides[-side if ratio > 0 else side]
        for price, wanted in fills:
            for place, other, qty, _ in allocate(ladder.at(price), order.terms, wanted, whole=False):
                market.take(other, place, qty)
                credit = trades.fee(market, book, Liquidity.ADDED, qty)
                ledger.fill(market, other, qty, price, Reason.LEGGED, Liquidity.ADDED, trade, credit)
                opens = _opens(order, book), other.terms.opens
                trades.publish(market, book, qty, price, TradeKind.COMPLEX_AGAINST_LEGS, trade, opens)
                trades.count_for_maker(market, book, other, qty)
                if order.terms.firm == other.terms.firm:
                    incoming, rested = (other, order) if rank is not None and rank < place.rank else (order, other)
                    surveillance.review(market, incoming, rested)


def _fill(
    market: Market,
    strategy: Strategy,
    order: Order,
    step: Step,
    fills: LegFills,
    reason: Reason,
    liquidity: Liquidity,
    trade: int,
) -> None:
    """One fill for the package in the order's own terms, then one for each leg in the order's own sequence."""
    terms = order.terms
    ledger.fill(market, order, step.units, step.net * identify(terms.legs)[1], reason, liquidity, trade)
    by_series = {book.instrument: (book, found) for (book, _), found in zip(strategy.legs, fills, strict=True)}
    values = list(order.leg_values or [0] * len(terms.legs))
    for index, leg in enumerate(terms.legs):
        book, found = by_series[leg.instrument]
        to_come = step.units * leg.ratio
        for price, qty in found:
            values[index] += price * qty
            to_come -= qty
            order.leg_values = tuple(values)
            head = ledger.leg_head(market, order, index, reason, to_come)
            fee = trades.fee(market, book, liquidity, qty)
            market.events.append(
                LegFilled(*head, index, Side(leg.side * terms.side), qty, price, liquidity, trade, fee)
            )
            trades.count_for_maker(market, book, order, qty)


def _opens(order: Order, book: Book) -> bool | None:
    opens = next(leg.opens for leg in order.terms.legs if leg.instrument == book.instrument)
    return order.terms.opens if opens is None else opens
