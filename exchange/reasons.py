"""Why something happened: one enum for every step, fill, cancel and refusal.

A reason's rule is NYSE Arca's unless it names another source; `oxsim` marks what no filing covers.
The values are stored and shown over HTTP, so they never change.
"""

from enum import StrEnum
from typing import Self

OURS = "oxsim"


class Reason(StrEnum):
    rule: str
    text: str

    def __new__(cls, value: str, rule: str = OURS, text: str = "") -> Self:
        member = str.__new__(cls, value)
        member._value_, member.rule, member.text = value, rule, text
        return member

    def explain(self, detail: str = "") -> str:
        return f"{self.text}: {detail}" if detail else self.text

    # Entry
    ACCEPTED = "accepted", "6.76", "Accepted"
    BAD_TERMS = "bad-terms", OURS, "The request cannot be used"
    UNKNOWN_CLASS = "unknown-class", OURS, "The symbol is not listed"
    UNKNOWN_SERIES = "unknown-series", OURS, "The series is not listed"
    EXPIRED_SERIES = "expired-series", OURS, "The series has expired"
    BAD_QUANTITY = "bad-quantity", OURS, "The quantity is not allowed"
    QUANTITY_LIMIT = "quantity-limit", OURS, "The quantity is over the limit"
    MIXED_LOT = "mixed-lot", OURS, "Mixed lots are not accepted"
    BAD_PRICE = "bad-price", OURS, "The price is not allowed"
    PRICE_LIMIT = "price-limit", OURS, "The price is over the limit"
    OFF_TICK = "off-tick", OURS, "The price is off the tick"
    BAD_STOP = "bad-stop", "6.62", "The stop price is not allowed"
    BAD_DISPLAY = "bad-display", "6.62", "The display size is not allowed"
    BAD_EXPIRY = "bad-expiry", "6.62", "The expiry is not allowed"
    BAD_TIME_IN_FORCE = "bad-time-in-force", "6.62", "The time in force does not suit the order"
    BAD_COMBINATION = "bad-combination", "6.62", "The instructions cannot be combined"
    BAD_DESTINATION = "bad-destination", "6.92", "The order cannot be sent to that market"
    BAD_LEGS = "bad-legs", "6.62", "The legs do not make a complex order"
    DUPLICATE_ID = "duplicate-id", OURS, "The ClOrdID has been used"
    CLOSED = "closed", "6.64", "The market is closed"
    NOT_OPEN = "not-open", "6.64", "The class is not open, so nothing can trade at once"
    CLASS_FAULT = "class-fault", OURS, "The class is halted by a fault in oxsim"
    PRIVATE_CLASS = "private-class", OURS, "The class is reserved for a certification"
    WOULD_TAKE = "would-take", "6.62", "A Liquidity Adding Order may not be marketable"
    UNAUTHORIZED_TRADER = "unauthorized-trader", "6.2", "The sender is not an Authorized Trader"
    READ_ONLY = "read-only", OURS, "A drop copy session cannot trade"
    G_EXEMPTION = "g-exemption", "6.76(d)", 'An electronic order may not rely on the "G" exemption'
    ELECTRONIC_CROSS = "electronic-cross", "6.47", "Crosses are made on the floor, not electronically"
    THROTTLED = "throttled", OURS, "The session is over its message rate"

    # Cancel and replace
    CANCEL_REQUESTED = "cancel-requested", OURS, "Cancelled on request"
    MASS_CANCEL = "mass-cancel", OURS, "Cancelled by a mass cancel"
    DISCONNECTED = "disconnected", OURS, "Cancelled on disconnect"
    OPERATOR_CANCEL = "operator-cancel", OURS, "Cancelled by the exchange"
    SANDBOX_RESET = "sandbox-reset", OURS, "Cancelled because the sandbox was reset"
    DELISTED = "delisted", OURS, "Cancelled because its class was delisted"
    REPLACED_IN_PLACE = "replaced-in-place", OURS, "Replaced, keeping its rank"
    REPLACED_ANEW = "replaced-anew", OURS, "Replaced, with a new time"
    SIZE_AWAY = "size-away", "6.76A", "Pending until the away market answers"
    UNKNOWN_ORDER = "unknown-order", OURS, "The order is not known"
    STALE_ID = "stale-id", OURS, "The order has been replaced since"
    TOO_LATE = "too-late", OURS, "Too late"
    ALREADY_PENDING = "already-pending", OURS, "A cancel or replace is already pending"
    BELOW_FILLED = "below-filled", OURS, "The new quantity must be above what has filled"
    SIDE_CHANGED = "side-changed", OURS, "The side cannot change"
    INSTRUMENT_CHANGED = "instrument-changed", OURS, "The instrument cannot change"

    # Resting
    DISPLAYED = "displayed", "6.76", "Ranked in the Display Order Process"
    RESTS_IN_RESERVE = "rests-in-reserve", "6.76", "Reserve size ranked in the Working Order Process"
    REFRESHED = "refreshed", "6.76", "Display refreshed from reserve, with a new time"
    RESTS_BLIND = "rests-blind", "6.62", "Hidden while it would lock or cross the away best"
    RESTS_ALL_OR_NONE = "rests-all-or-none", "6.62", "Undisplayed until it can fill whole"
    RESTS_TRACKING = "rests-tracking", "6.62", "Undisplayed until an order would route"
    AWAITS_ELECTION = "awaits-election", "6.62", "Hidden until its stop price is reached"
    ELECTED = "elected", "6.62", "The stop was elected"
    AWAITS_AUCTION = "awaits-auction", "6.64", "Held for the auction"
    AWAITS_SPECIALIST = "awaits-specialist", "NYSE 17", "Held on the odd-lot platform until marketable"
    AWAITS_REPLIES = "awaits-replies", "6.62", "The rest waits for the away market's answer"
    RESTS_COMPLEX = "rests-complex", "6.91", "Ranked in the complex book"

    # Fills
    DISPLAY_PROCESS = "display-process", "6.76A", "Traded in the Display Order Process"
    WORKING_PROCESS = "working-process", "6.76A", "Traded in the Working Order Process"
    LMM_GUARANTEE = "lmm-guarantee", "6.76B", "Traded under the Lead Market Maker's guarantee"
    TRACKED = "tracked", "6.62", "Traded with a Tracking Order at the NBBO instead of routing"
    ODD_LOT = "odd-lot", "NYSE 17", "Traded with the specialist on the odd-lot platform"
    OPENING = "opening", "6.64", "Traded in the auction"
    AWAY_FILL = "away-fill", "6.76A", "Filled at an away market"
    FACILITATED = "facilitated", "NYSE 17", "Filled away, and rounded by the routing broker"
    SATISFIED = "satisfied", "6.94", "Filled to satisfy a trade-through"
    COMPLEX_MATCH = "complex-match", "6.91", "Traded with another complex order"
    LEGGED = "legged", "6.91", "A complex order traded with the leg markets"
    FLOOR_BOOK = "floor-book", "6.76(d)(1)", "Priority interest in the book traded ahead of a floor cross"
    FLOOR_G_YIELD = "floor-g-yield", "6.76(d)(4)", 'A cross under the "G" exemption yielded to the book'
    FLOOR_CROWD = "floor-crowd", "6.76(d)(2)", "The crowd traded ahead of a floor cross"
    REGULAR_CROSS = "regular-cross", "6.47(a)(3)", "Crossed regular way"
    FACILITATION_SHARE = "facilitation-share", "6.47(b)(5)", "The facilitating firm took its 40%"
    FACILITATION_REST = "facilitation-rest", "6.47(b)(5)", "The facilitating firm took the balance"
    SOLICITED_CROSS = "solicited-cross", "6.47(c)(3)", "Crossed with the solicited order"
    CUSTOMER_CROSS = "customer-cross", "6.47(e)(3)", "Crossed Customer to Customer"
    TEST_SYMBOL = "test-symbol", OURS, "The outcome that this test symbol stages"
    BUSTED = "busted", OURS, "The exchange busted the trade"
    CORRECTED = "corrected", OURS, "The exchange corrected the trade"

    # Cancels that nobody asked for
    IOC_REST = "ioc-rest", "6.62", "Immediate or Cancel: the rest could not trade at once"
    FOK_UNFILLED = "fok-unfilled", "6.62", "Fill or Kill: the whole size could not trade at once"
    NOTHING_TO_TRADE = "nothing-to-trade", OURS, "Nothing is left for a market order to trade against"
    WOULD_LOCK = "would-lock", "6.62", "It may not route, and would lock or cross the away best"
    MET_UNDISPLAYED = "met-undisplayed", "6.62", "PNP Light: it reached undisplayed interest"
    NOW_REST = "now-rest", "6.62", "NOW: the rest could not trade here or at a NOW Recipient"
    TRACKING_REST = "tracking-rest", "6.62", "A Tracking Order's rest is cancelled after one trade"
    SELF_TRADE = "self-trade", OURS, "Cancelled to prevent a self-trade"
    PRINCIPAL_REST = "principal-rest", "6.92", "The away market did not fill the Principal Order"
    DAY_ENDED = "day-ended", "6.62", "Expired at the close"
    TIME_EXPIRED = "time-expired", "6.62", "Expired at its expiry time"
    SERIES_EXPIRED = "series-expired", OURS, "Its series expired"

    # Routing and Linkage
    ROUTED_PA = "routed-pa", "6.92", "Routed over Linkage as a P/A Order"
    ROUTED_BROKER = "routed-broker", "6.76A", "Routed through the routing broker"
    ROUTED_PRINCIPAL = "routed-principal", "6.92", "Sent over Linkage as a Principal Order"
    ROUTED_SATISFACTION = "routed-satisfaction", "6.94", "Traded through, so a Satisfaction Order was sent"
    DECLINED = "declined", "6.76A", "Unfilled size came back"
    TIMED_OUT = "timed-out", "6.76A", "Size came back after three seconds without an answer"
    NO_TRADE_THROUGH = "no-trade-through", "6.94", "Our records show no such trade-through"

    # Market makers and conduct
    NOT_APPOINTED = "not-appointed", "6.37", "The firm is not appointed to this class"
    QUOTE_TOO_WIDE = "quote-too-wide", "6.37", "The quote is too wide"
    QUOTE_CROSSED = "quote-crossed", "6.37", "The bid must be below the offer"
    QUOTE_REPLACED = "quote-replaced", "6.37", "Replaced by the maker's next quote"
    QUOTE_CANCELLED = "quote-cancelled", "6.37", "The maker cancelled its quote"
    RISK_LIMIT = "risk-limit", "6.40", "The risk limitation mechanism has tripped"
    EXPOSURE = "exposure", "6.47A", "A firm traded with its own Customer before three seconds of display"
    TRACKING_CROSS = "tracking-cross", "6.47A", "A firm crossed by way of a Tracking Order"

    # Floor crosses
    CROSS_OUTSIDE_NBBO = "cross-outside-nbbo", "6.47", "The cross is priced outside the NBBO"
    CROSS_NO_MIDPOINT = "cross-no-midpoint", "6.47(d)", "The OX BBO has no midpoint on the tick"
    CROSS_TOO_SMALL = "cross-too-small", "6.47(b)", "A facilitation needs at least 50 contracts"
    CROSS_NOT_CUSTOMERS = "cross-not-customers", "6.47(e)", "Both sides must be Customers"
    CROSS_G_SOLICITED = "cross-g-solicited", "6.47(c)", 'A solicitation may not rely on the "G" exemption'
    CROSS_BLOCKED = "cross-blocked", "6.47", "Interest with priority stands in the way of the cross"
    CROSS_IMPROVED = "cross-improved", "6.47", "The book and the crowd filled the whole order"
    CROSS_REST = "cross-rest", "6.47", "Left over from a floor cross"
