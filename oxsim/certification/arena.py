"""The private class and away markets that a case trades in. They are listed for one case and removed after it."""

from calendar import FRIDAY
from collections.abc import Collection
from datetime import date, timedelta
from typing import TYPE_CHECKING

from exchange.commands import CancelOrders, CommandError, Delist, ListClass, Open, StartDay
from exchange.instruments import Listing
from exchange.reasons import Reason
from oxsim.venue import Venue
from router.commands import AddMarket, AwayMarket

if TYPE_CHECKING:
    from oxsim.certification.plans import Case
    from oxsim.certification.values import Contract

_LAST_NUMBER = 99  # an away market's code has four characters
_LAST_YEAR = 2099


class Arena:
    def __init__(self, venue: Venue, number: int) -> None:
        self._venue = venue
        self.symbol = f"ZC{number}"
        self.markets = f"ZA{number:02}", f"ZB{number:02}"
        december = date(min(venue.day.year + 1, _LAST_YEAR), 12, 15)
        self.expiration = december + timedelta((FRIDAY - december.weekday()) % 7)
        self._listed = False

    @classmethod
    def unused(cls, venue: Venue, taken: Collection[str]) -> "Arena":
        for number in range(1, _LAST_NUMBER + 1):
            arena = cls(venue, number)
            free = venue.router.setup.markets.keys().isdisjoint(arena.markets)
            if free and arena.symbol not in taken and venue.market(arena.symbol) is None:
                return arena
        raise CommandError(f"every symbol from ZC1 to ZC{_LAST_NUMBER} is in use")

    def instrument(self, contract: "Contract") -> str:
        return contract.within(self.symbol, self.expiration)

    def market(self, number: int | None) -> str:
        """A plan counts its away markets from one. Only the first takes NOW orders."""
        return self.markets[(number or 1) - 1]

    def open(self, case: "Case", session: str, firm: str) -> None:
        """The class keeps hours of its own, so a case runs whether or not the venue is open."""
        venue, symbol = self._venue, self.symbol
        if venue.market(symbol):
            raise CommandError(f"{symbol} has been listed for another use")
        listing = Listing(
            symbol,
            (self.expiration,),
            tuple(sorted({contract.strike for step in case.steps for contract in step.contracts} - {0})),
            price_improving=case.price_improving,
            market_makers=(firm,) if case.market_maker else (),
            risk_limit=case.risk_limit,
            away_markets=self.markets,
            now_recipients=self.markets[:1],
            reserved_for=session,
        )
        venue.submit(ListClass(symbol, listing, venue.day))
        self._listed = True
        for mic in self.markets:
            venue.submit(AddMarket(AwayMarket(mic, private_to=symbol)))
        venue.submit(StartDay(symbol, venue.day))
        if not case.pre_open:
            venue.submit(Open(symbol))

    def close(self) -> None:
        if self._listed and self._venue.market(self.symbol):
            remove_class(self._venue, self.symbol)
        self._listed = False


def remove_class(venue: Venue, symbol: str) -> None:
    venue.submit(CancelOrders(symbol, Reason.OPERATOR_CANCEL, quotes_too=True))
    venue.submit(Delist(symbol))
