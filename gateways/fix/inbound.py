"""What a logged-on client sends: checked, put in sequence, then answered here or passed to the application."""

from typing import TYPE_CHECKING

from gateways.fix import logon
from gateways.fix.application import Fields
from gateways.fix.codec import SECRET_TAGS, masked, quoted, reversed_route, whole_number
from gateways.fix.dialect import INBOUND, SESSION
from gateways.fix.dictionary import stock
from gateways.fix.envelope import (
    SP2,
    application_version_problem,
    clock_problem,
    comp_id_problem,
    duplicate_problem,
    too_low,
)
from gateways.fix.gaps import ANSWERED, Gap
from gateways.fix.host import Cause, log
from gateways.fix.problems import Problem, RejectReason
from gateways.fix.resend import Resend
from gateways.fix.session import Session
from gateways.fix.shapes import Shapes
from gateways.fix.validation import validator
from gateways.ports import Way, Wire

if TYPE_CHECKING:
    from gateways.fix.link import Link

MOST_PENDING_RESENDS = 200
_RECEIVED = Way.RECEIVED  # looking a member up on its enum is slow
_ANSWERED_HERE = frozenset({*SESSION, "j"})


class Inbound:
    def __init__(self, link: "Link", session: Session) -> None:
        self._link = link
        self.session = session
        self._host = session.host
        self._validator = validator(session.numbers.version)
        self._shapes = Shapes(self._validator.dictionary)
        self._max_skew = session.host.settings.max_clock_skew_seconds
        self.gap = Gap(session)

    def accept_logon(self, values: dict[int, str]) -> None:
        """The reply comes first, then the request for anything missed."""
        logon.reply(self.session, values)
        self._count_answered(int(values[34]))

    def receive(self, raw: bytes) -> None:
        """Raises GarbledError."""
        message = self._shapes.match(raw.decode("latin-1"))
        if message is None:
            return self._check(raw)
        session, host = self.session, self._host
        numbers, number, now = session.numbers, int(message.values[34]), host.real()
        host.record(Wire(session.comp_id, numbers.epoch, _RECEIVED, number, now, raw))
        host.counters.received += 1
        if number != numbers.next_in or clock_problem(message.values[52], now, self._max_skew):
            return self._sort_out(raw, message, number, None, now)
        session.expect(number + 1)
        return self._pass_on(message)

    def _check(self, raw: bytes) -> None:
        """A message of no known shape."""
        session, host, text = self.session, self._host, raw.decode("latin-1")
        message, problem = self._validator.read(text, session.settings.ignore_unknown_tags)
        number, secret = whole_number(message.values.get(34, "")), not SECRET_TAGS.isdisjoint(message.values)
        session.record(_RECEIVED, number or 0, masked(raw, self._validator.dictionary.length_tags) if secret else raw)
        host.counters.received += 1
        if problem is None and not secret and self._is_routine(message.values):
            self._shapes.learn(message, text)
        self._sort_out(raw, message, number, problem, host.real())

    def _is_routine(self, values: dict[int, str]) -> bool:
        """Whether a valid message is the application's, with only its number and time left to check.

        Each tag tested here has one routine value for a shape, so a shape made of routine messages matches no other.
        """
        return (
            (values[8], values[49], values[56])
            == (self.session.numbers.version, self.session.comp_id, self._host.comp_id)
            and values[35] in INBOUND
            and values[35] not in _ANSWERED_HERE
            and values.get(43, "N") == "N"
            and values.get(1128, SP2) == SP2
        )

    def _sort_out(self, raw: bytes, message: Fields, number: int | None, problem: Problem | None, now: int) -> None:
        """Every check of the header, and what the message's number calls for."""
        self._host.application.flush()
        session, host, values, numbers = self.session, self._host, message.values, self.session.numbers
        if values[8] != numbers.version:
            why = f"Incorrect BeginString (8) {quoted(values[8])}: this session is {numbers.version}"
            return self._link.expel(Cause.PROTOCOL_ERROR, why)
        if number is None or number < 0:
            return self._link.expel(Cause.PROTOCOL_ERROR, "MsgSeqNum (34) is missing or is not a whole number")
        fatal = None
        if values.get(49) != session.comp_id or values.get(56) != host.comp_id:
            fatal = comp_id_problem(values, session.comp_id, host.comp_id)
        if problem is None:
            fatal = fatal or clock_problem(values[52], now, self._max_skew)
            if values.get(43) == "Y" and (problem := duplicate_problem(values)):
                fatal = fatal or (problem if problem.reason is RejectReason.SENDING_TIME else None)
        if fatal is not None:
            if number == numbers.next_in:
                session.expect(number + 1)
            self._reject(values, fatal)
            return self._link.expel(Cause.PROTOCOL_ERROR, fatal.text)

        if values[35] in _ANSWERED_HERE and self._takes_any_number(values, number, problem):
            return None
        if number == numbers.next_in:
            return self._handle(message, number, problem)
        if number > numbers.next_in:
            return self.gap.hold(number, raw)
        if values.get(43) != "Y":
            return self._link.expel(Cause.NUMBER_TOO_LOW, too_low(numbers.next_in, number))
        return self._reject(values, problem) if problem else None

    def catch_up(self) -> bool:
        """Handle the early message whose turn has come, if there is one."""
        session, raw = self.session, self.gap.take()
        if raw == ANSWERED:
            session.expect(session.numbers.next_in + 1)
        elif raw is not None:
            message, problem = self._validator.read(raw.decode("latin-1"), session.settings.ignore_unknown_tags)
            if problem is None and message.values.get(43) == "Y":
                problem = duplicate_problem(message.values)
            self._handle(message, session.numbers.next_in, problem)
        return raw is not None

    def _takes_any_number(self, values: dict[int, str], number: int, problem: Problem | None) -> bool:
        """Act on the messages that cannot wait for their turn, and say whether this was one."""
        session, msg_type = self.session, values[35]
        if problem is not None:
            return False
        if msg_type == "4" and values.get(123) != "Y":
            self._move_on(values)
        elif msg_type == "2" and (number >= session.numbers.next_in or values.get(43) != "Y"):
            # Served at once: if both sides waited for their own gaps to fill, neither would.
            self._serve_resend(values)
            self._count_answered(number)
        elif msg_type == "5" and number > session.numbers.next_in:
            self._link.confirm_logout(values)  # the gap is asked for at the next logon
        elif msg_type == "A" and values.get(141) == "Y" and number == 1 and values.get(43) != "Y":
            session.restart()
            self.accept_logon(values)
        else:
            return False
        return True

    def _count_answered(self, number: int) -> None:
        if number == self.session.numbers.next_in:
            self.session.expect(number + 1)
        elif number > self.session.numbers.next_in:
            self.gap.hold(number, ANSWERED)

    def _handle(self, message: Fields, number: int, problem: Problem | None) -> None:
        values = message.values
        self.session.expect(number + 1)
        if 1128 in values and problem is None:
            problem = application_version_problem(values, 1128)
        if problem is None and values[35] not in _ANSWERED_HERE:
            return self._pass_on(message)
        self._host.application.flush()
        return self._reject(values, problem) if problem else self._answer(values[35], values)

    def _pass_on(self, message: Fields) -> None:
        session, host, values = self.session, self._host, message.values
        throttled = session.faults.throttles(host.steady()) if session.faults.armed else False
        try:
            host.application.receive(session, values[35], message, throttled)
        except Exception as error:
            host.application.flush()
            log.exception("FIX message failed", why=repr(error), session=session.comp_id)
            text = f"The venue failed on this message ({type(error).__name__}); its log has the cause"
            body = f"45={int(values[34])}\x01372={values[35]}\x01380=0\x0158={text}\x01"
            session.send("j", body, reversed_route(values))

    def _answer(self, msg_type: str, values: dict[int, str]) -> None:
        if msg_type == "1":
            self.session.send("0", f"112={values[112]}\x01", reversed_route(values))
        elif msg_type == "4":
            self._move_on(values)
        elif msg_type == "5":
            self._link.confirm_logout(values)
        elif msg_type == "A":
            fix = "only a Logon numbered 1 with ResetSeqNumFlag (141=Y) may follow"
            self._reject(values, Problem(RejectReason.OTHER, 35, "The session is already logged on", fix))
        elif msg_type in ("3", "j"):
            self._host.counters.client_rejects += 1
            said = " ".join(f"{tag}={values[tag][:200]}" for tag in (45, 372, 371, 373, 380, 58) if tag in values)
            self._link.warn("The client rejected a message", ascii(said)[1:-1])

    def _move_on(self, values: dict[int, str]) -> None:
        lowest = self.session.numbers.next_in
        if int(values[36]) >= lowest:
            self.session.expect(int(values[36]))
        else:
            fix = f"it cannot go back, so it must be at least {lowest}"
            self._reject(values, Problem(RejectReason.WRONG_VALUE, 36, f"NewSeqNo (36) is {values[36]}", fix))

    def _serve_resend(self, values: dict[int, str]) -> None:
        first, last, latest = int(values[7]), int(values[16]), self.session.numbers.next_out - 1
        if last in (0, 999_999):  # "all", the second as it was spelt before 4.2
            last = latest
        if not 1 <= first <= latest:
            fix = f"the messages sent are 1 to {latest}"
            problem = Problem(RejectReason.WRONG_VALUE, 7, f"BeginSeqNo (7) is {first}", fix)
        elif last < first:
            fix = "it must be 0 for all, or at least BeginSeqNo (7)"
            problem = Problem(RejectReason.WRONG_VALUE, 16, f"EndSeqNo (16) is {last}", fix)
        elif self._link.outbox.resends >= MOST_PENDING_RESENDS:
            wrong = f"{MOST_PENDING_RESENDS} ResendRequests are still being served, which is the limit"
            problem = Problem(RejectReason.OTHER, 35, wrong, "read their answers first")
        else:
            return self._link.outbox.resend(Resend(self.session, first, min(last, latest)))
        return self._reject(values, problem)

    def _reject(self, values: dict[int, str], problem: Problem) -> None:
        body = f"45={int(values[34])}\x01371={problem.tag}\x01"
        if values[35]:
            body += f"372={values[35][:32]}\x01"
        if stock(self.session.numbers.version).allows("3", 373, str(problem.reason)):
            body += f"373={problem.reason}\x01"
        self.session.send("3", f"{body}58={problem.text}\x01", reversed_route(values))
        self._host.counters.rejected += 1
        self._link.warn("FIX message rejected", problem.text)
