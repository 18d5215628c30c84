"""The router's state, and the moves that keep it and its records in step."""

from sortedcontainers import SortedSet

from exchange.commands import Command, NotFoundError
from exchange.events import Event
from exchange.records import AwayState, Changes
from exchange.times import SECOND
from router.commands import AwayMarket
from router.records import BROKER, FLIGHTS, ONLY, QUOTES, SETUP, Flight, SavedRouter

TIMEOUT = 3 * SECOND


def next_step(flight: Flight) -> int:
    return flight.answers_at if flight.timed_out or flight.held else min(flight.answers_at, flight.sent + TIMEOUT)


class Router:
    def __init__(self, saved: SavedRouter) -> None:
        self.setup, self.account = saved.setup, saved.account
        self.now = 0
        self.events: list[Event] = []
        self.outbox: list[Command] = []
        self.changes: Changes = {}
        self.quotes: dict[str, dict[str, AwayState]] = {}  # by instrument, then market
        self.flights: dict[int, Flight] = {}
        self.timers: SortedSet[tuple[int, int]] = SortedSet()
        for key, state in saved.quotes.items():
            instrument, _, market = key.partition("/")
            self.quotes.setdefault(instrument, {})[market] = state
        for flight in saved.flights.values():
            self.add_flight(flight)
        self.changes.clear()

    def market(self, mic: str) -> AwayMarket:
        if mic not in self.setup.markets:
            known = ", ".join(name for name, market in self.setup.markets.items() if not market.private_to)
            raise NotFoundError(f"{mic} is not an away market ({known or 'none is set up'})")
        return self.setup.markets[mic]

    def quote(self, instrument: str, market: str) -> AwayState | None:
        return self.quotes.get(instrument, {}).get(market)

    def set_quote(self, instrument: str, market: str, state: AwayState | None) -> None:
        self.changes[QUOTES, f"{instrument}/{market}"] = state
        if state:
            self.quotes.setdefault(instrument, {})[market] = state
        else:
            del self.quotes[instrument][market]
            if not self.quotes[instrument]:
                del self.quotes[instrument]

    def add_flight(self, flight: Flight) -> None:
        self.flights[flight.number] = self.changes[FLIGHTS, str(flight.number)] = flight
        self.timers.add((next_step(flight), flight.number))

    def remove_flight(self, flight: Flight) -> None:
        del self.flights[flight.number]
        self.changes[FLIGHTS, str(flight.number)] = None
        self.timers.remove((next_step(flight), flight.number))

    def save_setup(self) -> None:
        self.changes[SETUP, ONLY] = self.setup

    def save_account(self) -> None:
        self.changes[BROKER, ONLY] = self.account
