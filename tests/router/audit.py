"""Books kept from the commands and events alone, to which the class and the router are held after every step."""

from collections import Counter, defaultdict

from exchange import events as e
from exchange.commands import Amend, Reset, Via
from exchange.instruments import OUR_MARKET
from exchange.orders import BUY, SELL, Kind, Status
from exchange.prices import PENNY, format_price
from exchange.reasons import Reason
from exchange.times import SECOND
from router.commands import Liquidate, SetAwayQuote
from router.events import RouteChanged
from tests.router.walk import GRIDS

ROUTING_KINDS = {Kind.LIMIT, Kind.MARKET, Kind.INSIDE_LIMIT, Kind.NOW, Kind.STOP_LIMIT}


def sides(quote):
    return {BUY: (quote.bid, quote.bid_size), SELL: (quote.ask, quote.ask_size)}


class Audit:
    def __init__(self, market):
        self.market, self.seen = market, Counter()
        self._heard, self._open = 0, True
        self._owed = {}  # by order: its quantity, less fills and cancels
        self._totals, self._displayed, self._requests = {}, set(), set()
        self._out = {}  # routes that await an answer, by number
        self._shown = {}  # away quotes as the class last published them
        self._forget()
        submit = market.submit
        market.submit = lambda command: (self._expect(command), submit(command))[1]

    def check(self):
        events, self._heard = self.market.log[self._heard :], len(self.market.log)
        for event in events:
            self._hear(event)
        self._check_orders()
        self._check_quotes()
        self._check_broker()

    def check_all_ended(self):
        assert not self._out, "a route never ended"
        assert not self._requests, "a request was never answered"

    def _forget(self):
        self._left = {}  # away quotes as set, less what was routed to them
        self._excused = set()  # quotes whose market has failed an order since they were set
        self._cash, self._held = 0, Counter()

    def _expect(self, command):
        match command:
            case SetAwayQuote(market=at, instrument=on):
                self._left[on, at] = sides(command.quote)
                self._excused.discard((on, at))
            case Amend():
                self._requests.add(command.amendment.client_id)
            case Liquidate(instrument=on):
                self._book(on, -command.qty if self._held[on] > 0 else command.qty, command.price)
                self.seen["liquidated"] += 1
            case Reset():
                self._forget()

    def _hear(self, event):
        if isinstance(event, e.OrderEvent):
            self.seen[event.reason] += 1
            self._follow_order(event)
            self._check_protection(event)
        elif isinstance(event, RouteChanged):
            self._follow_route(event)
        elif isinstance(event, e.Quoted) and event.market != OUR_MARKET:
            self._shown[event.instrument, event.market] = event
        elif isinstance(event, e.PhaseChanged):
            self._open = event.phase is e.Phase.OPEN

    def _follow_order(self, event):
        name, terms = event.order_id, event.terms
        match event:
            case e.Accepted() | e.Replaced():
                self._owed[name] = self._owed.get(name, 0) + terms.qty - self._totals.get(name, 0)
                self._totals[name] = terms.qty
                self._requests.discard(terms.client_id)
            case e.Filled():
                self._owed[name] -= event.qty
                self._check_fill(event)
            case e.Cancelled():
                self._owed[name] -= event.qty
                self._requests.discard(event.request)
            case e.AmendmentRefused():
                self._requests.remove(event.amendment.client_id)
        assert self._owed.get(name, 0) == event.leaves >= 0, f"contracts are unaccounted for: {event}"
        if not event.leaves:
            self._owed.pop(name, None)

    def _check_fill(self, fill):
        terms = fill.terms
        assert fill.price % PENNY == 0, f"a member got a sub-penny: {fill}"
        assert fill.reason is Reason.ODD_LOT or fill.qty % GRIDS[terms.instrument][2] == 0, f"an odd lot: {fill}"
        assert terms.price is None or fill.price * terms.side <= terms.price * terms.side, f"past its limit: {fill}"
        if fill.liquidity is e.Liquidity.ROUTED:
            self._book(terms.instrument, -fill.qty * terms.side, fill.price)

    def _follow_route(self, event):
        route, key = event.route, (event.route.instrument, event.route.market)
        self.seen[f"{route.via if route.order_id else 'cover'} {event.status}"] += 1
        assert sum(qty for qty, _ in event.fills) <= route.qty, f"overfilled: {event}"
        for qty, price in event.fills:
            self._book(route.instrument, qty * route.side, price)
        if event.status != "sent":
            self._out.pop(event.number, None)
            if event.status != "filled":
                self._excused.add(key)
            return
        self._out[event.number] = event
        price, size = self._left.get(key, {}).get(-route.side, (0, 0))
        if route.via is not Via.SATISFACTION and size and price * route.side <= route.price * route.side:
            self._left[key][-route.side] = (price, size - route.qty) if size > route.qty else (0, 0)

    def _away_best(self, on, side):
        """The best firm round lot that an order on this side could take, and the sizes there."""
        offers = defaultdict(dict)
        for (instrument, at), quoted in self._shown.items():
            price, size = sides(quoted.quote)[-side]
            if instrument == on and quoted.condition is e.Condition.FIRM and size >= GRIDS[on][2]:
                offers[price][at] = size
        return min(offers.items(), key=lambda offer: offer[0] * side, default=(None, {}))

    def _check_protection(self, event):
        terms, side = event.terms, event.terms.side
        best, sizes = self._away_best(terms.instrument, side)
        if event.reason in (Reason.ROUTED_PA, Reason.ROUTED_BROKER):
            qty, _, at, _, price, *_ = event.detail.replace(",", "").split()
            assert self._open and terms.kind in ROUTING_KINDS and terms.time_in_force not in ("ioc", "fok"), event
            assert price == format_price(best) and int(qty) <= sizes[at], f"not routed to the away best: {event}"
        elif event.reason is Reason.DISPLAYED:
            self._displayed.add(event.order_id)
            assert not self._open or best is None or event.price * side < best * side, f"locks away: {event}"
        elif isinstance(event, e.Filled) and event.market == OUR_MARKET and event.reason is not Reason.SATISFIED:
            # A displayed order stands when an away market crosses it, and a Tracking Order cannot suit both sides
            # of a crossed NBBO.
            stood = event.order_id in self._displayed or event.reason is Reason.TRACKED
            excused = stood and event.liquidity is e.Liquidity.ADDED
            assert excused or best is None or event.price * side <= best * side, f"a trade-through: {event}"

    def _check_orders(self):
        orders, away = self.market.state.orders, Counter()
        for sent in self._out.values():
            assert self.market.venue.now() < sent.sent + 3 * SECOND, f"it should have timed out: {sent}"
            away[sent.route.order_id] += sent.route.qty
        assert {name: order.leaves for name, order in orders.items()} == self._owed
        assert away.keys() <= {"", *orders}, "an order ended with size away"
        for name, order in orders.items():
            assert order.away == away[name], f"contracts are unaccounted for: {order}"
            assert order.leaves == order.free + order.away + sum(place.qty for place in order.places), order
            assert order.away or not (order.free or order.pending or order.ending), f"it waits for nothing: {order}"
            assert bool(order.pending) == (order.status in (Status.PENDING_CANCEL, Status.PENDING_REPLACE)), order
            assert not (order.places and (order.ending or order.status is Status.PENDING_CANCEL)), order
        waiting = {order.pending.client_id for order in orders.values() if order.pending}
        assert self._requests == waiting, "a request was never answered"
        for book in self.market.state.books.values():
            bid, ask = book.top(BUY)[0], book.top(SELL)[0]
            assert not (self._open and bid and ask) or bid < ask, f"{book.instrument} is locked or crossed"

    def _check_quotes(self):
        for (on, at), left in self._left.items():
            state = self.market.away_state(at, on)
            assert sides(state.quote) == left == sides(self._shown[on, at].quote), f"{at} in {on} has drifted"
            assert state.firm or (on, at) in self._excused, f"{at} is not firm in {on}, for no reason"

    def _book(self, on, qty, price):
        self._held[on] += qty
        self._cash -= self._worth(on, qty, price)

    @staticmethod
    def _worth(on, qty, price):
        return qty * price * (1 if on == "XYZ" else 100)

    def _check_broker(self):
        account, held = self.market.venue.router.account, {on: qty for on, qty in self._held.items() if qty}
        cost = sum(self._worth(on, *lot) for on, lots in account.lots.items() for lot in lots)
        assert (self.market.broker()[0], account.cash) == (held, self._cash), "the broker's books do not add up"
        assert account.pnl == self._cash + cost, "the broker's books do not add up"
        covering = {sent.route.instrument for sent in self._out.values() if not sent.route.order_id}
        for (on, at), left in self._left.items():
            if on in held and on not in covering and left[BUY if held[on] > 0 else SELL][1]:
                assert not self.market.away_state(at, on).firm, f"the broker could cover {on} at {at}"
