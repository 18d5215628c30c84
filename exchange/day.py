"""A class through its day: pre-open, open, halted, closed, and the next day."""

from datetime import date

from exchange import auction, away, ledger, obligations
from exchange.book import NO_QUOTE, Book
from exchange.commands import EVERY_CLASS, CommandError, DayRange, EndDay, Halt, Open, StartDay, Wake
from exchange.events import Condition, OpenInterest, Phase, PhaseChanged, Quoted, Summarized, TradeKind
from exchange.instruments import OUR_MARKET, parse_series
from exchange.market import Market
from exchange.orders import Terms, TimeInForce
from exchange.reasons import Reason
from exchange.settling import CONDITIONS, closing_quote, requote


def start(market: Market, command: StartDay) -> None:
    record, day = market.record, command.day
    # The schedule may have changed since the close, which then expected an earlier day.
    _expire_before(market, day)
    if (day.year, (day.month - 1) // 3) != (record.day.year, (record.day.month - 1) // 3):
        obligations.start_quarter(market)
    record.day, record.fault = day, ""
    record.added = [name for name in record.added if not has_expired(name, day)]
    record.kept = [name for name in record.kept if not has_expired(name, day)]
    market.adopt(market.listing)
    for maker in list(market.makers):
        market.maker(maker).tripped = False
    for book in sorted_books(market):
        if has_expired(book.instrument, day):
            market.drop_book(book)
        else:
            _start_book(market, book)
    _enter(market, Phase.PRE_OPEN)
    # The feed starts each day knowing nothing.
    for book in sorted_books(market):
        market.events.extend(away.as_event(book, name, state) for name, state in book.record.away.items())


def open_class(market: Market, command: Open) -> None:
    phase = market.record.phase
    if command.symbol == EVERY_CLASS and phase is not Phase.PRE_OPEN:
        return  # The bell does not lift a halt.
    _require_day(market)
    if phase is Phase.OPEN:
        return
    market.record.fault = ""
    _enter(market, Phase.OPEN)
    books = sorted_books(market)
    for book in books:
        auction.hold(market, book, TradeKind.REOPENING if phase is Phase.HALTED else TradeKind.OPENING)
    for book in books:
        auction.sweep(market, book)


def halt(market: Market, command: Halt) -> None:
    if command.fault:
        market.record.fault = command.fault
        market.save_class()
    else:
        _require_day(market)
    if market.record.phase in (Phase.OPEN, Phase.PRE_OPEN):
        _enter(market, Phase.HALTED, command.fault)


def end(market: Market, command: EndDay) -> None:
    if market.record.phase is Phase.CLOSED:
        return
    summaries = [_summary(market, book) for book in sorted_books(market) if book.is_option]
    _expire_before(market, command.next_day)
    _enter(market, Phase.CLOSED)
    market.events.extend(filter(None, (requote(market, book) for book in sorted_books(market))))
    market.events.extend(filter(None, summaries))


def expire_on_time(market: Market, _: Wake) -> None:
    while market.next_expiry[0] <= market.now:
        order = market.orders[market.next_expiry[1]]
        market.forget_expiry(order)  # It stays open while size is away.
        ledger.cancel(market, order, Reason.TIME_EXPIRED)


def has_expired(instrument: str, day: date) -> bool:
    series = parse_series(instrument)
    return series is not None and series.expiration < day


def sorted_books(market: Market) -> list[Book]:
    """In an order that a restart does not change."""
    return [market.books[name] for name in sorted(market.books)]


def _require_day(market: Market) -> None:
    if market.record.phase is Phase.CLOSED:
        raise CommandError(f"trading for {market.record.day} has ended; start the next day first")


def _enter(market: Market, phase: Phase, detail: str = "") -> None:
    record, was = market.record, market.record.phase
    record.time_open, record.open_since = obligations.time_open(market, market.now), market.now
    market.set_phase(phase)
    market.save_class()
    market.events.append(PhaseChanged(market.symbol, phase, detail))
    for book in reversed(sorted_books(market)):
        book.away_moved = True
        market.moved[book] = None
    if Phase.HALTED in (was, phase):
        # A halt is news in every series, even one that nobody has quoted.
        idle = (name for name in market.series() if name not in market.books)
        market.events.extend(Quoted(name, OUR_MARKET, NO_QUOTE, CONDITIONS[phase]) for name in idle)


def _start_book(market: Market, book: Book) -> None:
    record = book.record
    record.previous_close = record.prices.last or record.previous_close
    record.prices, record.volume, record.quoted_today, record.trade_throughs = DayRange(), 0, False, []
    book.published, book.condition = NO_QUOTE, Condition.FIRM
    market.save_book(book)
    if book.is_option and record.open_interest:
        market.events.append(OpenInterest(book.instrument, record.open_interest))


def _expire_before(market: Market, next_day: date) -> None:
    for order in list(market.orders.values()):
        if reason := _ends_at_the_close(order.terms, next_day):
            ledger.cancel(market, order, reason)


def _ends_at_the_close(terms: Terms, next_day: date) -> Reason | None:
    lasts = terms.time_in_force
    if any(has_expired(name, next_day) for name in (terms.instrument, *(leg.instrument for leg in terms.legs))):
        return Reason.SERIES_EXPIRED
    if lasts is TimeInForce.GTC or (lasts is TimeInForce.GTD and (terms.expire_day or next_day) >= next_day):
        return None
    return Reason.DAY_ENDED


def _summary(market: Market, book: Book) -> Summarized | None:
    record, stock = book.record, market.books.get(market.symbol)
    if not record.volume and not record.quoted_today:
        return None
    last = record.prices.last
    change = last - record.previous_close if last and record.previous_close else 0
    underlying = (stock.record.prices.last or stock.record.previous_close) if stock else 0
    quote = closing_quote(book)
    return Summarized(
        book.instrument, record.volume, record.open_interest, record.prices, change, underlying, quote.bid, quote.ask
    )
