"""Clients that are wrong in one way each, and for every shipped case the one that it is there to catch."""

from decimal import Decimal

from oxsim.certification.blotter import Blotter
from oxsim.certification.reference import ReferenceClient
from oxsim.client import Message
from oxsim.client.message import fields_of


def client(**methods):
    return type("Defective", (ReferenceClient,), methods)


def books(**methods):
    return client(blotter_type=type("Defective", (Blotter,), methods))


def nothing(*_):
    pass


def rewrites(change, only=None):
    """A client whose requests have their fields passed through `change`. A value of None drops the field."""

    def compose(self, msg_type, *parts):
        fields = fields_of(*parts)
        if msg_type not in "012345A" and only in (None, msg_type):
            fields = [change(tag, value) for tag, value in fields]
        return ReferenceClient.compose(self, msg_type, fields)

    return client(compose=compose)


def omits(*tags):
    return rewrites(lambda tag, value: (tag, None if tag in tags else value))


def always(tag, value, only=None):
    return rewrites(lambda other, old: (other, value if other == tag else old), only)


def swaps(one, other):
    return rewrites(lambda tag, value: ({one: other, other: one}.get(tag, tag), value))


def ignores_fills(unless):
    return books(
        on_fill=lambda self, ticket, report: unless(self, ticket, report) and Blotter.on_fill(self, ticket, report)
    )


def books_fills_as(tag, value_of):
    def on_fill(self, ticket, report):
        Blotter.on_fill(self, ticket, Message({tag: value_of(report)}, report.fields))

    return books(on_fill=on_fill)


def ignores_ending(exec_type):
    return books(
        on_ended=lambda self, ticket, report: report[150] == exec_type or Blotter.on_ended(self, ticket, report)
    )


def _reopens_busted_size(self, ticket, report):
    Blotter.on_bust(self, ticket, report)
    ticket.taken_back = 0


def _adopts_refused_id(self, ticket, report):
    ticket.client_id = report[11]


def _ends_orders_on_a_halt(self, message):
    ReferenceClient.on_application(self, message)
    if message.has("35=f|326=2"):
        for ticket in self.blotter.tickets.values():
            ticket.ended = True


def _drops_without_a_logout(self, *_):
    self.drop()


def _gives_up_when_refused(self, task):
    if not self.inbox[-1].has("35=5"):
        ReferenceClient.perform(self, task)


def _counts_garbled_messages(self, raw):
    self.next_in += 1


def _cancels_mass_one_side(self, msg_type, *parts):
    return ReferenceClient.compose(self, msg_type, *parts, {54: 1} if msg_type == "q" else ())


WRONG_TEST_ID = client(on_test_request=lambda self, message: self.send("0", {112: "WRONG"}))
ALWAYS_RESETS = client(logon=lambda self, reset=False: ReferenceClient.logon(self, reset=True))
DROPS_RESENT = client(on_application=lambda self, m: 43 in m or ReferenceClient.on_application(self, m))
COUNTS_DUPLICATES = client(
    on_duplicate=lambda self, message: self.on_application(message),
    blotter_type=type("Defective", (Blotter,), {"is_repeat": nothing}),
)
IGNORES_FILLS = books(on_fill=nothing)
FIRST_FILL_ONLY = ignores_fills(unless=lambda blotter, ticket, report: not blotter.executions)
PARTIAL_FILLS_ONLY = ignores_fills(unless=lambda blotter, ticket, report: report[39] != "2")
HOME_FILLS_ONLY = ignores_fills(unless=lambda blotter, ticket, report: report[30] == "ARCO")
DONE_WHEN_PENDING = books(
    on_pending=Blotter.on_ended,
    on_fill=lambda self, ticket, report: ticket.ended or Blotter.on_fill(self, ticket, report),
)
LAST_PRICE = books(average=lambda self, ticket: self.executions[-1].price)
LIMIT_PRICE = books_fills_as(31, lambda report: report[44])
CUMULATIVE = books_fills_as(32, lambda report: report[14])
IGNORES_BUSTS = books(on_bust=nothing)
IGNORES_CORRECTIONS = books(on_correction=nothing)
KEEPS_FIRST_ID = books(on_replaced=nothing)
WRONG_SIDE = "Expected Side (54) buy (the side that closes the position), but NewOrderSingle # had sell"


def qty(right, wrong):
    return f"Expected OrderQty (38) {right}*, but * had {wrong}"


def price(right, wrong):
    return f"Expected Price (44) {right}*, but * had {wrong}"


def plain(kind):
    return f"Expected the order type {kind}, but NewOrderSingle # had limit"


def capacity(name, wrong="none"):
    return f"Expected the capacity (204) {name}, but NewOrderSingle # had {wrong}"


# Each case's defective client, and the reason that it must be given: * stands for any text and # for a number.
CAUGHT = {
    "answers-test-request": (WRONG_TEST_ID, "Expected a Heartbeat with TestReqID (112) 'CERT-2', but * 'WRONG'"),
    "sends-heartbeats": (
        client(on_heartbeat_due=nothing, on_silence=nothing),
        "Expected an unprompted Heartbeat*stayed silent*",
    ),
    "notices-silence": (client(on_silence=nothing), "Expected a TestRequest once the venue had been silent*"),
    "requests-resend": (
        client(on_gap=lambda self, first, last: self.send("2", {7: last + 1, 16: 0})),
        "Expected a ResendRequest that covers MsgSeqNum 2, but ResendRequest 2 asked for 3 to the end",
    ),
    "gap-fills-session-messages": (
        client(fill_gap=lambda self, first, following: self.resend(self.sent[first])),
        "Expected messages 2 to 2 again*, but Heartbeat 2 was sent again, when a session message must be gap-filled",
    ),
    "serves-resend": (
        client(resend=lambda self, message: self.send_bytes(message.encode())),
        "Expected messages 2 to 2 again*, but the logon ended: MsgSeqNum too low*",
    ),
    "recovers-lost-fill": (DROPS_RESENT, qty(7, 3)),
    "ignores-garbled-message": (
        client(on_garbled=_counts_garbled_messages),
        "Expected a ResendRequest that covers MsgSeqNum 3, but * none came",
    ),
    "ignores-duplicate": (COUNTS_DUPLICATES, qty(4, 8)),
    "logs-out-and-on": (
        client(logon=lambda self, reset=False: setattr(self, "next_out", 1) or ReferenceClient.logon(self)),
        "Expected a Logon that keeps its sequence numbers, but the Logon was refused: MsgSeqNum too low*",
    ),
    "answers-logout": (client(on_logout=_drops_without_a_logout), "Expected a Logout in answer*the logon ended*"),
    "reconnects": (
        ALWAYS_RESETS,
        "Expected a Logon that keeps*, but Logon 1 had ResetSeqNumFlag (141) 'Y'. *ResetOnLogon=N*",
    ),
    "recovers-fills-missed-while-away": (DROPS_RESENT, qty(7, 2)),
    "retries-refused-logon": (client(perform=_gives_up_when_refused), "*did not try again after its Logon was refused"),
    "leaves-on-low-number": (client(on_sequence_too_low=nothing), "Expected a Logout, since*too low, but * none came"),
    "resets-sequence-numbers": (
        client(logon=lambda self, reset=False: ReferenceClient.logon(self)),
        "Expected a Logon with ResetSeqNumFlag (141=Y), but Logon # had ResetSeqNumFlag (141) none",
    ),
    "buy-call-to-open": (omits(77), "Expected open or close (77) open, but NewOrderSingle # had none"),
    "sell-call-to-close": (always(77, "O"), "Expected open or close (77) close, but NewOrderSingle # had open"),
    "sell-put-to-open": (always(201, 1), "Expected the instrument ZC*P00050000, but * had ZC*C00050000"),
    "buy-put-to-close": (always(202, 47), "Expected the instrument ZC*P00047500, but * had ZC*P00047000"),
    "stock-order": (
        always(167, "OPT"),
        "Expected a NewOrderSingle (D) for ZC#, but * could not be used: *an option needs*",
    ),
    "capacity-customer": (omits(204), capacity("customer")),
    "capacity-firm": (always(204, 0), capacity("firm", "customer")),
    "capacity-broker-dealer": (always(204, 1), capacity("broker-dealer", "firm")),
    "capacity-market-maker": (always(204, 1), capacity("market-maker", "firm")),
    "capacity-away-market-maker": (always(204, 3), capacity("away-market-maker", "market-maker")),
    "capacity-professional": (always(204, 0), capacity("professional", "customer")),
    "account": (omits(1), "Expected tag 1 CERT-ACCOUNT, but NewOrderSingle # had none"),
    "full-fill": (PARTIAL_FILLS_ONLY, qty(10, 0)),
    "partial-fills": (CUMULATIVE, qty(7, 15)),
    "average-price": (LAST_PRICE, price("2.15", "2.25")),
    "rejected-order": (ignores_ending("8"), qty(7, 17)),
    "cancel": (always(54, 2, "F"), "Expected OrderCancelRequest # to be accepted, but the venue refused it: *side*"),
    "cancel-after-partial-fill": (books(on_ended=lambda self, ticket, report: self.executions.clear()), qty(4, 0)),
    "replace-price": (always(44, "2.10"), price("2.15", "2.10")),
    "replace-after-partial-fill": (client(total_leaving=lambda self, ticket, open_qty: open_qty), qty(7, 3)),
    "chained-replaces": (KEEPS_FIRST_ID, "Expected OrigClOrdID (41) * (the id that the order has now), but *Replace*"),
    "refused-replace": (
        books(on_refused=_adopts_refused_id),
        "Expected OrigClOrdID (41) * (the id that the order has now), but OrderCancelRequest # had *",
    ),
    "fill-while-cancel-pending": (DONE_WHEN_PENDING, qty(4, 0)),
    "too-late-to-cancel": (DONE_WHEN_PENDING, qty(10, 0)),
    "order-status": (
        books(
            on_status=lambda self, ticket, report: self.on_fill(
                ticket, Message({32: report[14], 31: report[6]}, report.fields)
            )
        ),
        qty(4, 8),
    ),
    "mass-cancel": (client(compose=_cancels_mass_one_side), "Expected the mass cancel to end every order*stayed open"),
    "unsolicited-cancel": (ignores_ending("4"), qty(7, 17)),
    "expired-order": (ignores_ending("C"), qty(7, 17)),
    "bust": (IGNORES_BUSTS, qty(3, 7)),
    "busted-size-stays-closed": (books(on_bust=_reopens_busted_size), qty(6, 10)),
    "corrected-quantity": (books(on_correction=Blotter.on_fill), qty(4, 10)),
    "corrected-price": (IGNORES_CORRECTIONS, price("1.95", "2.10")),
    "halt": (client(on_application=_ends_orders_on_a_halt), qty(7, 0)),
    "market-order": (LAST_PRICE, price("2.15", "2.25")),
    "immediate-or-cancel": (ignores_ending("4"), qty(7, 13)),
    "fill-or-kill": (ignores_ending("4"), qty(7, 17)),
    "good-till-cancelled": (omits(59), "Expected TimeInForce (59) gtc, but NewOrderSingle # had day"),
    "good-till-date": (omits(432), "Expected ExpireDate (432) 2027-01-11, but NewOrderSingle # had none"),
    "stop": (books_fills_as(31, lambda report: "2.20"), price("2.30", "2.20")),
    "stop-limit": (swaps(44, 99), "Expected Price (44) 2.30 and StopPx (99) 2.20, but * had 2.20 and 2.30"),
    "all-or-none": (omits(18), plain("all-or-none")),
    "reserve": (FIRST_FILL_ONLY, qty(25, 10)),
    "inside-limit": (always(40, 2), plain("inside-limit")),
    "now": (HOME_FILLS_ONLY, qty(7, 3)),
    "pnp": (ignores_ending("4"), qty(7, 13)),
    "pnp-blind": (LIMIT_PRICE, price("2.00", "2.10")),
    "pnp-light": (books_fills_as(32, lambda report: report[38]), qty(4, 10)),
    "liquidity-adding": (omits(9416), plain("liquidity-adding")),
    "tracking": (LIMIT_PRICE, price("2.05", "2.10")),
    "price-improving": (always(44, "2.10"), price("2.12", "2.10")),
    "self-trade-prevention": (omits(7928), "Expected self-trade prevention (7928) newest, but * had none"),
    "routed-fill": (HOME_FILLS_ONLY, qty(10, 0)),
    "routed-by-broker": (HOME_FILLS_ONLY, qty(6, 0)),
    "split-here-and-away": (HOME_FILLS_ONLY, qty(7, 3)),
    "two-away-markets": (LAST_PRICE, price("2.15", "2.25")),
    "away-price-improvement": (LIMIT_PRICE, price("2.00", "2.10")),
    "away-partial-fill": (books(on_fill=Blotter.on_ended), qty(7, 0)),
    "replace-while-routed": (HOME_FILLS_ONLY, qty(6, 10)),
    "routed-bust": (IGNORES_BUSTS, qty(3, 7)),
    "principal-order": (
        omits(100),
        "Expected the order type principal and ExDestination (100) ZA#, but * limit and none",
    ),
    "opening-fill": (LIMIT_PRICE, price("2.00", "2.10")),
    "opening-partial-fill": (IGNORES_FILLS, qty(6, 10)),
    "debit-spread": (books_fills_as(54, lambda report: 1), WRONG_SIDE),
    "credit-spread": (
        rewrites(lambda tag, value: (tag, value.lstrip("-") if tag == 44 else value)),
        "Expected a net price of 0.35 credit, but NewOrderMultileg # had 0.35 debit",
    ),
    "sold-spread": (always(54, 1, "AB"), "Expected the legs as traded sell 1 x *1.50 credit, but *1.50 debit"),
    "ratio-spread": (always(623, 1), "Expected the legs as traded *sell 2 x *, but * had *sell 1 x *"),
    "even-money-spread": (
        rewrites(lambda tag, value: (tag, None if tag == 44 and not Decimal(value) else value)),
        "Expected a NewOrderMultileg (AB) for ZC#, but * could not be used: *Price (44)*",
    ),
    "straddle": (always(608, "OCXXXX"), "Expected the legs as traded *P00050000, but * had *C00050000"),
    "spread-against-legs": (books_fills_as(32, lambda report: report[38]), qty(4, 10)),
    "spread-partial-fills": (books_fills_as(442, lambda report: 3), qty(7, 1)),
    "replace-spread": (always(38, 10), qty(8, 10)),
    "cancel-spread": (
        always(55, "XYZ", "F"),
        "Expected OrderCancelRequest # to be accepted, but the venue refused it*",
    ),
    "spread-bust": (
        books(on_bust=lambda self, ticket, report: report[442] == "3" and Blotter.on_bust(self, ticket, report)),
        qty(3, 7),
    ),
    "two-sided-quote": (
        swaps(134, 135),
        "*quote bid 10 at 2.00, offer 15 at 2.20, but * bid 15 at 2.00, offer 10 at 2.20",
    ),
    "quote-update": (
        ignores_fills(unless=lambda blotter, ticket, report: report[11] == next(iter(blotter.tickets))),
        "Expected Side (54) sell * and OrderQty (38) 12 *, but * had buy and 0",
    ),
    "one-sided-quote": (
        client(_quote_tags=lambda self, quote: ReferenceClient._quote_tags(self, quote) | {133: "2.20", 135: 10}),
        "*quote bid 10 at 2.00, no offer, but Quote # had bid 10 at 2.00, offer 10 at 2.20",
    ),
    "quote-fills": (FIRST_FILL_ONLY, "Expected Side (54) buy * and OrderQty (38) 5 *, but * had sell and 3"),
    "mass-quote": (
        client(mass_quote=lambda self, task: ReferenceClient.mass_quote(self, task | {"quotes": task["quotes"][:2]})),
        "Expected in ZC*P00050000 the quote bid 10 at 1.80, offer 10 at 1.95, but MassQuote # had none",
    ),
    "mass-quote-fill": (IGNORES_FILLS, qty(6, 0)),
    "rejected-quote": (
        client(on_application=lambda self, message: message.get(297) == "5" and self.drop()),
        "Expected a Quote (S) for ZC#, but the logon ended*",
    ),
    "cancel-one-quote": (always(298, 4), "Expected QuoteCancelType (298) 1, but QuoteCancel # had 4"),
    "cancel-all-quotes": (always(298, 1), "Expected QuoteCancelType (298) 3 or 4, but QuoteCancel # had 1"),
    "risk-trip": (
        client(cancel_quotes=lambda self, task: self.send("S", {117: "AGAIN", 55: task["symbol"]})),
        "Expected a QuoteCancel (Z) for ZC#, but Quote # came",
    ),
}
