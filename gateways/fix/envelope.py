"""Checks of a message's header that need more than the dialect: who sent it, when, and in what order."""

from gateways.fix.codec import quoted
from gateways.fix.dialect import describe
from gateways.fix.problems import Problem, RejectReason
from gateways.fix.timestamps import Stamper, epoch_seconds, is_later

SP2 = "9"  # as ApplVerID


def too_low(expected: int, received: int) -> str:
    # Some engines read the expected number out of these very words.
    return f"MsgSeqNum too low, expecting {expected} but received {received}"


def comp_id_problem(values: dict[int, str], sender: str, target: str) -> Problem | None:
    """A CompID that is missing or empty is left to validation."""
    for tag, expected in ((49, sender), (56, target)):
        if (given := values.get(tag)) and given != expected:
            wrong = f"{describe(tag)} is {quoted(given)}"
            return Problem(RejectReason.COMP_ID, tag, wrong, f"on this session it must be {expected}")
    return None


def clock_problem(sending_time: str, now: int, max_skew_seconds: int) -> Problem | None:
    sent = epoch_seconds(sending_time[:17])
    if not max_skew_seconds or (sent is not None and -max_skew_seconds <= sent - now // 10**9 < max_skew_seconds):
        return None
    wrong = f"SendingTime (52) is {quoted(sending_time)}, and the time here is {Stamper(0).stamp(now)}"
    return Problem(RejectReason.SENDING_TIME, 52, wrong, f"send UTC, right to within {max_skew_seconds} seconds")


def duplicate_problem(values: dict[int, str]) -> Problem | None:
    """For a valid message with PossDupFlag. Many engines leave OrigSendingTime out of a gap fill."""
    if 122 not in values:
        if values[35] == "4":
            return None
        fix = "it is required with PossDupFlag (43=Y)"
        return Problem(RejectReason.MISSING_TAG, 122, "OrigSendingTime (122) is missing", fix)
    if is_later(values[122], values[52]):
        wrong = "OrigSendingTime (122) is later than SendingTime (52)"
        return Problem(RejectReason.SENDING_TIME, 122, wrong, "give the time at which the message was first sent")
    return None


def application_version_problem(values: dict[int, str], tag: int) -> Problem | None:
    if values[tag] in (SP2, "FIX.5.0SP2"):
        return None
    wrong = f"{describe(tag)} is {quoted(values[tag])}"
    return Problem(RejectReason.APPLICATION_VERSION, tag, wrong, f"FIXT.1.1 carries only {SP2} (FIX 5.0 SP2) here")
