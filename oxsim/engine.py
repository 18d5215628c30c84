"""The actors and their mailboxes: one for each class, and the router. No I/O.

A command runs until every mailbox is empty before the next is taken. So the outcome depends on the
commands and their times alone, never on how the network batched them, and a day can be replayed.
"""

from collections.abc import Container, Iterator

from msgspec import Struct

from exchange.actor import ClassActor
from exchange.commands import (
    EVERY_CLASS,
    Amend,
    CancelOrders,
    CancelQuotes,
    ClassCommand,
    Command,
    CommandError,
    Delist,
    EndDay,
    Enter,
    EnterQuote,
    ListClass,
    NotFoundError,
    Reject,
    StartDay,
    Wake,
)
from exchange.events import DayEnded, DayStarted, Event
from exchange.market import Market
from exchange.orders import Order, class_of_order
from exchange.records import Changes, ClassRecord, Counters, SavedClass
from exchange.staged import OUTCOMES, UNLISTED, StagedActor, UnlistedActor
from exchange.times import NEVER
from router.actor import RouterActor
from router.commands import ROUTER
from router.records import SavedRouter

Actor = ClassActor | RouterActor

BOOKLESS = (*OUTCOMES, UNLISTED)
_FROM_MEMBERS = (Enter, Reject, Amend, EnterQuote, CancelQuotes, CancelOrders)


class Saved(Struct):
    classes: list[SavedClass]
    router: SavedRouter
    counters: dict[str, Counters]  # of delisted classes too


class ActorError(Exception):
    """A bug in an actor. Its state is then unknown, and the engine must be thrown away."""

    def __init__(self, actor: str) -> None:
        super().__init__(f"actor {actor} failed")
        self.actor = actor


class Engine:
    def __init__(self, saved: Saved) -> None:
        self.router = RouterActor(saved.router)
        self.classes = {actor.name: actor for actor in map(_class_actor, saved.classes)}
        self._counters = saved.counters
        self._busy: dict[Actor, None] = {}  # actors with changes to collect
        self._mailboxes: dict[Actor, list[Command]] = {}
        self._alarms: dict[str, int] = {}
        self.due = NEVER
        self._set_alarm(self.router)
        for actor in self.classes.values():
            self._set_alarm(actor)

    def markets(self) -> Iterator[Market]:
        """The listed classes, by symbol."""
        return (self.classes[symbol].market for symbol in sorted(self.classes) if symbol not in BOOKLESS)

    def market(self, symbol: str) -> Market | None:
        return self.classes[symbol].market if symbol in self.classes else None

    def order(self, order_id: str) -> Order | None:
        """An order that is open, or that ended since changes were last collected."""
        market = self.market(class_of_order(order_id))
        return (market.orders.get(order_id) or market.touched.get(order_id)) if market else None

    def next_to_wake(self) -> str:
        return min(self._alarms, key=lambda name: (self._alarms[name], name))

    def run(self, command: Command, now: int, skip: str = "") -> list[Event]:
        """`skip` names, with spaces between, the actors that this command has been seen to break. They are left out."""
        events: list[Event] = []
        if type(command) is Enter and not skip:
            # The commonest command by far needs none of what follows.
            self._deliver(self.classes.get(command.symbol) or self.classes[UNLISTED], command, now, events)
            if self._mailboxes:
                self._drain(now, events)
            return events
        skipped = skip.split()
        if type(command) is StartDay and command.symbol == EVERY_CLASS:
            events.append(DayStarted(command.day))
        for actor in self._recipients(command):
            if actor.name not in skipped:
                self._deliver(actor, command, now, events, first=True)
        self._drain(now, events, skipped)
        for name in skipped:
            self._alarms.pop(name, None)
            self.due = min(self._alarms.values(), default=NEVER)
        if type(command) is Delist:
            self._counters[command.symbol] = self.classes.pop(command.symbol).market.counters
        elif type(command) is EndDay:
            events.append(DayEnded(command.day))
        return events

    def collect(self, orders: list[Order], changes: Changes) -> None:
        """Hand over the orders and records that have changed since the last call."""
        for actor in self._busy:
            changes.update(actor.changes)
            actor.changes.clear()
            if isinstance(actor, ClassActor):
                orders.extend(actor.market.touched.values())
                actor.market.touched.clear()
        self._busy.clear()

    def _recipients(self, command: Command) -> list[Actor]:
        if not isinstance(command, ClassCommand) or (type(command) is Wake and command.symbol == ROUTER):
            return [self.router]
        if actor := self.classes.get(command.symbol):
            return [actor, self.router] if type(command) is Delist else [actor]
        if command.symbol == EVERY_CLASS and not isinstance(command, Reject | EnterQuote):
            everyone: list[Actor] = [self.classes[symbol] for symbol in sorted(self.classes)]
            return [*everyone, self.router] if self.router.handles(command) else everyone
        if isinstance(command, ListClass):
            return [self._add_class(command)]
        if isinstance(command, _FROM_MEMBERS):
            return [self.classes[UNLISTED]]
        raise NotFoundError(f"{command.symbol} is not a listed class")

    def _add_class(self, command: ListClass) -> ClassActor:
        counters = self._counters.setdefault(command.symbol, Counters())
        actor = self.classes[command.symbol] = _class_actor(
            SavedClass(ClassRecord(command.listing, command.day), counters)
        )
        return actor

    def _drain(self, now: int, events: list[Event], skipped: Container[str] = ()) -> None:
        while self._mailboxes:
            actor = next(iter(self._mailboxes))
            for message in self._mailboxes.pop(actor):
                if actor.name not in skipped:
                    self._deliver(actor, message, now, events)

    def _deliver(self, actor: Actor, message: Command, now: int, events: list[Event], first: bool = False) -> None:
        self._busy[actor] = None
        try:
            actor.handle(message, now)
        except Exception as error:
            # A refusal is harmless only while nothing has changed.
            if isinstance(error, CommandError) and first and not events and not actor.events:
                raise
            raise ActorError(actor.name) from error
        events += actor.events
        actor.events.clear()
        if actor.outbox:
            for sent in actor.outbox:
                recipient = self.classes.get(sent.symbol) if isinstance(sent, ClassCommand) else self.router
                if recipient:
                    self._mailboxes.setdefault(recipient, []).append(sent)
            actor.outbox.clear()
        if actor.due != self._alarms.get(actor.name, NEVER):
            self._set_alarm(actor)

    def _set_alarm(self, actor: Actor) -> None:
        self._alarms[actor.name] = actor.due
        if actor.due == NEVER:
            del self._alarms[actor.name]
        self.due = min(self._alarms.values(), default=NEVER)


def _class_actor(saved: SavedClass) -> ClassActor:
    symbol = saved.record.listing.symbol
    return (StagedActor if symbol in OUTCOMES else UnlistedActor if symbol == UNLISTED else ClassActor)(saved)
