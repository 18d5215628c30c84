"""Reading what has happened, a page at a time."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from msgspec import msgpack

from exchange.commands import Adjust
from exchange.events import Alerted, AmendmentRefused, Cancelled, OrderEvent, Pending
from exchange.instruments import OUR_MARKET
from exchange.orders import Order, Side
from gateways.http.ports import Print, Story
from gateways.ports import Wire
from oxsim.store import executions
from oxsim.store.journal import Journal
from oxsim.store.turns import Step, decode_order, decode_steps, decode_wires
from router.events import RouteChanged

_BEYOND_ALL = 2**63 - 1


class History:
    def __init__(self, journal: Journal) -> None:
        self._journal = journal

    def rows(self, query: str, *values: object) -> list[Any]:
        self._journal.index()
        return self._journal.database.execute(query, values).fetchall()

    def turns_of(self, order_id: str) -> Iterator[tuple[list[Step], bytes]]:
        """The steps and encoded messages of each turn that touched an order, as far as they are still kept."""
        for (turns,) in self.rows("SELECT turns FROM orders WHERE id = ?", order_id):
            for turn in turns.split():
                for steps, wires in self.rows("SELECT steps, wires FROM turns WHERE id = ?", int(turn)):
                    yield decode_steps(steps), wires

    def story(self, order_id: str) -> Story:
        story = Story([], [])
        for steps, wires in self.turns_of(order_id):
            told = [
                (s.time, e) for s in steps for e in s.events if isinstance(e, OrderEvent) and e.order_id == order_id
            ]
            story.steps.extend(told)
            if told:
                story.messages.extend(_about(order_id, [event for _, event in told], decode_wires(wires)))
        return story

    def named(self, client_id: str) -> list[str]:
        rows = self.rows("SELECT order_id FROM claims WHERE client_id = ? AND order_id != '' ORDER BY turn", client_id)
        return [order_id for (order_id,) in rows]

    def orders(self, before: int | None, limit: int, firm: str | None, open_only: bool) -> list[tuple[int, Order]]:
        # Open orders are the fewer, and SQLite has no statistics to tell it so.
        source = "orders INDEXED BY open_orders WHERE open AND open = 1 AND" if open_only else "orders WHERE"
        query = f"SELECT rowid, record FROM {source} rowid < ?1 {'AND firm = ?2' if firm else ''}"
        rows = self.rows(f"{query} ORDER BY rowid DESC LIMIT ?3", before or _BEYOND_ALL, firm, limit)
        return [(number, decode_order(record)) for number, record in rows]

    def prints(self, before: int | None, limit: int, instrument: str | None, market: str | None) -> list[Print]:
        conditions = [
            *(["instrument = ?2"] if instrument else []),
            *(["market = ?3"] if market else []),
            *([f"market != '{OUR_MARKET}'"] if market and market != OUR_MARKET else []),  # so that its index applies
        ]
        rows = self.rows(
            "SELECT rowid, time, day, instrument, market, qty, price, kind, trade, busted, turn FROM prints"
            f" WHERE {' AND '.join(['rowid < ?1', *conditions])} ORDER BY rowid DESC LIMIT ?4",
            *(before or _BEYOND_ALL, instrument, market, limit),
        )
        return [Print(*row) for row in rows]

    def sides(self, prints: Sequence[Print]) -> list[dict[Side, OrderEvent]]:
        by_turn: dict[int, list[dict[Side, OrderEvent]]] = {}
        first_numbers: dict[int, int] = {}
        for turn in {printed.turn for printed in prints}:
            ((steps,),) = self.rows("SELECT steps FROM turns WHERE id = ?", turn)
            by_turn[turn] = list(executions.sides_of_prints(decode_steps(steps)))
        for printed in prints:
            if printed.turn not in first_numbers:
                # A turn's prints are numbered one after another, and the first is near any of them.
                query = "SELECT min(rowid) FROM prints WHERE rowid BETWEEN ? AND ? AND turn = ?"
                nearby = printed.number - len(by_turn[printed.turn]), printed.number
                ((first_numbers[printed.turn],),) = self.rows(query, *nearby, printed.turn)
        return [by_turn[printed.turn][printed.number - first_numbers[printed.turn]] for printed in prints]

    def routes(self, beyond: int | None, limit: int, newest_first: bool) -> list[RouteChanged]:
        rows = self._page("SELECT event FROM routes", beyond, limit, newest_first)
        return [msgpack.decode(event, type=RouteChanged) for (event,) in rows]

    def alerts(self, beyond: int | None, limit: int, newest_first: bool) -> list[tuple[int, int, Alerted]]:
        rows = self._page("SELECT rowid, time, event FROM alerts", beyond, limit, newest_first)
        return [(number, time, msgpack.decode(event, type=Alerted)) for number, time, event in rows]

    def traffic(self, session: str, beyond: int | None, newest_first: bool) -> Iterator[tuple[int, list[Wire]]]:
        compare, order, start = _direction(newest_first)
        query = (
            f"SELECT turn, wires FROM traffic JOIN turns ON id = turn WHERE session = ? AND turn {compare} ?"
            f" ORDER BY turn {order} LIMIT 1"
        )
        turn = start if beyond is None else beyond
        # One query a turn, so that a reader who stops or stalls holds nothing open.
        while rows := self.rows(query, session, turn):
            turn, wires = rows[0]
            yield turn, [wire for wire in decode_wires(wires) if wire.session == session]

    def adjustment(self, exec_id: str, today: date, qty: int | None, price: int | None) -> Adjust:
        return executions.adjustment(self, self._journal, exec_id, today, qty, price)

    def _page(self, select: str, beyond: int | None, limit: int, newest_first: bool) -> list[Any]:
        compare, order, start = _direction(newest_first)
        query = f"{select} WHERE rowid {compare} ? ORDER BY rowid {order} LIMIT ?"
        return self.rows(query, start if beyond is None else beyond, limit)


def _direction(newest_first: bool) -> tuple[str, str, int]:
    return ("<", "DESC", _BEYOND_ALL) if newest_first else (">", "ASC", 0)


def _about(order_id: str, events: list[OrderEvent], wires: list[Wire]) -> list[Wire]:
    """Of one turn's messages, those that carry the order's id, or one of its client ids in its own session."""
    client_ids = {event.terms.client_id for event in events}
    client_ids.update(event.request for event in events if isinstance(event, Cancelled) and event.request)
    client_ids.update(e.amendment.client_id for e in events if isinstance(e, Pending | AmendmentRefused))
    fields = [f"\x01{tag}={name}\x01".encode("latin-1", "replace") for name in client_ids for tag in (11, 117, 299)]
    own, session = f"\x0137={order_id}\x01".encode(), events[0].terms.session
    return [
        wire
        for wire in wires
        if own in wire.raw
        or (wire.session == session and b"\x0135=8\x01" not in wire.raw and any(field in wire.raw for field in fields))
    ]
