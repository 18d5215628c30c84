"""The reference client: it reads each task over HTTP and carries it out over FIX, as a firm's CI job would."""

import time
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from typing import Any, cast

from oxsim.certification.blotter import Blotter, Ticket
from oxsim.client import DisconnectedError, FixSession, HttpClient, LogonRefusedError, Message
from oxsim.client.fix import new_id
from oxsim.client.message import Field, Tags, fields_of, timestamp
from oxsim.client.terms import SIDES, Leg, Quote, Terms, instrument_tags, leg_tags, overridden, quote_tags, term_tags

Task = dict[str, Any]

_NAMING_TAGS = frozenset({55, 167, 200, 205, 541, 201, 461, 202, 54})
_PLAIN_TYPES = ("limit", "market", "stop", "stop-limit")  # told apart by their prices alone
_TERMS = ("time_in_force", "capacity", "position", "stop", "display", "self_trade", "away_market")
_SHORTEST_PAUSE, _LONGEST_PAUSE = 0.002, 0.1


class ReferenceClient(FixSession):
    blotter_type = Blotter

    def __init__(self, *arguments: Any, trader: str | None = None, **options: Any) -> None:
        """`trader` goes in SenderSubID (50) of each request, for a session that lists Authorized Traders."""
        super().__init__(*arguments, **options)
        self.trader = trader
        self.blotter = self.blotter_type()
        self._case = ""

    def follow(self, http: HttpClient, run_id: str) -> None:
        """Do as the run says until it ends."""
        done, pause = "", _SHORTEST_PAUSE
        while (progress := http.get(f"certifications/{run_id}/task"))["status"] == "running":
            task = progress["task"]
            pause = min(pause * 2, _LONGEST_PAUSE)
            # Being cut off is part of some cases, and the next task then says to log on.
            with suppress(DisconnectedError, LogonRefusedError):
                while self.connected and self.poll():
                    pass
                if task and task["id"] != done and self._is_ready_for(task):
                    self.perform(task)
                    done, pause = task["id"], _SHORTEST_PAUSE
                elif self.connected and self.poll(pause):
                    pause = _SHORTEST_PAUSE
            if not self.connected:
                time.sleep(pause)

    def perform(self, task: Task) -> None:
        """The tasks that are not listed here are the engine's, which needs no telling."""
        if (case := task["id"].rpartition(".")[0]) != self._case:
            self._case, self.blotter = case, self.blotter_type()
        actions: dict[str, Callable[[Task], object]] = {
            "logon": lambda task: self.logon(reset=task.get("reset", not self.sent)),
            "logout": lambda task: self.logout(),
            "order": self.enter,
            "spread": self.enter,
            "cancel": self.cancel,
            "replace": self.replace,
            "status": self.ask_status,
            "mass-cancel": lambda task: self._ask(
                task, "q", {11: new_id(), 530: 2, 55: task["symbol"], 60: timestamp()}
            ),
            "security-status": lambda task: self._ask(task, "e", {324: new_id(), 55: task["symbol"], 263: 1}),
            "quote": self.quote,
            "mass-quote": self.mass_quote,
            "quote-cancel": self.cancel_quotes,
        }
        if action := actions.get(task["action"]):
            action(task)

    def on_application(self, message: Message) -> None:
        if message.type in ("8", "9"):
            self.blotter.take(message)

    def enter(self, task: Task) -> None:
        side, qty = task["side"], self.size(task)
        if side == "closing":
            side = "sell" if self.blotter.position(task["instrument"]) > 0 else "buy"
        terms = {"capacity": "customer", "position": "open"} | {key: task[key] for key in _TERMS if key in task}
        terms["kind"] = None if task["type"] in _PLAIN_TYPES else task["type"]
        terms["expires"] = date.fromisoformat(task["expires"]) if "expires" in task else None
        if legs := task.get("legs"):
            each = (Leg(leg["ratio"] * (1 if leg["side"] == "buy" else -1), leg["instrument"]) for leg in legs)
            named = fields_of({55: task["symbol"], 555: len(legs)}, *map(leg_tags, each))
        else:
            named = fields_of({21: 1}, instrument_tags(task["instrument"], self.version))
        fields = fields_of({54: SIDES[side]}, named, term_tags(qty, self.price(task), cast(Terms, terms)))
        self._ask(task, "AB" if legs else "D", {11: self._ticket(fields, qty), 60: timestamp()}, fields)

    def cancel(self, task: Task) -> None:
        ticket = self.blotter.tickets[task["of"]]
        ids = {41: ticket.client_id, 11: self._another_id(ticket)}
        self._ask(task, "F", ids, _naming(ticket), {38: ticket.qty, 60: timestamp()})

    def replace(self, task: Task) -> None:
        ticket = self.blotter.tickets[task["of"]]
        qty = self.total_leaving(ticket, task["open_qty"]) if "open_qty" in task else self.size(task) or ticket.qty
        fields, client_id = overridden(ticket.fields, {38: qty, 44: self.price(task)}), self._another_id(ticket)
        self.blotter.requests[client_id] = fields
        msg_type = "AC" if 555 in dict(fields) else "G"
        self._ask(task, msg_type, {41: ticket.client_id, 11: client_id, 60: timestamp()}, fields)

    def ask_status(self, task: Task) -> None:
        ticket = self.blotter.tickets[task["of"]]
        self._ask(task, "H", {11: ticket.client_id}, _naming(ticket))

    def quote(self, task: Task) -> None:
        self._ask(task, "S", {117: self._ticket([])}, self._quote_tags(task["quotes"][0]))

    def mass_quote(self, task: Task) -> None:
        count = len(task["quotes"])
        entries = ({299: self._ticket([]), **self._quote_tags(quote)} for quote in task["quotes"])
        self._ask(task, "i", {117: new_id(), 296: 1, 302: 1, 311: task["symbol"], 304: count, 295: count}, *entries)

    def cancel_quotes(self, task: Task) -> None:
        one = "instrument" in task
        named = instrument_tags(task["instrument"], self.version) if one else {55: task["symbol"]}
        self._ask(task, "Z", {117: new_id(), 298: 1 if one else 3, 295: 1}, named)

    def size(self, task: Task) -> int:
        blotter, qty = self.blotter, task.get("qty", 0)
        if qty == "position":
            return abs(blotter.position(task["instrument"]))
        if qty == "working":
            return blotter.working()
        if isinstance(qty, int):
            return qty
        ticket = blotter.tickets[task["of"]]
        return blotter.open(ticket) if qty == "open" else ticket.qty - blotter.filled(ticket)

    def price(self, task: Task) -> str | None:
        price = task.get("price")
        return str(self.blotter.average(self.blotter.tickets[task["of"]])) if price == "average" else price

    def total_leaving(self, ticket: Ticket, open_qty: int) -> int:
        """A replace states the order's whole quantity, with what has been done."""
        return ticket.qty - self.blotter.open(ticket) + open_qty

    def _is_ready_for(self, task: Task) -> bool:
        """HTTP can overtake FIX, and an answer must follow the reports that it is worked out from."""
        return bool(task["action"] == "logon" or (self.logged_on and self.next_in > task["after"]))

    def _ask(self, task: Task, msg_type: str, *parts: Tags) -> None:
        asked = {int(tag): text for tag, text in task.get("tags", {}).items()}
        self.send(msg_type, overridden(fields_of({50: self.trader}, *parts), asked))

    def _ticket(self, fields: list[Field], qty: int = 0) -> str:
        ticket = Ticket(new_id(), fields, qty)
        self.blotter.tickets[ticket.client_id] = ticket
        return ticket.client_id

    def _another_id(self, ticket: Ticket) -> str:
        self.blotter.tickets[client_id := new_id()] = ticket
        return client_id

    def _quote_tags(self, quote: Task) -> dict[int, object]:
        sides = (quote[key] for key in ("bid", "bid_size", "ask", "ask_size"))
        return quote_tags(Quote(quote["instrument"], *sides), self.version)


def _naming(ticket: Ticket) -> list[Field]:
    return [field for field in ticket.fields if field[0] in _NAMING_TAGS]
