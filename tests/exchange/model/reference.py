"""The rulebook for one series, as plainly as it can be written: one list of orders, searched afresh at every step.

It shares no code with exchange/. Prices are cents, sides are 1 and -1, and away markets fill all that they are sent,
answering once the command that routed has settled. `told` collects what members would be told.
"""

from dataclasses import dataclass, field
from itertools import count

from tests.exchange.model.opening import opening

BUY, SELL = 1, -1
DISPLAY, RESERVE, BLIND, WHOLE, TRACKING, STOP, AUCTION = range(7)
ROUTABLE = ("limit", "market", "inside-limit", "now")
NOW_RECIPIENT, LMM, RISK_LIMIT = "XCBO", "LMM", 5


@dataclass(eq=False)
class Order:
    id: str
    side: int
    qty: int
    price: int | None
    firm: str
    kind: str = "limit"
    lasts: str = "day"
    customer: bool = False
    display: int | None = None
    stop: int | None = None
    self_trade: str | None = None
    expires: float | None = None
    filled: int = 0
    away: int = 0
    elected: bool = False
    ending: bool = False
    ended: bool = False
    parts: list = field(default_factory=list)

    @property
    def leaves(self):
        return 0 if self.ended else self.qty - self.filled

    @property
    def in_hand(self):
        return 0 if self.ending else self.leaves - self.away - sum(part.qty for part in self.parts)

    @property
    def acts_as(self):
        return {"stop": "market", "stop-limit": "limit"}.get(self.kind, self.kind) if self.elected else self.kind

    def accepts(self, price):
        return price is not None and (self.price is None or price * self.side <= self.price * self.side)


@dataclass(eq=False)
class Part:
    order: Order
    queue: int
    price: int | None
    time: int
    qty: int


class Reference:
    def __init__(self):
        self.orders, self.told, self.phase, self.now = [], [], "open", 0
        self.away = {}  # (market, side): [price, size]
        self.hits, self.tripped, self.spent = {}, set(), []
        self.prints, self.elected, self.replies = [], [], []
        self.clock = count(1)

    # What can be seen

    def parts(self, side, *queues):
        found = [part for order in self.orders if order.side == side for part in order.parts if part.queue in queues]
        return sorted(found, key=lambda part: (-(part.price or 0) * side, part.queue, part.time))

    def depth(self, side):
        sizes = {}
        for part in self.parts(side, DISPLAY):
            sizes[shown(part)] = sizes.get(shown(part), 0) + part.qty
        return list(sizes.items())

    def away_best(self, side):
        return best(side, [price for (_, at), (price, size) in self.away.items() if at == side and size])

    def national_best(self, side):
        return best(side, [self.away_best(side), *(price for price, _ in self.depth(side))])

    def locks(self, order):
        return order.accepts(self.away_best(-order.side))

    def working_price(self, order):
        return self.away_best(-order.side) if self.locks(order) else order.price

    # Commands

    def refuses(self, order, keeps_rank=False):
        if self.phase != "open":
            return self.phase == "closed" or order.lasts in ("ioc", "fok") or order.kind == "now"
        if order.kind != "liquidity-adding" or keeps_rank:
            return False
        return order.accepts(self.national_best(-order.side)) or self.could_fill(order, order.qty) > 0

    def enter(self, order):
        if self.refuses(order):
            self.told.append(("rejected", order.id))
        else:
            self.accept(order)
            self.work(order)

    def accept(self, order):
        self.orders.append(order)
        self.told.append(("accepted", order.id))

    def replace(self, order, qty, price):
        keeps_rank = price == order.price and qty <= order.qty
        wanted = Order(**{**vars(order), "qty": qty, "price": price})
        if not order.leaves or qty <= order.filled or self.refuses(wanted, keeps_rank):
            self.told.append(("refused", order.id))
            return
        self.told.append(("replaced", order.id))
        cut, order.qty, order.price = order.qty - qty, qty, price
        if not keeps_rank:
            order.parts = []
            self.work(order)
            return
        for part in sorted(order.parts, key=lambda part: -part.queue):
            cut -= use(part, min(cut, part.qty))

    def quote(self, firm, sides, ids):
        """`sides` maps a side to its price and size. False if the quote is refused."""
        if self.phase == "closed" or firm in self.tripped:
            return False
        fresh = dict(sides)
        for old in self.quotes(firm):
            if sides.get(old.side) == (old.price, old.leaves):
                del fresh[old.side]
            else:
                self.cancel(old)
        for side, (price, size) in fresh.items():
            order = Order(next(ids, "missing"), side, size, price, firm, "quote")
            self.accept(order)
            self.work(order)
        return True

    def quotes(self, firm):
        return [order for order in self.orders if order.kind == "quote" and order.firm == firm and order.leaves]

    def cancel(self, order):
        order.parts, order.ending = [], True
        if not order.away and order.leaves:
            self.told.append(("cancelled", order.id, order.leaves))
            order.ended = True

    def advance(self, seconds):
        until = self.now + seconds
        for due in sorted({order.expires for order in self.orders if order.expires and order.expires <= until}):
            self.now = max(self.now, due)
            for order in [order for order in self.orders if order.expires == due]:
                self.cancel(order)
            self.settle()
        self.now = until

    def close(self):
        self.phase = "closed"
        for order in self.orders:
            if order.lasts == "day":
                self.cancel(order)

    # One order's way through the book

    def work(self, order, time=None):
        kind = order.acts_as
        if not order.in_hand:
            return
        if kind in ("stop", "stop-limit"):
            self.rest(order, STOP, order.stop)
        elif kind == "tracking":
            self.rest(order, TRACKING, order.price)
        elif self.phase != "open":
            queue = AUCTION if order.price is None else {"pnp-blind": BLIND, "all-or-none": WHOLE}.get(kind, DISPLAY)
            self.rest(order, queue, order.price)
        elif kind == "liquidity-adding" and self.could_fill(order, order.in_hand):
            self.cancel(order)
        else:
            whole = kind == "all-or-none" or order.lasts == "fok"
            if not whole or self.could_fill(order, order.in_hand) == order.in_hand:
                self.take(order)
            self.place_remainder(order, time)

    def take(self, order):
        lmm = self.guaranteed(order)
        while order.in_hand and not self.waits(order):
            for part, qty in self.plan(order, order.in_hand, lmm):
                if order.kind == "pnp-light" and part.queue != DISPLAY:
                    self.cancel(order)
                elif qty:
                    self.trade(order, part.order, use(part, qty), part.price)
                    self.spent.append(part.order)
                else:
                    self.prevent(order, part.order)
            if not order.in_hand or not self.route(order):
                return

    def waits(self, order):
        reachable = self.locks(order) or any(order.accepts(part.price) for part in self.opposite(order))
        return order.kind == "inside-limit" and order.away and reachable

    def opposite(self, order):
        return self.parts(-order.side, DISPLAY, RESERVE, BLIND, WHOLE)

    def guaranteed(self, order):
        quotes = [part for quote in self.quotes(LMM) if quote.side != order.side for part in quote.parts]
        return next((part for part in quotes if shown(part) == self.national_best(-order.side)), None)

    def plan(self, order, wanted, lmm):
        """Who would get how much, up to the away best. A size of zero is a meeting that must not trade."""
        away, plan, gone = self.away_best(-order.side), [], set()
        parts = [part for part in self.opposite(order) if order.accepts(part.price)]
        parts = [part for part in parts if away is None or part.price * order.side <= away * order.side]
        for price in dict.fromkeys(part.price for part in parts):
            for part, most in claims(order, wanted, [part for part in parts if part.price == price], lmm):
                if not wanted or not most or part.order in gone or (part.queue == WHOLE and most > wanted):
                    continue
                if order.kind == "pnp-light" and part.queue != DISPLAY:
                    return [*plan, (part, 0)]
                choice = prevention(order, part.order)
                plan.append((part, 0 if choice else min(most, wanted)))
                wanted -= plan[-1][1]
                if choice == "oldest":
                    gone.add(part.order)
                elif choice:
                    return plan
        return plan

    def could_fill(self, order, wanted):
        return sum(qty for _, qty in self.plan(order, wanted, self.guaranteed(order)))

    def route(self, order):
        """Go to the away best, by way of the Tracking Orders. False if the order may not."""
        side, price = order.side, self.away_best(-order.side)
        markets = [
            (-size, name)
            for (name, at), (quoted, size) in self.away.items()
            if at != side and size and quoted == price and (order.kind != "now" or name == NOW_RECIPIENT)
        ]
        if not (markets and self.locks(order) and order.acts_as in ROUTABLE) or order.lasts in ("ioc", "fok"):
            return False
        ours = self.national_best(side)
        for part in self.parts(-side, TRACKING) if ours is None or ours * side <= price * side else ():
            if part.order.accepts(price) and part.qty >= order.in_hand > 0:
                if prevention(order, part.order):
                    self.prevent(order, part.order)
                else:
                    self.trade(order, part.order, order.in_hand, price)
                    self.cancel(part.order)
        for size, name in sorted(markets):
            if qty := min(-size, order.in_hand):
                order.away += qty
                self.away[name, -side][1] -= qty
                self.told.append(("routed", order.id, name, qty, price))
                self.replies += [(order, qty, price), (None, qty, price)]
        return True

    def place_remainder(self, order, time):
        if not order.in_hand or self.waits(order) or (order.price is None and order.away):
            return
        if order.price is None or order.lasts in ("ioc", "fok") or order.kind == "now":
            self.cancel(order)
        elif order.kind == "all-or-none":
            self.rest(order, WHOLE, self.working_price(order), time)
        elif not self.locks(order):
            self.rest(order, DISPLAY, order.price, time)
        elif order.kind == "pnp-blind":
            self.rest(order, BLIND, self.working_price(order), time)
        else:
            self.cancel(order)

    def rest(self, order, queue, price, time=None):
        time = time or next(self.clock)
        if queue == DISPLAY and order.display:
            order.parts.append(Part(order, DISPLAY, price, time, min(order.display, order.in_hand)))
            queue = RESERVE
        if order.in_hand:
            order.parts.append(Part(order, queue, price, time, order.in_hand))

    def trade(self, incoming, resting, qty, price):
        self.told.append(("traded", incoming.id, resting.id, qty, price))
        self.prints.append(price)
        for order in (incoming, resting):
            order.filled += qty
            if order.kind == "quote":
                self.hits.setdefault(order.firm, []).append(self.now)

    def prevent(self, incoming, resting):
        choice = prevention(incoming, resting)
        if choice != "newest":
            self.cancel(resting)
        if choice != "oldest":
            self.cancel(incoming)

    # What follows from a change

    def finish_incoming(self):
        for firm, hits in self.hits.items():
            if sum(self.now - time < 1 for time in hits) >= RISK_LIMIT:
                self.tripped.add(firm)
                hits.clear()
                for quote in self.quotes(firm):
                    self.cancel(quote)
        for order in self.spent:
            if [part.queue for part in order.parts] == [RESERVE]:
                reserve = order.parts[0]
                qty = use(reserve, min(order.display, reserve.qty))
                order.parts.insert(0, Part(order, DISPLAY, reserve.price, next(self.clock), qty))
        self.spent = []

    def settle(self):
        while True:
            self.finish_incoming()
            if self.phase == "open" and (self.follow_away() or self.fill_whole()):
                continue
            self.elect()
            if self.elected:
                self.work(self.elected.pop(0))
            elif self.replies:
                self.hear(*self.replies.pop(0))
            else:
                self.orders = [order for order in self.orders if order.leaves]
                return

    def hear(self, order, qty, price):
        """An away market's fill, and then its print."""
        if order is None:
            self.prints.append(price)
            return
        order.away -= qty
        order.filled += qty
        self.told.append(("filled", order.id, qty, price))
        if order.ending:
            self.cancel(order)
        self.work(order)

    def in_turn(self, turns):
        """Work (claim, time, order, time to keep) by claim on each side; between the sides the older goes first."""
        sides = [sorted((turn for turn in turns if turn[2].side == side), key=lambda t: t[:2]) for side in (BUY, SELL)]
        for turn in turns:
            turn[2].parts = []
        while any(sides):
            *_, order, time = min(filter(None, sides), key=lambda line: line[0][1]).pop(0)
            self.work(order, time)
            self.finish_incoming()

    def follow_away(self):
        turns = []
        for part in self.parts(BUY, BLIND, WHOLE) + self.parts(SELL, BLIND, WHOLE):
            order, price = part.order, self.working_price(part.order)
            shows = part.queue == BLIND and not self.locks(order)
            if shows or price != part.price:
                turns.append(((-price * order.side, part.queue), part.time, order, None if shows else part.time))
        self.in_turn(turns)
        return bool(turns)

    def fill_whole(self):
        ready = []
        for side in (BUY, SELL):
            ready += [part for part in self.parts(side, WHOLE) if self.could_fill(part.order, part.qty) == part.qty][:1]
        if ready:
            order = min(ready, key=lambda part: part.time).order
            order.parts = []
            self.work(order)
        return bool(ready)

    def elect(self):
        prints, self.prints = self.prints, []
        stops = self.parts(BUY, STOP) + self.parts(SELL, STOP) if self.phase == "open" else []
        for part in sorted(stops, key=lambda part: part.time):
            order = part.order
            prices = prints + [price for price, _ in self.depth(order.side)]
            if any(price * order.side >= order.stop * order.side for price in prices):
                order.parts, order.elected = [], True
                self.elected.append(order)

    # The auction

    def open(self):
        self.phase = "open"
        self.hold_auction()
        self.finish_incoming()
        for part in self.parts(BUY, BLIND, WHOLE) + self.parts(SELL, BLIND, WHOLE):
            part.price = self.working_price(part.order)
            if part.queue == BLIND and not self.locks(part.order):
                part.queue = DISPLAY
        firsts = [order.parts[0] for order in self.orders if order.parts]
        self.in_turn(
            [
                (price_claim(part.order), part.time, part.order, part.time)
                for part in firsts
                if part.queue == AUCTION or (part.queue in (DISPLAY, BLIND) and self.locks(part.order))
            ]
        )
        while all(tops := [self.parts(side, DISPLAY, BLIND) for side in (BUY, SELL)]):
            bid, offer = tops[0][0], tops[1][0]
            if bid.price < offer.price:
                break
            later = max(bid, offer, key=lambda part: part.time)
            self.in_turn([(0, 0, later.order, later.time)])

    def hold_auction(self):
        lines, makers = [], []
        for side in (BUY, SELL):
            parts = [p for p in self.parts(side, DISPLAY, RESERVE, BLIND, AUCTION) if p.order.kind != "all-or-none"]
            lines.append(sorted(parts, key=lambda p: (price_claim(p.order), p.order.kind == "quote", p.time, p.queue)))
            makers.append(best(side, [part.price for part in parts if part.order.kind == "quote"]))
        interest = [[(part.order.price, part.qty) for part in line] for line in lines]
        price, volume = opening(*interest, (self.away_best(BUY), self.away_best(SELL)), makers) or (0, 0)
        contracts = [[part for part in line for _ in range(part.qty)][:volume] for line in lines]
        for part in contracts[0] + contracts[1]:
            use(part, 1)
            self.spent += [part.order] * (part.qty == 0)
        trades = []
        for bought, sold in zip(*contracts, strict=True):
            if not trades or trades[-1][:2] != [bought.order, sold.order]:
                trades.append([bought.order, sold.order, 0])
            trades[-1][2] += 1
        for trade in trades:
            self.trade(*trade, price)


def best(side, prices):
    return max(filter(None, prices), key=lambda price: price * side, default=None)


def shown(part):
    """Rounded to the nickel: bids down, offers up."""
    return part.price - part.price % 5 if part.order.side == BUY else part.price + -part.price % 5


def use(part, qty):
    part.qty -= qty
    part.order.parts = [other for other in part.order.parts if other.qty]
    return qty


def price_claim(order):
    return float("-inf") if order.price is None else -order.price * order.side


def prevention(incoming, resting):
    return incoming.firm == resting.firm and (incoming.self_trade or resting.self_trade)


def claims(order, wanted, parts, lmm):
    """The parts at one price in the order that they trade, each with the most that it may have."""
    if lmm not in parts:
        return [(part, part.qty) for part in parts]
    ahead = parts[: parts.index(lmm)]
    customers = [part for part in ahead if part.order.customer]
    tradable = [part for part in ahead if not prevention(order, part.order)]
    balance = max(0, wanted - sum(part.qty for part in tradable if part in customers))
    by_time = max(0, wanted - sum(part.qty for part in tradable))
    share = min(balance * 40 // 100, lmm.qty) if balance * 40 // 100 > by_time else 0
    rest = [(part, part.qty - share * (part is lmm)) for part in parts if part not in customers]
    return [*((part, part.qty) for part in customers), (lmm, share), *rest]
