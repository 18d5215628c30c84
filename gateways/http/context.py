"""What the routes work with."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import Depends, Request

from exchange import entry
from exchange.commands import Command, NotFoundError
from exchange.events import Event
from exchange.instruments import class_of, parse_series
from exchange.market import Market
from gateways.fix.acceptor import Acceptor
from gateways.http.ports import Problem, Sandbox
from gateways.opra.feed import Feed


@dataclass(frozen=True)
class Context:
    venue: Sandbox
    acceptor: Acceptor
    feed: Feed
    problems: Sequence[Problem]
    about: dict[str, Any]  # the [venue] settings
    version: str

    def run(self, command: Command) -> Sequence[Event]:
        """Submit a command, and return once its effects are committed and sent."""
        events = self.venue.submit(command)
        self.venue.commit()
        return events

    def market(self, symbol: str) -> Market:
        if market := self.venue.market(symbol):
            return market
        listed = [listing.symbol for listing in self.venue.listings()]
        raise NotFoundError(f"{symbol} is not a listed class; these are: {', '.join(listed[:20]) or 'none'}")

    def instrument(self, name: str) -> tuple[Market, str]:
        """A listed instrument's class, and its name without padding."""
        name = unpadded(name)
        market = self.market(class_of(name))
        if not self.venue.lists(name) and (refusal := entry.instrument(market, name)):
            raise NotFoundError(refusal[0].explain(refusal[1]))
        return market, name


def unpadded(name: str) -> str:
    series = parse_series(name)
    return series.name if series else name


async def _context(request: Request) -> Context:
    context: Context = request.app.state.context
    # So that nothing is read, and told, that a crash could undo.
    context.venue.commit()
    return context


Here = Annotated[Context, Depends(_context)]
