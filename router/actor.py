"""The router as an actor: a command and the time in, events and messages for the classes out."""

from collections.abc import Callable, Mapping
from typing import Any

from exchange import commands as c
from exchange.day import has_expired
from exchange.instruments import class_of, parse_series
from exchange.prices import PENNY, format_price
from exchange.records import AwayState
from exchange.times import NEVER
from router import broker, flights, holding
from router.commands import (
    ROUTER,
    AddMarket,
    ClearReplies,
    Cover,
    Liquidate,
    PrintAwayTrade,
    ReleaseReplies,
    ScriptReply,
    SetAwayQuote,
    SetMarkets,
)
from router.events import BrokerReported, RouteStatus
from router.records import Account, SavedRouter
from router.state import Router

MOST_SCRIPTS = 1000  # waiting for one market
REPORTS_KEPT = 30


def _set_markets(router: Router, command: SetMarkets) -> None:
    setup = router.setup
    private = [market for market in setup.markets.values() if market.private_to]
    setup.markets, setup.seed = {market.mic: market for market in (*command.markets, *private)}, command.seed
    _drop_departed(router)


def _add_market(router: Router, command: AddMarket) -> None:
    if command.market.mic in router.setup.markets:
        raise c.CommandError(f"{command.market.mic} is already an away market")
    router.setup.markets[command.market.mic] = command.market
    router.save_setup()


def _check_trades(router: Router, mic: str, instrument: str) -> None:
    if (symbol := router.market(mic).private_to) not in ("", class_of(instrument)):
        raise c.CommandError(f"{mic} belongs to a certification, and trades only {symbol}")


def _set_quote(router: Router, command: SetAwayQuote) -> None:
    quote, name = command.quote, command.instrument
    _check_trades(router, command.market, name)
    for word, price, size in (("bid", quote.bid, quote.bid_size), ("ask", quote.ask, quote.ask_size)):
        if size and (price <= 0 or price % PENNY):
            raise c.CommandError(f"the {word}, {format_price(price)}, must be whole pennies above zero")
    if quote.bid_size and quote.ask_size and quote.bid >= quote.ask:
        bid, ask = format_price(quote.bid), format_price(quote.ask)
        raise c.CommandError(f"the quote is locked or crossed: its bid, {bid}, must be below its ask, {ask}")
    router.set_quote(name, command.market, AwayState(quote))
    router.outbox.append(c.AwayQuote(class_of(name), command.market, name, quote))
    flights.cover(router, name)


def _script(router: Router, command: ScriptReply) -> None:
    router.market(command.market)
    script = command.script
    if script.silent and script.fills:
        raise c.CommandError("a silent market gives no fills; for a late fill, set a delay of over three seconds")
    if any(qty <= 0 or (price is not None and price < PENNY) for qty, price in script.fills):
        raise c.CommandError("each fill needs a quantity above zero and a price of at least 0.01")
    scripts = router.setup.scripts.setdefault(command.market, [])
    if len(scripts) >= MOST_SCRIPTS:
        raise c.CommandError(f"{command.market} has reached the limit of {MOST_SCRIPTS} waiting replies")
    scripts.append(script)
    router.save_setup()


def _clear_scripts(router: Router, command: ClearReplies) -> None:
    router.market(command.market)
    router.setup.scripts.pop(command.market, None)
    router.save_setup()


def _print(router: Router, command: PrintAwayTrade) -> None:
    name = command.instrument
    _check_trades(router, command.market, name)
    if command.price % PENNY and parse_series(name):
        raise c.CommandError(f"options trade in whole pennies, not at {format_price(command.price)}")
    router.outbox.append(c.AwayTrade(class_of(name), command.market, name, command.qty, command.price, command.complex))


def _liquidate(router: Router, command: Liquidate) -> None:
    name = command.instrument
    if not (held := broker.position(router.account, name)):
        raise c.NotFoundError(f"the broker has no position in {name}")
    if flights.covering(router, name):
        raise c.CommandError(f"a covering order in {name} is at an away market; wait for its answer")
    if (qty := command.qty or abs(held)) > abs(held):
        raise c.CommandError(f"the broker's position in {name} is only {held}")
    broker.book(router.account, name, [(-qty if held > 0 else qty, command.price)])
    router.save_account()


def _start_day(router: Router, command: c.StartDay) -> None:
    _forget(router, lambda name: has_expired(name, command.day), in_flight=False)


def _end_day(router: Router, command: c.EndDay) -> None:
    account = router.account
    report = BrokerReported(command.day, broker.positions(account), account.pnl)
    account.reports = [*account.reports, report][-REPORTS_KEPT:]
    router.save_account()
    router.events.append(report)


def _reset(router: Router, _: c.Reset) -> None:
    _forget(router, lambda _: True)
    router.account, router.setup.scripts = Account(), {}
    router.save_account()
    router.save_setup()


def _delist(router: Router, command: c.Delist) -> None:
    _forget(router, lambda name: class_of(name) == command.symbol)
    markets = router.setup.markets
    router.setup.markets = {mic: market for mic, market in markets.items() if market.private_to != command.symbol}
    _drop_departed(router)


def _forget(router: Router, gone: Callable[[str], bool], in_flight: bool = True) -> None:
    """Drop instruments that no longer trade. A position in one is written off at zero."""
    for name in [name for name in router.quotes if gone(name)]:
        for market in list(router.quotes[name]):
            router.set_quote(name, market, None)
    for name in [name for name in router.account.lots if gone(name)]:
        broker.book(router.account, name, [(-broker.position(router.account, name), 0)])
        router.save_account()
    for _, flight in sorted(router.flights.items()):
        if in_flight and gone(flight.route.instrument):
            router.remove_flight(flight)
            flights.tell(router, flight, RouteStatus.FORGOTTEN)


def _drop_departed(router: Router) -> None:
    setup = router.setup
    setup.scripts = {mic: scripts for mic, scripts in setup.scripts.items() if mic in setup.markets}
    router.save_setup()
    departed = [(name, mic) for name, quotes in router.quotes.items() for mic in quotes if mic not in setup.markets]
    for name, mic in departed:
        router.set_quote(name, mic, None)
        # A class that was listed again has dropped this quote already, but not one kept only for its orders.
        router.outbox.append(c.AwayNotFirm(class_of(name), mic, name))


_HANDLERS: Mapping[type[c.Command], Callable[[Router, Any], None]] = {
    c.Route: flights.send,
    c.Wake: lambda router, command: None,
    c.StartDay: _start_day,
    c.EndDay: _end_day,
    c.Reset: _reset,
    c.Delist: _delist,
    SetMarkets: _set_markets,
    AddMarket: _add_market,
    SetAwayQuote: _set_quote,
    ScriptReply: _script,
    ClearReplies: _clear_scripts,
    ReleaseReplies: holding.release,
    PrintAwayTrade: _print,
    Cover: lambda router, command: flights.cover(router, command.instrument),
    Liquidate: _liquidate,
}


class RouterActor:
    name = ROUTER

    def __init__(self, saved: SavedRouter) -> None:
        self.router = router = Router(saved)
        self.events, self.outbox, self.changes = router.events, router.outbox, router.changes

    @staticmethod
    def handles(command: c.Command) -> bool:
        return type(command) in _HANDLERS

    @property
    def due(self) -> int:
        """When it next needs waking."""
        return self.router.timers[0][0] if self.router.timers else NEVER

    def handle(self, command: c.Command, now: int) -> None:
        self.router.now = now
        _HANDLERS[type(command)](self.router, command)
        flights.land_due(self.router)
