"""What a FIX engine must do. Each check provokes the client if it has to, then returns on a pass or raises."""

from collections.abc import Awaitable, Callable

from gateways.fix.dialect import SESSION
from gateways.fix.faults import FaultKind
from gateways.ports import Way
from oxsim.certification.steps import Step
from oxsim.certification.transcript import Seen
from oxsim.certification.trial import Trial

_LIVENESS_ID = "TEST-"  # how the session layer's own TestReqIDs start
_PROMPTS_ALLOWED = 1  # so that one late Heartbeat is forgiven
_LONGEST_SILENCE = 3600
_KEEP_NUMBERS = ". In QuickFIX, set ResetOnLogon=N; the file from `oxsim config --quickfix` has Y"
_MAY_CHANGE_ON_RESEND = frozenset({9, 10, 43, 52, 97, 122, 369})


async def logon(trial: Trial, step: Step) -> None:
    trial.expected = "a Logon with ResetSeqNumFlag (141=Y)" if step.reset else "a Logon that keeps its sequence numbers"
    attempt: Seen | None = None
    async for message in trial.messages(across_logons=True):
        if message.type == "A" and not (message.from_venue or message.repeated):
            attempt = message
        elif attempt and message.type == "5" and attempt.wire.way is Way.GARBLED:
            raise trial.failure(f"the Logon was refused: {message.text}")
        elif attempt and message.type == "5":
            trial.instead = "the client did not try again after its Logon was refused"
        elif attempt and message.type == "A" and message.from_venue:
            if step.reset != (attempt.values.get(141) == "Y"):
                advice = "" if step.reset else _KEEP_NUMBERS
                raise trial.failure(f"{attempt} had ResetSeqNumFlag (141) {attempt.show(141)}{advice}")
            if not step.reset and message.number == 1:
                raise trial.failure(
                    f'the numbers restarted, as the session has reset = "{trial.session.settings.reset}"'
                )
            return


async def logout(trial: Trial, step: Step) -> None:
    trial.expected = "a Logout"
    if step.expect == "logout-reply":
        trial.expected = "a Logout in answer to the venue's"
        trial.skip_to_now()
        trial.inject(FaultKind.LOGOUT, text="Certification: answer with a Logout")
    elif step.expect == "low-number-logout":
        trial.expected = "a Logout, since the venue's MsgSeqNum (34) was too low"
        trial.skip_to_now()
        trial.inject(FaultKind.SEQUENCE_TOO_LOW)
    async for message in trial.messages():
        if message.from_client and message.type == "5":
            return


async def heartbeat(trial: Trial, _: Step) -> None:
    trial.expected, prompts = "an unprompted Heartbeat within HeartBtInt (108), which must be below the timeout", 0
    async for message in trial.messages():
        if message.from_client and message.type == "0" and 112 not in message.values:
            return
        prompts += message.from_venue and message.type == "1"
        if prompts > _PROMPTS_ALLOWED:
            raise trial.failure(f"the client stayed silent until the venue sent a TestRequest, {prompts} times")


async def test_reply(trial: Trial, _: Step) -> None:
    trial.skip_to_now()
    number = trial.session.numbers.next_out
    wanted = f"CERT-{number}"
    trial.expected = f"a Heartbeat with TestReqID (112) '{wanted}'"
    trial.inject(FaultKind.TEST_REQUEST, text=wanted)
    async for message in trial.messages():
        if message.wire.way is Way.RESENT and message.type == "4" and message.number <= number < message.whole(36):
            # The client was recovering, and a gap fill has told it to pass over the request.
            number = trial.session.numbers.next_out
            trial.inject(FaultKind.TEST_REQUEST, text=wanted)
        elif message.from_client and message.type == "0":
            given = message.values.get(112)
            if given == wanted:
                return
            trial.instead = f"{message} had TestReqID (112) {message.show(112)}"
            # A routine Heartbeat, or the answer to another request, may cross ours.
            if given is not None and not given.startswith(_LIVENESS_ID):
                raise trial.failure(trial.instead)


async def test_request(trial: Trial, _: Step) -> None:
    trial.expected = "a TestRequest once the venue had been silent for longer than HeartBtInt (108)"
    trial.skip_to_now()
    trial.inject(FaultKind.SILENCE, seconds=_LONGEST_SILENCE)
    async for message in trial.messages():
        if message.from_client and message.type == "1":
            trial.acceptor.clear_faults(trial.session.comp_id)
            return


async def resend_request(trial: Trial, _: Step) -> None:
    if not trial.missing:
        trial.expected = "the case to have left a gap"
        raise trial.failure("no message was withheld")
    first, last = min(trial.missing), max(trial.missing)
    trial.expected = f"a ResendRequest that covers MsgSeqNum {first}" + (f" to {last}" if last > first else "")
    async for message in trial.messages():
        if message.from_client and message.type == "2":
            begin, end = message.whole(7), message.whole(16)
            # An engine may ask in several pieces.
            trial.missing = [number for number in trial.missing if number < begin or 0 < end < number]
            if not trial.missing:
                return
            trial.instead = f"{message} asked for {begin} to {end or 'the end'}"
            if begin > min(trial.missing):
                raise trial.failure(trial.instead)


async def resend(trial: Trial, _: Step) -> None:
    trial.skip_to_now()
    sent = {m.number: m for m in trial.transcript.seen[trial.first :] if m.from_client and not m.repeated}
    number, last = min(sent), trial.session.numbers.next_in - 1
    trial.expected = f"messages {number} to {last} again, or gap fills for them, with PossDupFlag (43=Y)"
    trial.inject(FaultKind.RESEND_REQUEST, count=max(last + 1 - number, 1))
    async for message in trial.messages():
        if message.from_client and message.type == "4" and message.values.get(123) != "Y":
            raise trial.failure(f"{message} had no GapFillFlag (123=Y), which gives the messages up for lost")
        if not (message.from_client and message.repeated and message.number >= number):
            continue
        if message.number > number:
            raise trial.failure(f"{message} came when {number} was due")
        following = _check_gap_fill(trial, message, sent) if message.type == "4" else _check_copy(trial, message, sent)
        number, trial.instead = following, f"the resend stopped before {following}"
        if number > last:
            return


def _check_gap_fill(trial: Trial, message: Seen, sent: dict[int, Seen]) -> int:
    following = message.whole(36)
    if following <= message.number:
        raise trial.failure(f"{message} had NewSeqNo (36) {following}, which does not move on")
    if 122 not in message.values:
        trial.notes.append(f"{message} had no OrigSendingTime (122), which some venues refuse")
    if dropped := [m for m in sent.values() if message.number <= m.number < following and m.type not in SESSION]:
        trial.notes.append(
            f"{dropped[0]} was gap-filled, not sent again; a venue that had missed it would never get it"
        )
    return following


def _check_copy(trial: Trial, message: Seen, sent: dict[int, Seen]) -> int:
    if message.type in SESSION and message.type != "3":
        raise trial.failure(f"{message} was sent again, when a session message must be gap-filled")
    if original := sent.get(message.number):
        changed = {tag for tag, _ in set(original.pairs) ^ set(message.pairs)} - _MAY_CHANGE_ON_RESEND
        if changed:
            tag = min(changed)
            raise trial.failure(f"tag {tag} of {message} had changed from {original.show(tag)} to {message.show(tag)}")
    return message.number + 1


CHECKS: dict[str, Callable[[Trial, Step], Awaitable[None]]] = {
    "logon": logon,
    "logout": logout,
    "logout-reply": logout,
    "low-number-logout": logout,
    "heartbeat": heartbeat,
    "test-reply": test_reply,
    "test-request": test_request,
    "resend-request": resend_request,
    "resend": resend,
}
