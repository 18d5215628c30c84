"""An order's trip to an away market and back, and the broker's covering of what that leaves it with.

The routed size leaves the market's quote as the order is sent. A class has already counted its own
routes as taken, so it is told only of the broker's.
"""

from exchange.book import NO_QUOTE, reduced, side_of
from exchange.commands import AwayNotFirm, AwayTaken, AwayTrade, Route, RouteReply, Via
from exchange.instruments import class_of
from exchange.orders import BUY, SELL
from exchange.records import AwayState
from exchange.times import NEVER
from router import answers, broker, facilitation
from router.commands import AwayMarket, Cover, Script
from router.events import ReplyCut, RouteChanged, RouteStatus
from router.records import Flight
from router.state import Router

BROKER_ACCOUNT = "BROKER"


def send(router: Router, route: Route) -> None:
    setup = router.setup
    # A class that has outlived its configuration may name a market that has gone. With no quote, that declines.
    market = setup.markets.get(route.market) or AwayMarket(route.market)
    setup.routes += 1
    router.save_setup()
    state = router.quote(route.instrument, route.market)
    quote = state.quote if state and state.firm else NO_QUOTE
    latency, (_, committed) = market.latency, answers.available(route, quote)
    if script := _next_script(router, route):
        answer, cuts = answers.by_script(script, route)
        router.events.extend(ReplyCut(route.market, route.order_id, cut) for cut in cuts)
        latency = latency if script.delay is None else script.delay
    else:
        answer = answers.by_chance(market, route, quote, f"{setup.seed}/{setup.routes}")
    for_its_quote = route.via is not Via.SATISFACTION
    # Firm or not: the class may have counted this size as taken before it heard that the market had faded.
    if for_its_quote and state and answers.available(route, state.quote)[1]:
        left = reduced(state.quote, -route.side, route.qty)
        router.set_quote(route.instrument, route.market, AwayState(left, state.firm))
    declined = for_its_quote and sum(qty for qty, _ in answer.fills) < committed
    held = script is not None and script.held
    answers_at = NEVER if answer.silent or held else router.now + latency
    flight = Flight(setup.routes, route, router.now, answer.fills, declined, answers_at, held=held)
    router.add_flight(flight)
    tell(router, flight, RouteStatus.SENT)


def land_due(router: Router) -> None:
    while router.timers and router.timers[0][0] <= router.now:
        due, number = router.timers[0]
        flight = router.flights[number]
        router.remove_flight(flight)
        if flight.answers_at == due:
            _answer(router, flight)
        else:
            _time_out(router, flight)
        cover_soon(router, flight.route.instrument)


def cover_soon(router: Router, instrument: str) -> None:
    if instrument in router.account.lots:
        router.outbox.append(Cover(instrument))


def cover(router: Router, instrument: str) -> None:
    """Send orders for any position that none is out for, at the best away quotes. A new quote brings a retry."""
    if instrument not in router.account.lots:
        return
    exposed = broker.position(router.account, instrument) + covering(router, instrument)
    side = SELL if exposed > 0 else BUY
    offers = [
        (*side_of(state.quote, -side), name) for name, state in router.quotes.get(instrument, {}).items() if state.firm
    ]
    for price, size, name in sorted(offers, key=lambda offer: (offer[0] * side, -offer[1], offer[2])):
        if qty := min(size, abs(exposed)):
            exposed += qty * side
            send(router, Route("", name, Via.BROKER, BROKER_ACCOUNT, instrument, side, qty, price, None, 1))
            router.outbox.append(AwayTaken(class_of(instrument), name, instrument, side, qty))


def covering(router: Router, instrument: str) -> int:
    """The signed size of the broker's own orders that still await an answer."""
    routes = (flight.route for flight in router.flights.values() if not flight.timed_out)
    return sum(route.qty * route.side for route in routes if route.instrument == instrument and not route.order_id)


def tell(router: Router, flight: Flight, status: RouteStatus, fills: answers.Fills | None = None) -> None:
    router.events.append(RouteChanged(flight.number, flight.sent, flight.route, status, tuple(fills or ())))


def _next_script(router: Router, route: Route) -> Script | None:
    scripts = router.setup.scripts.get(route.market, [])
    for index, script in enumerate(scripts):
        if script.instrument in ("", route.instrument):
            return scripts.pop(index)
    return None


def _answer(router: Router, flight: Flight) -> None:
    route, fills = flight.route, flight.fills
    symbol, filled = class_of(route.instrument), sum(qty for qty, _ in fills)
    trades = [(qty * route.side, price) for qty, price in fills]
    if not flight.timed_out:
        status = RouteStatus.PARTLY_FILLED if filled else RouteStatus.DECLINED
        tell(router, flight, RouteStatus.FILLED if filled == route.qty else status, fills)
        if flight.declined:
            _mark_not_firm(router, route)
        if route.order_id:
            passed = facilitation.for_member(fills, route.side, route.lot)
            trades += [(-fill.qty * route.side, fill.price) for fill in passed]
            router.outbox.append(RouteReply(symbol, route.order_id, route.market, route.qty, passed, route.via))
    elif fills:
        # The member has had this size back, so the broker keeps the fill.
        tell(router, flight, RouteStatus.FILLED_LATE, fills)
    if trades:
        broker.book(router.account, route.instrument, trades)
        router.save_account()
    router.outbox.extend(AwayTrade(symbol, route.market, route.instrument, *fill, exempt=True) for fill in fills)


def _time_out(router: Router, flight: Flight) -> None:
    route = flight.route
    tell(router, flight, RouteStatus.TIMED_OUT)
    _mark_not_firm(router, route)
    if route.order_id:
        symbol = class_of(route.instrument)
        router.outbox.append(RouteReply(symbol, route.order_id, route.market, route.qty, (), route.via, timed_out=True))
    if flight.answers_at != NEVER:
        flight.timed_out = True
        router.add_flight(flight)


def _mark_not_firm(router: Router, route: Route) -> None:
    state = router.quote(route.instrument, route.market)
    if state and state.firm:
        router.set_quote(route.instrument, route.market, AwayState(state.quote, firm=False))
        router.outbox.append(AwayNotFirm(class_of(route.instrument), route.market, route.instrument))
