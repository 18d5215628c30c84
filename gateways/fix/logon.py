"""Judges a connection's first message. A refusal changes nothing that is stored."""

import hmac

from gateways.fix.codec import frame, quoted, reversed_route, whole_number
from gateways.fix.dictionary import FIXT11, VERSIONS
from gateways.fix.envelope import SP2, application_version_problem, clock_problem, too_low
from gateways.fix.host import Host
from gateways.fix.problems import Problem
from gateways.fix.roster import Origin, Roster
from gateways.fix.session import Session
from gateways.fix.settings import NAME_RULE, SessionSettings, is_name
from gateways.fix.timestamps import Stamper

_LONGEST_HEARTBEAT_SECONDS = 86_400


class LogonRefusedError(Exception):
    def __init__(self, why: str, logout_number: int = 1) -> None:
        super().__init__(why)
        self.logout_number = logout_number  # only a client that has shown who it is learns our sequence number


def admit(host: Host, roster: Roster, values: dict[int, str], problem: Problem | None) -> Session:
    """The session that the Logon may have, made if `accept_any` allows. Raises LogonRefusedError."""
    if why := _fault_in_message(host, values, problem):
        raise LogonRefusedError(why)
    session = roster.sessions.get(values[49]) or _new_session(host, roster, values[49])
    settings, numbers = session.settings, session.numbers

    if settings.password is not None:
        given = values.get(554, "").encode("latin-1")
        if not hmac.compare_digest(given, settings.password.encode()):
            raise LogonRefusedError(f"Password (554) is {'wrong' if given else 'missing'}")
    if settings.version not in (None, values[8]):
        raise LogonRefusedError(f"BeginString (8) is {values[8]}, and this session is set to {settings.version}")
    if _restarts(session, values):
        return session
    advice = "send ResetSeqNumFlag (141=Y) with MsgSeqNum (34) 1 to start again"
    if values[8] != numbers.version and numbers.version_settled:
        why = f"BeginString (8) is {values[8]}, and this session's stored messages are in {numbers.version}: {advice}"
        raise LogonRefusedError(why, numbers.next_out)
    if int(values[34]) < numbers.next_in:
        why = f"{too_low(numbers.next_in, int(values[34]))}: carry on from {numbers.next_in}, or {advice}"
        raise LogonRefusedError(why, numbers.next_out)
    return session


def settle_numbers(session: Session, values: dict[int, str]) -> None:
    """Apply an admitted Logon's version and reset."""
    if _restarts(session, values):
        session.restart()
    session.adopt(values[8])
    session.numbers.version_settled = True


def reply(session: Session, values: dict[int, str]) -> None:
    body = f"98=0\x01108={int(values[108])}\x01"
    if values.get(141) == "Y":
        body += "141=Y\x01"
    if values[8] == FIXT11:
        body += f"1137={SP2}\x01"
    session.send("A", body, reversed_route(values))


def refusal(host: Host, values: dict[int, str], error: LogonRefusedError) -> bytes:
    """A Logout addressed as the client expects, even wrongly, so that its engine shows the text."""
    sender, target = values.get(56) or host.comp_id, values.get(49) or "UNKNOWN"
    now = Stamper(3).stamp(host.real())
    head = f"35=5\x0134={error.logout_number}\x0149={sender}\x0156={target}\x0152={now}\x01"
    return frame(values[8], f"{head}{reversed_route(values)}58={error}\x01")


def _fault_in_message(host: Host, values: dict[int, str], problem: Problem | None) -> str:
    if values[8] not in VERSIONS:
        return f"BeginString (8) is {quoted(values[8])}: use one of {', '.join(VERSIONS)}"
    if values[35] != "A":
        return f"MsgType (35) is {quoted(values[35])}: the first message must be a Logon (A)"
    problem = problem or clock_problem(values[52], host.real(), host.settings.max_clock_skew_seconds)
    if problem is None and values[8] == FIXT11:
        problem = application_version_problem(values, 1137)
    if problem is not None:
        return problem.text
    if values[56] != host.comp_id:
        return f"TargetCompID (56) is {quoted(values[56])}: this venue is {host.comp_id}"
    if not whole_number(values[34]):
        return f"MsgSeqNum (34) is {values[34]}: sequence numbers start at 1"
    if values[98] != "0":
        return f"EncryptMethod (98) is {values[98]}: use 0 (none)"
    if not 0 <= int(values[108]) <= _LONGEST_HEARTBEAT_SECONDS:
        return f"HeartBtInt (108) is {values[108]}: use 0 to {_LONGEST_HEARTBEAT_SECONDS} seconds"
    return ""


def _new_session(host: Host, roster: Roster, comp_id: str) -> Session:
    name, limit = f"SenderCompID (49) {quoted(comp_id)}", host.settings.max_accepted_sessions
    if not host.settings.accept_any:
        raise LogonRefusedError(f"{name} has no session here: add it to [[sessions]], or set accept_any in [fix]")
    if not is_name(comp_id):
        raise LogonRefusedError(f"{name} cannot name a session: use {NAME_RULE}")
    if roster.count(Origin.ACCEPT_ANY) >= limit:
        raise LogonRefusedError(f"{name} is new, and accept_any has made its {limit} sessions (max_accepted_sessions)")
    return roster.add(SessionSettings(comp_id=comp_id), Origin.ACCEPT_ANY)


def _restarts(session: Session, values: dict[int, str]) -> bool:
    if values.get(141) == "Y" or session.settings.reset == "logon":
        return True
    # A client that carries its numbers into a new day is let carry on, so that it can fetch what it missed.
    is_new_day = session.host.venue.day > session.numbers.restarted_on
    return session.settings.reset == "daily" and is_new_day and int(values[34]) == 1
