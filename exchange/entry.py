"""What the exchange checks before it accepts an order. Nothing is ever rounded to fit."""

from datetime import date
from math import gcd

from msgspec.structs import replace

from exchange import matching, satisfaction
from exchange.events import Phase
from exchange.instruments import parse_series
from exchange.kinds import BEHAVIOURS, Behaviour, OnLock, Routing
from exchange.market import Market
from exchange.orders import IMMEDIATE, Kind, Terms, TimeInForce
from exchange.prices import PENNY, Ticks, format_price
from exchange.reasons import Reason
from exchange.times import to_datetime

Refusal = tuple[Reason, str]

FEWEST_LEGS, MOST_LEGS, WIDEST_RATIO, LARGEST_RATIO = 2, 12, 3, 100
_COMPLEX, _CLOSED, _GTD, _REJECT = Kind.COMPLEX, Phase.CLOSED, TimeInForce.GTD, OnLock.REJECT
_NAMED_MARKET, _SATISFACTION = Routing.NAMED_MARKET, Kind.SATISFACTION
_MOST_PATTERNS = 4096
_ODD_LOT_KINDS = frozenset({Kind.LIMIT, Kind.MARKET})


def check(market: Market, terms: Terms, replacing: bool = False) -> Refusal | None:
    """The first reason to refuse. An order that differs from a sound one only in id and quantity passes too."""
    pattern = replace(terms, client_id="", qty=0)
    if pattern in market.passed and 0 < terms.qty <= market.listing.limits.most_qty:
        return None
    refusal = _check(market, terms, replacing)
    if refusal is None and _passes_again(market, terms):
        if len(market.passed) >= _MOST_PATTERNS:
            market.passed.clear()
        market.passed.add(pattern)
    return refusal


def _passes_again(market: Market, terms: Terms) -> bool:
    """Whether the verdict rests on the class's record alone: not on lots, size, the time or the book."""
    return (
        terms.instrument != market.symbol
        and terms.display is None
        and terms.time_in_force is not TimeInForce.GTD
        and terms.kind not in (Kind.LIQUIDITY_ADDING, Kind.SATISFACTION)
    )


def _check(market: Market, terms: Terms, replacing: bool) -> Refusal | None:
    rules, name = BEHAVIOURS[terms.kind], terms.instrument
    if terms.legs or terms.kind is _COMPLEX:
        refusal = _legs(market, terms) or quantity(market, terms.qty) or _net_price(market, terms)
    else:
        refusal = (
            (None if market.lists(name) else instrument(market, name))
            or quantity(market, terms.qty)
            or (_lots(market, terms, rules) if name == market.symbol else None)
            or _prices(market, terms, rules)
        )
    return (
        access(market, terms.session)
        or refusal
        or (None if terms.display is None else _display(market, terms, rules, terms.display, replacing))
        or _lifetime(market, terms, rules)
        or _conduct(market, terms, rules)
        or (adds_liquidity(market, terms) if rules.on_lock is _REJECT and not replacing else None)
    )


def access(market: Market, session: str) -> Refusal | None:
    record = market.record
    if record.fault:
        return Reason.CLASS_FAULT, record.fault
    if record.phase is _CLOSED:
        return Reason.CLOSED, f"trading for {record.day} has ended"
    if session and market.listing.reserved_for not in ("", session):
        return Reason.PRIVATE_CLASS, market.symbol
    return None


def instrument(market: Market, name: str) -> Refusal | None:
    if market.lists(name):
        return None
    series = parse_series(name)
    if series is None or series.root != market.symbol:
        return Reason.UNKNOWN_SERIES, f"{name} is not in class {market.symbol}"
    if series.expiration < market.record.day:
        return Reason.EXPIRED_SERIES, f"{name} expired on {series.expiration}"
    expirations, strikes = market.expirations(), market.listing.strikes
    if not expirations or not strikes:
        return Reason.UNKNOWN_SERIES, f"{name}; {market.symbol} has no options"
    if series.expiration not in expirations:
        days: list[date] = sorted(expirations, key=lambda day: abs(day - series.expiration))[:3]
        return Reason.UNKNOWN_SERIES, f"{name}; the nearest expirations are {', '.join(map(str, sorted(days)))}"
    nearest = sorted(sorted(strikes, key=lambda strike: abs(strike - series.strike))[:3])
    return Reason.UNKNOWN_SERIES, f"{name}; the nearest strikes are {', '.join(map(format_price, nearest))}"


def quantity(market: Market, qty: int) -> Refusal | None:
    if qty <= 0:
        return Reason.BAD_QUANTITY, f"{qty} is not above zero"
    if qty > (most := market.listing.limits.most_qty):
        return Reason.QUANTITY_LIMIT, f"{qty} is more than {most}"
    return None


def price_range(market: Market, amount: int) -> Refusal | None:
    if amount <= 0:
        return Reason.BAD_PRICE, f"{format_price(amount)} is not above zero"
    return _below_ceiling(market, amount)


def price(market: Market, name: str, amount: int) -> Refusal | None:
    listing = market.listing
    ticks = Ticks.ALL_PENNIES if listing.price_improving or name == market.symbol else listing.ticks
    if 0 < amount < listing.limits.price_ceiling and not amount % ticks.step(amount):
        return None
    return price_range(market, amount) or _off_tick(ticks, amount)


def round_lots(market: Market, name: str, qty: int) -> Refusal | None:
    if name == market.symbol and qty % (lot := market.listing.round_lot):
        return Reason.MIXED_LOT, f"{qty} is not a multiple of the round lot, {lot}"
    return None


def _below_ceiling(market: Market, amount: int) -> Refusal | None:
    if abs(amount) >= (ceiling := market.listing.limits.price_ceiling):
        return Reason.PRICE_LIMIT, f"{format_price(abs(amount))} is not below {format_price(ceiling)}"
    return None


def _off_tick(ticks: Ticks, amount: int) -> Refusal:
    step = ticks.step(amount)
    nearest = " or ".join(format_price(near) for near in (ticks.floor(amount), ticks.ceiling(amount)) if near)
    return Reason.OFF_TICK, f"{format_price(amount)} is not a multiple of {format_price(step)}; use {nearest}"


def _lots(market: Market, terms: Terms, rules: Behaviour) -> Refusal | None:
    if terms.qty >= market.listing.round_lot:
        return round_lots(market, terms.instrument, terms.qty)
    if terms.kind not in _ODD_LOT_KINDS or terms.display is not None:
        name = rules.name if terms.display is None else "a Reserve Order"
        return Reason.BAD_COMBINATION, f"an odd lot is a plain market or limit order, not {name}"
    return None


def has_price(terms: Terms) -> Refusal | None:
    rules = BEHAVIOURS[terms.kind]
    if rules.priced in (None, terms.price is not None):
        return None
    return Reason.BAD_PRICE, f"{rules.name} {'needs a' if rules.priced else 'has no'} limit price"


def _prices(market: Market, terms: Terms, rules: Behaviour) -> Refusal | None:
    if refusal := has_price(terms) or (terms.price is not None and price(market, terms.instrument, terms.price)):
        return refusal
    if terms.stop is None:
        return (Reason.BAD_STOP, f"{rules.name} needs a stop price") if rules.elected_as else None
    if not rules.elected_as:
        return Reason.BAD_STOP, f"{rules.name} has no stop price"
    refusal = price(market, terms.instrument, terms.stop)
    return (Reason.BAD_STOP, refusal[1]) if refusal else None


def _display(market: Market, terms: Terms, rules: Behaviour, display: int, replacing: bool) -> Refusal | None:
    if not rules.may_reserve:
        return Reason.BAD_DISPLAY, f"{rules.name} cannot have a reserve"
    if terms.time_in_force in IMMEDIATE:
        return Reason.BAD_DISPLAY, f"an {terms.time_in_force.upper()} order never rests, so it cannot have a reserve"
    # A replace may shrink an order below the display size that it inherits.
    if display <= 0 or (display > terms.qty and not replacing):
        return Reason.BAD_DISPLAY, f"{display} is not between 1 and the order's {terms.qty}"
    refusal = round_lots(market, terms.instrument, display)
    return (Reason.BAD_DISPLAY, refusal[1]) if refusal else None


def _lifetime(market: Market, terms: Terms, rules: Behaviour) -> Refusal | None:
    lasts = terms.time_in_force
    if lasts not in rules.times_in_force:
        allowed = ", ".join(choice.upper() for choice in TimeInForce if choice in rules.times_in_force)
        return Reason.BAD_TIME_IN_FORCE, f"{rules.name} can be {allowed}, not {lasts.upper()}"
    if not market.is_open and (lasts in IMMEDIATE or rules.needs_open_class):
        name = rules.name if rules.needs_open_class else lasts.upper()
        return Reason.NOT_OPEN, f"{market.symbol} is {market.record.phase}, and {name} cannot wait"
    return expiry(market, terms) if lasts is _GTD else None


def expiry(market: Market, terms: Terms) -> Refusal | None:
    if terms.expire_day is None and terms.expire_time is None:
        return Reason.BAD_EXPIRY, "a GTD order needs an expiry date or time"
    if terms.expire_day is not None and terms.expire_day < market.record.day:
        return Reason.BAD_EXPIRY, f"{terms.expire_day} is before the trading day, {market.record.day}"
    if terms.expire_time is not None and terms.expire_time <= market.now:
        return Reason.BAD_EXPIRY, f"it has passed; market time is {to_datetime(market.now).isoformat()}"
    return None


def _conduct(market: Market, terms: Terms, rules: Behaviour) -> Refusal | None:
    if terms.g_exemption:
        return Reason.G_EXEMPTION, "take it to the floor as a cross"
    if terms.destination or rules.routes is _NAMED_MARKET:
        return _destination(market, terms, rules)
    if terms.kind is _SATISFACTION and not satisfaction.grounds(market, terms):
        return Reason.NO_TRADE_THROUGH, f"none of {terms.firm}'s quote, at this price, in the last three minutes"
    return None


def _destination(market: Market, terms: Terms, rules: Behaviour) -> Refusal | None:
    known = market.listing.away_markets
    if rules.routes is not _NAMED_MARKET:
        # Clients send all manner of destinations by habit; only one that asks for an away market means anything.
        if terms.destination in known:
            return Reason.BAD_DESTINATION, "only a market maker's plain limit order may name an away market"
    elif not market.listing.appoints(terms.firm):
        return Reason.NOT_APPOINTED, f"{terms.firm} cannot send Principal Orders in {market.symbol}"
    elif terms.destination not in known:
        return (
            Reason.BAD_DESTINATION,
            f"{terms.destination} is not an away market ({', '.join(known) or 'none is set up'})",
        )
    elif terms.instrument == market.symbol:
        return Reason.BAD_DESTINATION, "Linkage carries options only"
    return None


def adds_liquidity(market: Market, terms: Terms) -> Refusal | None:
    if BEHAVIOURS[terms.kind].on_lock is not _REJECT or not market.is_open or terms.price is None:
        return None
    book, side = market.books.get(terms.instrument), terms.side
    if book is None:
        return None
    best = book.national_best(-side)
    if best is not None and terms.price * side >= best * side:
        return Reason.WOULD_TAKE, f"it would lock or cross the NBBO at {format_price(best)}"
    if matching.fillable(market, book, terms, terms.qty):
        return Reason.WOULD_TAKE, "it would trade with undisplayed interest"
    return None


def _net_price(market: Market, terms: Terms) -> Refusal | None:
    if terms.price is None:
        return Reason.BAD_PRICE, "a complex order needs a net price"
    if terms.price % PENNY:
        return Reason.OFF_TICK, f"{format_price(terms.price)} is not a whole number of pennies"
    return _below_ceiling(market, terms.price)


def _legs(market: Market, terms: Terms) -> Refusal | None:
    legs = terms.legs
    if terms.kind is not Kind.COMPLEX or terms.stop is not None:
        return Reason.BAD_COMBINATION, "a complex order is a plain limit order at a net price"
    if not FEWEST_LEGS <= len(legs) <= MOST_LEGS:
        return Reason.BAD_LEGS, f"it has {len(legs)}, and needs {FEWEST_LEGS} to {MOST_LEGS}"
    names = [f"leg {number} ({leg.instrument})" for number, leg in enumerate(legs, 1)]
    seen: dict[str, int] = {}
    for number, (name, leg) in enumerate(zip(names, legs, strict=True), 1):
        series = parse_series(leg.instrument)
        if series is None or series.root != market.symbol:
            return Reason.BAD_LEGS, f"{name} is not an option in class {market.symbol}"
        if refusal := instrument(market, leg.instrument):
            return refusal[0], f"leg {number}, {refusal[1]}"
        if (first := seen.setdefault(leg.instrument, number)) != number:
            return Reason.BAD_LEGS, f"{name} repeats leg {first}"
        if not 1 <= leg.ratio <= LARGEST_RATIO:
            return Reason.BAD_LEGS, f"{name} has a ratio of {leg.ratio}, not 1 to {LARGEST_RATIO}"
    ratios = [leg.ratio for leg in legs]
    least, most = min(ratios), max(ratios)
    largest = names[ratios.index(most)]
    if most > WIDEST_RATIO * least:
        smallest = names[ratios.index(least)]
        return Reason.BAD_LEGS, f"{largest} and {smallest} are {most}:{least}, beyond {WIDEST_RATIO}:1"
    if (factor := gcd(*ratios)) > 1:
        lowest = ":".join(str(ratio // factor) for ratio in ratios)
        return (
            Reason.BAD_LEGS,
            f"the ratio of {largest} is not in lowest terms; use {lowest} and {factor} times the size",
        )
    if most * terms.qty > (limit := market.listing.limits.most_qty):
        return Reason.QUANTITY_LIMIT, f"{largest} comes to {most * terms.qty} contracts, more than {limit}"
    return None
