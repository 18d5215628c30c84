"""Rule 6.47: the four ways to cross on the floor, each at a price or at the midpoint."""

from itertools import groupby

from exchange import entry, ledger, trades
from exchange.book import Book
from exchange.commands import CommandError, Cross, CrossKind, Response, Role
from exchange.events import CrossEnded, CrossFill, TradeKind
from exchange.floor.priority import (
    Claim,
    any_fits,
    book_claims,
    booked_customers,
    crowd_claims,
    customers_first,
    share_out,
    total,
)
from exchange.market import Market
from exchange.orders import BUY, CUSTOMER, OPPOSITE, SELL, Capacity, Order, Side, Terms
from exchange.prices import format_price
from exchange.reasons import Reason
from exchange.settling import finish_incoming
from exchange.working import work

FACILITATION_MINIMUM, FACILITATION_PERCENT = 50, 40

Outcome = tuple[Reason, str]
_CAPACITIES = {Role.MARKET_MAKER: Capacity.MARKET_MAKER, Role.MEMBER: Capacity.FIRM, Role.NON_MEMBER: CUSTOMER}


class _Floor:
    """One cross while it is being carried out."""

    def __init__(self, market: Market, book: Book, command: Cross, price: int | None) -> None:
        self.market, self.book, self.command = market, book, command
        self.price = price or 0
        usual = CUSTOMER if command.kind is CrossKind.CUSTOMER else Capacity.FIRM
        self.agency = self._order(command.firm, command.side, command.qty, price, command.capacity)
        self.contra = self._order(
            command.contra_firm, OPPOSITE[command.side], command.qty, price, command.contra_capacity or usual
        )
        self.fills: dict[str, list[CrossFill]] = {self.agency.id: [], self.contra.id: []}
        self.passed_over: list[Response] = []

    def _order(self, firm: str, side: Side, qty: int, price: int | None, capacity: Capacity) -> Order:
        client_id = f"FLOOR-{self.market.symbol}-{self.market.counters.orders + 1}"
        return ledger.accept(
            self.market, Terms(client_id, self.book.instrument, side, qty, price, firm, capacity=capacity)
        )

    def in_book(self, against: Order) -> list[Claim]:
        return book_claims(self.book, -against.terms.side, self.price, self.command.g_exemption)

    def in_crowd(self) -> list[Claim]:
        """The responses that the agency order may take. The others are remembered, to say why they got nothing."""
        side = self.agency.terms.side
        away, valid = self.book.away_best[side], []
        claims = crowd_claims(self.command.crowd, -side, self.price)
        for price, peers in groupby(claims, key=lambda claim: claim.price):
            # Rule 6.75(a) binds the agency order too: it cannot step ahead of the book on its own side.
            ahead = book_claims(self.book, side, price, self.command.g_exemption)
            for claim in peers:
                if (away is None or price * side >= away * side) and not any_fits(ahead, claim.qty):
                    valid.append(claim)
                elif isinstance(claim.source, Response):
                    self.passed_over.append(claim.source)
        return valid

    def satisfy(self, order: Order, claims: list[Claim]) -> None:
        for claim, qty in share_out(claims, order.free):
            if isinstance(response := claim.source, Response):
                capacity = _CAPACITIES[response.role]
                other = self._order(response.firm, self.contra.terms.side, qty, claim.price, capacity)
                self._trade(order, other, "crowd", qty, claim.price, claim.reason)
            else:
                place, other = response
                self.market.take(other, place, qty)
                self._trade(order, other, "book", qty, claim.price, claim.reason)

    def can_fill(self, claims: list[Claim]) -> bool:
        return total(share_out(claims, self.agency.free)) == self.agency.free

    def cross(self, qty: int, reason: Reason) -> None:
        if qty:
            self._trade(self.agency, self.contra, "cross", qty, self.price, reason)

    def _trade(self, order: Order, other: Order, against: str, qty: int, price: int, reason: Reason) -> None:
        trades.execute(self.market, self.book, order, other, qty, price, reason, TradeKind.FLOOR)
        self.fills[order.id].append(CrossFill(against, other.terms.firm, qty, price, reason))


def cross(market: Market, command: Cross) -> None:
    _check(market, command)
    book = market.book(command.instrument)
    price = _midpoint(book) if command.price is None else command.price
    floor = _Floor(market, book, command, price)
    obstacle = _obstacle(floor, price)
    reason, detail = obstacle or _PROCEDURES[command.kind](floor)
    finish_incoming(market)
    traded = bool(floor.fills[floor.agency.id] or floor.fills[floor.contra.id])
    for order in (floor.agency, floor.contra):
        if not order.leaves:
            continue
        if command.post and traded and command.kind in (CrossKind.REGULAR, CrossKind.CUSTOMER):
            work(market, order)
        else:
            ledger.cancel(market, order, *((Reason.CROSS_REST, "") if traded else (reason, detail)))
    detail = "; ".join(filter(None, (detail, _passed_over(floor.passed_over))))
    agency, contra = (tuple(fills) for fills in floor.fills.values())
    market.events.append(CrossEnded(floor.agency.id, floor.contra.id, price, agency, contra, reason, detail))


def _regular_way(floor: _Floor) -> Outcome:
    agency, contra = floor.agency, floor.contra
    floor.satisfy(agency, floor.in_book(agency))
    floor.satisfy(contra, floor.in_book(contra))
    floor.satisfy(agency, floor.in_crowd())
    qty = min(agency.free, contra.free)
    reason = Reason.CUSTOMER_CROSS if floor.command.kind is CrossKind.CUSTOMER else Reason.REGULAR_CROSS
    floor.cross(qty, reason)
    return (reason, "") if qty else (Reason.CROSS_IMPROVED, "")


def _facilitation(floor: _Floor) -> Outcome:
    agency, side, crowd = floor.agency, floor.contra.terms.side, floor.in_crowd()
    first = [claim for claim in crowd if claim.price != floor.price or claim.customer]
    ahead = customers_first(floor.in_book(agency) + first, side)
    if floor.can_fill(ahead):
        floor.satisfy(agency, ahead)
        return Reason.CROSS_IMPROVED, ""
    # The firm must stand ready for the whole order, so it cannot first clear interest on the agency's side.
    if obstacle := _in_the_way(share_out(floor.in_book(floor.contra), floor.contra.free)):
        return obstacle
    floor.satisfy(agency, ahead)
    floor.cross(agency.free * FACILITATION_PERCENT // 100, Reason.FACILITATION_SHARE)
    makers = (claim for claim in crowd if isinstance(claim.source, Response) and claim.source.role is Role.MARKET_MAKER)
    floor.satisfy(agency, [claim for claim in makers if claim.price == floor.price])
    floor.cross(agency.free, Reason.FACILITATION_REST)
    return Reason.FACILITATION_SHARE, ""


def _solicitation(floor: _Floor) -> Outcome:
    agency, crowd = floor.agency, floor.in_crowd()
    interest = customers_first(floor.in_book(agency) + crowd, floor.contra.terms.side)
    if floor.can_fill(interest):
        floor.satisfy(agency, interest)
        return Reason.CROSS_IMPROVED, ""
    better = [claim for claim in crowd if claim.price != floor.price]
    customers = [booked_customers(floor.book, side, floor.price) for side in (BUY, SELL)]
    for claims in (floor.in_book(agency), floor.in_book(floor.contra), *customers, better):
        if obstacle := _in_the_way(share_out(claims, agency.free)):
            return obstacle
    floor.cross(agency.free, Reason.SOLICITED_CROSS)
    return Reason.SOLICITED_CROSS, ""


_PROCEDURES = {
    CrossKind.REGULAR: _regular_way,
    CrossKind.CUSTOMER: _regular_way,
    CrossKind.FACILITATION: _facilitation,
    CrossKind.SOLICITATION: _solicitation,
}


def _in_the_way(shares: list[tuple[Claim, int]]) -> Outcome | None:
    if not shares:
        return None
    claim = shares[0][0]
    where = "the crowd" if isinstance(claim.source, Response) else "the book"
    return Reason.CROSS_BLOCKED, f"{claim.qty} at {format_price(claim.price)} in {where}"


def _passed_over(responses: list[Response]) -> str:
    if not responses:
        return ""
    first, more = responses[0], f" (and {len(responses) - 1} more)" if len(responses) > 1 else ""
    return (
        f"{first.firm}'s response at {format_price(first.price)}{more} was passed over,"
        " since the book or an away market has a better claim to it"
    )


def _midpoint(book: Book) -> int | None:
    bid, ask = book.top(BUY)[0], book.top(SELL)[0]
    middle = (bid + ask) // 2
    return middle if bid and ask and book.ticks.floor(middle) == middle else None


def _obstacle(floor: _Floor, price: int | None) -> Outcome | None:
    market, book, command = floor.market, floor.book, floor.command
    if not market.is_open:
        return Reason.NOT_OPEN, f"{market.symbol} is {market.record.phase}"
    if price is None:
        return Reason.CROSS_NO_MIDPOINT, f"it is {format_price(book.top(BUY)[0])} to {format_price(book.top(SELL)[0])}"
    for side, word in ((BUY, "bid"), (SELL, "offer")):
        if (away := book.away_best[side]) is not None and away * side > price * side:
            return Reason.CROSS_OUTSIDE_NBBO, f"the away {word} is {format_price(away)}"
    if command.kind is CrossKind.FACILITATION and command.qty < FACILITATION_MINIMUM:
        return Reason.CROSS_TOO_SMALL, f"this is for {command.qty}"
    if command.kind is CrossKind.CUSTOMER and {floor.agency.terms.capacity, floor.contra.terms.capacity} != {CUSTOMER}:
        return Reason.CROSS_NOT_CUSTOMERS, ""
    if command.kind is CrossKind.SOLICITATION and command.g_exemption:
        return Reason.CROSS_G_SOLICITED, ""
    return None


def _check(market: Market, command: Cross) -> None:
    name = command.instrument
    if name == market.symbol:
        raise CommandError("only options cross on the floor")
    lots = [("the cross", command.qty, command.price)]
    lots += [(f"response {n} ({spoken.firm})", spoken.qty, spoken.price) for n, spoken in enumerate(command.crowd, 1)]
    for label, qty, price in lots:
        refusal = entry.instrument(market, name) or entry.quantity(market, qty)
        if refusal := refusal or (None if price is None else entry.price(market, name, price)):
            raise CommandError(f"{label}: {refusal[0].explain(refusal[1])}")
