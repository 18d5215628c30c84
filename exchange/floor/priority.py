"""Rules 6.75 and 6.76(d): who has a claim ahead of a floor cross, and how an order is shared among them."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from exchange.book import Book
from exchange.commands import Response, Role
from exchange.orders import CUSTOMER, Order, Place, Queue
from exchange.reasons import Reason


class Claim(NamedTuple):
    price: int
    qty: int
    customer: bool
    turn: int  # claims of one turn at one price are on parity
    reason: Reason
    source: tuple[Place, Order] | Response


def book_claims(book: Book, side: int, price: int, g_exemption: bool) -> list[Claim]:
    """The priority interest on one side, in rank order. Tracking Orders are not in these queues."""
    found: list[tuple[Place, Order, Reason]] = []
    for level in book.sides[side]:
        if level.price * side < price * side:
            break
        entries = list(level.entries())
        standing = len(entries)
        if level.price == price:
            customers = (n for n, order in enumerate(level.display.values(), 1) if order.terms.capacity is CUSTOMER)
            standing = max(customers, default=0)
        found += [(*entry, Reason.FLOOR_BOOK) for entry in entries[:standing]]
        if g_exemption:
            others = (entry for entry in entries[standing:] if entry[1].terms.capacity is not CUSTOMER)
            found += [(*entry, Reason.FLOOR_G_YIELD) for entry in others]
    return [
        Claim(place.price, place.qty, order.terms.capacity is CUSTOMER, -turn, reason, (place, order))
        for turn, (place, order, reason) in enumerate(found, 1)
    ]


def booked_customers(book: Book, side: int, price: int) -> list[Claim]:
    """Every Customer at the price on one side, displayed or not."""
    entries = (entry for level in book.sides[side] if level.price == price for entry in level.entries())
    return [
        Claim(price, place.qty, True, -turn, Reason.FLOOR_BOOK, (place, order))
        for turn, (place, order) in enumerate(entries, 1)
        if order.terms.capacity is CUSTOMER
    ]


def crowd_claims(crowd: Sequence[Response], side: int, price: int) -> list[Claim]:
    """The responses on one side at or better than the price: best price first, then in the order spoken."""
    claims, turn = [], 0
    for response in crowd:
        turn += not response.simultaneous
        if response.price * side >= price * side:
            customer = response.role is Role.NON_MEMBER
            claims.append(Claim(response.price, response.qty, customer, turn, Reason.FLOOR_CROWD, response))
    return sorted(claims, key=lambda claim: -claim.price * side)


def customers_first(claims: Iterable[Claim], side: int) -> list[Claim]:
    """By price; at each price Customers before others, and among each the book before the crowd."""
    return sorted(
        claims, key=lambda claim: (-claim.price * side, not claim.customer, isinstance(claim.source, Response))
    )


def share_out(claims: Iterable[Claim], wanted: int) -> list[tuple[Claim, int]]:
    shares: list[tuple[Claim, int]] = []
    for _, group in groupby(claims, key=lambda claim: (claim.price, claim.turn)):
        peers = [claim for claim in group if _fits(claim, wanted)]
        for claim, qty in zip(peers, _equal_shares([claim.qty for claim in peers], wanted), strict=True):
            if qty:
                shares.append((claim, qty))
                wanted -= qty
    return shares


def any_fits(claims: Iterable[Claim], wanted: int) -> bool:
    return any(_fits(claim, wanted) for claim in claims)


def total(shares: Iterable[tuple[Claim, int]]) -> int:
    return sum(qty for _, qty in shares)


def _fits(claim: Claim, wanted: int) -> bool:
    """An All-or-None Order has a claim only while it can fill."""
    return isinstance(claim.source, Response) or claim.source[0].queue is not Queue.ALL_OR_NONE or claim.qty <= wanted


def _equal_shares(sizes: list[int], wanted: int) -> list[int]:
    """As equal as the sizes allow. Odd contracts go to those listed first."""
    shares = [0] * len(sizes)
    while wanted and (hungry := [n for n, size in enumerate(sizes) if shares[n] < size]):
        each = max(1, wanted // len(hungry))
        for n in hungry:
            more = min(each, sizes[n] - shares[n], wanted)
            shares[n] += more
            wanted -= more
    return shares
