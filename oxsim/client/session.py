"""The client's side of a FIX session: logon, sequence numbers, heartbeats and resends.

There is no thread. The session reads, answers and sends heartbeats only while a call waits: `poll`,
`wait_for`, `wait_until` or `sync`. Each thing that a FIX engine must do is one `on_...` method, so a
subclass can change or break exactly one.
"""

import ssl
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from typing import Self

from oxsim.client.connection import Connection
from oxsim.client.errors import ClientError, DisconnectedError, LogonRefusedError, NoAnswerError
from oxsim.client.message import FIX42, FIXT11, Message, Tags, begin_string, fields_of, timestamp

HEARTBEAT, TEST_REQUEST, RESEND_REQUEST, REJECT, SEQUENCE_RESET, LOGOUT, LOGON = "012345A"

_GAP_FILLED = frozenset((HEARTBEAT, TEST_REQUEST, RESEND_REQUEST, SEQUENCE_RESET, LOGOUT, LOGON))
_HEADER_TAGS = frozenset((8, 34, 43, 49, 50, 52, 56, 57, 97, 115, 116, 122, 128, 129, 142, 143, 144, 145, 369, 1128))
_SYNC = "SYNC"


class FixSession:
    def __init__(
        self,
        comp_id: str,
        address: str = "127.0.0.1:9878",
        *,
        target: str = "OX",
        version: str = FIX42,
        password: str | None = None,
        heartbeat: int = 30,
        timeout: float = 10,
        tls: ssl.SSLContext | None = None,
    ) -> None:
        self.comp_id, self.address, self.target = comp_id, address, target
        self.version = begin_string(version)
        self.password, self.heartbeat, self.timeout, self.tls = password, heartbeat, timeout, tls
        self.next_out = self.next_in = 1
        self.logged_on = False
        self.inbox: list[Message] = []  # what was received, in sequence and once each
        self.received: list[Message] = []  # what was received, as it crossed the wire
        self.sent: dict[int, Message] = {}
        self._connection: Connection | None = None
        self._closed_because = "it has not logged on"
        self._unclaimed: list[Message] = []
        self._early: dict[int, Message | None] = {}  # beyond a gap; None if it was acted on at once
        self._asked_through = 0
        self._last_sent = self._last_heard = 0.0
        self._probing = self._leaving = False
        self._syncs = count(1)
        self._awaited_sync = ""

    def __enter__(self) -> Self:
        return self if self.logged_on else self.logon()

    def __exit__(self, *_: object) -> None:
        with suppress(ClientError):
            self.logout()

    @property
    def connected(self) -> bool:
        return self._connection is not None

    def connect(self) -> Self:
        """Open the socket without logging on."""
        self.drop()
        self._connection = Connection(self.address, self.timeout, self.tls)
        self._last_sent = self._last_heard = time.monotonic()
        return self

    def logon(self, tags: Tags = (), *, reset: bool = False) -> Self:
        """Connect and log on, going on from the last sequence numbers unless `reset` restarts both."""
        self.connect()
        if reset:
            self.next_out = self.next_in = 1
            self.sent.clear()
        fields = {98: 0, 108: self.heartbeat, 141: reset or None, 554: self.password}
        self.send(LOGON, fields, {1137: 9} if self.version == FIXT11 else (), tags)
        try:
            self.wait_until(lambda: self.logged_on, what="the answer to its Logon")
        except DisconnectedError:
            raise LogonRefusedError(f"{self.comp_id} could not log on: {self._closed_because}") from None
        except NoAnswerError:
            self.drop()
            raise
        return self

    def logout(self, text: str | None = None) -> None:
        """Send a Logout, wait for the venue's, and close."""
        try:
            if self.logged_on:
                self._leaving = True
                self.send(LOGOUT, {58: text})
                self.wait_until(lambda: not self.connected, what="the answer to its Logout")
        finally:
            self.drop()

    def drop(self, why: str = "it closed its connection") -> None:
        """Close the socket without a Logout."""
        if self._connection:
            self._connection.close()
            self._connection, self._closed_because = None, why
        self.logged_on = self._probing = self._leaving = False
        self._early.clear()
        self._asked_through = 0

    def compose(self, msg_type: str, *parts: Tags) -> Message:
        """The next message. Header tags among the parts go to the header, and replace its own."""
        fields = fields_of(*parts)
        header = {8: self.version, 35: msg_type, 34: self.next_out, 49: self.comp_id, 56: self.target, 52: timestamp()}
        header.update(field for field in fields if field[0] in _HEADER_TAGS)
        return Message(header, [field for field in fields if field[0] not in _HEADER_TAGS])

    def send(self, msg_type: str, *parts: Tags) -> Message:
        """Number, keep and send a message of any type."""
        self._live()
        message = self.compose(msg_type, *parts)
        data = message.encode()
        self.sent[self.next_out] = message
        self.next_out += 1
        self.send_bytes(data)
        return message

    def send_bytes(self, data: bytes) -> None:
        """Write anything at all, without touching the sequence numbers."""
        self._last_sent = time.monotonic()
        # After a failed write, reading still finds the venue's last words and then the end of the stream.
        with suppress(ConnectionError, ssl.SSLError):
            try:
                self._live().write(data)
            except TimeoutError:
                self.drop("the venue stopped reading")
                self._live()

    def poll(self, timeout: float = 0) -> Message | None:
        """Handle the next message, and return it; None if none came in time or the connection ended."""
        deadline = time.monotonic() + timeout
        self._live()
        while self._connection:
            try:
                message = self._connection.read(min(deadline - time.monotonic(), 0.25))
            except OSError as error:
                self.drop(error.strerror or str(error))
                break
            if isinstance(message, Message):
                self._last_heard, self._probing = time.monotonic(), False
                self._receive(message)
            elif message is not None:
                self.on_garbled(message)
            self._keep_alive()
            if isinstance(message, Message):
                return message
            if time.monotonic() >= deadline:
                break
        return None

    def wait_until(self, done: Callable[[], object], timeout: float | None = None, what: str = "a condition") -> None:
        """Handle messages until `done()` is true."""
        timeout = self.timeout if timeout is None else timeout
        deadline = time.monotonic() + timeout
        while not done():
            left = deadline - time.monotonic()
            if left < 0:
                last = self.received[-1] if self.received else "nothing"
                raise NoAnswerError(f"{self.comp_id} waited {timeout:g} s for {what}; last received: {last}")
            self.poll(left)

    def wait_for(self, match: Tags | Callable[[Message], object] = (), timeout: float | None = None) -> Message:
        """The oldest message with these tags, or that the function accepts, that no `wait_for` has returned."""
        accepts = match if callable(match) else lambda message: message.has(match)
        position = 0

        def found() -> bool:
            nonlocal position
            while position < len(self._unclaimed) and not accepts(self._unclaimed[position]):
                position += 1
            return position < len(self._unclaimed)

        self.wait_until(found, timeout, "a matching message" if callable(match) else f"a message with {match}")
        return self._unclaimed.pop(position)

    def sync(self) -> None:
        """Return once the venue has handled all that was sent, and all that it said before has been read."""
        self._ask_to_sync()
        self.wait_until(lambda: not self._awaited_sync, what="the answer to a TestRequest")

    def on_application(self, message: Message) -> None:
        """An application message or a Reject, in sequence and once."""

    def on_garbled(self, raw: bytes) -> None:
        """Ignored, as FIX requires: the next message shows the gap."""

    def on_duplicate(self, message: Message) -> None:
        """A PossDup whose number was seen before: ignored."""

    def on_test_request(self, message: Message) -> None:
        self.send(HEARTBEAT, {112: message.get(112) or None})

    def on_heartbeat_due(self) -> None:
        self.send(HEARTBEAT)

    def on_silence(self) -> None:
        """The venue has said nothing for longer than the heartbeat interval."""
        self.send(TEST_REQUEST, {112: timestamp()})

    def on_gap(self, first: int, last: int) -> None:
        self.send(RESEND_REQUEST, {7: first, 16: 0})

    def on_sequence_too_low(self, message: Message) -> None:
        why = f"MsgSeqNum too low, expecting {self.next_in} but received {message.number}"
        self.send(LOGOUT, {58: why})
        self.drop(f"the venue's {why}")

    def on_sequence_reset(self, message: Message) -> None:
        self.next_in = max(self.next_in, int(message[36]))

    def on_logout(self, message: Message) -> None:
        if self.logged_on and not self._leaving:
            self.send(LOGOUT)
        self.drop(message.text or "the venue sent a Logout")

    def on_resend_request(self, message: Message) -> None:
        """Send application messages again, and fill the gaps between them."""
        number, last = int(message[7]), min(int(message[16]) or self.next_out, self.next_out - 1)
        kept = [n for n, sent in sorted(self.sent.items()) if number <= n <= last and sent.type not in _GAP_FILLED]
        for following in (*kept, last + 1):
            if following > number:
                self.fill_gap(number, following)
            if following <= last:
                self.resend(self.sent[following])
            number = following + 1

    def resend(self, message: Message) -> None:
        body = [(tag, value) for tag, value in message if tag != 35]
        self.send_bytes(self.compose(message.type, body, {43: True, 52: timestamp(), 122: message[52]}).encode())

    def fill_gap(self, first: int, following: int) -> None:
        fields = {34: first, 43: True, 122: timestamp(), 123: True, 36: following}
        self.send_bytes(self.compose(SEQUENCE_RESET, fields).encode())

    def _live(self) -> Connection:
        if self._connection is None:
            raise DisconnectedError(f"{self.comp_id} is not connected: {self._closed_because}")
        return self._connection

    def _ask_to_sync(self) -> None:
        self._awaited_sync = f"{_SYNC}{next(self._syncs)}"
        self.send(TEST_REQUEST, {112: self._awaited_sync})

    def _keep_alive(self) -> None:
        if not (self.logged_on and self.heartbeat):
            return
        now = time.monotonic()
        if self._probing and now - self._last_heard > self.heartbeat * 1.2 + 1:
            self.drop("the venue did not answer a TestRequest")
        elif now - self._last_heard > self.heartbeat * 1.2 + 1:
            self._last_heard, self._probing = now, True
            self.on_silence()
        elif now - self._last_sent >= self.heartbeat:
            self._last_sent = now
            self.on_heartbeat_due()

    def _receive(self, message: Message) -> None:
        self.received.append(message)
        number = message.number
        if message.type == LOGON and message.get(141) == "Y":
            self.next_in = number
        # A refusal is outside the session's numbering, and so is a SequenceReset that is not a gap fill.
        refusal = message.type == LOGOUT and not self.logged_on
        if refusal or (message.type == SEQUENCE_RESET and message.get(123) != "Y"):
            self._deliver(message)
        elif number < self.next_in:
            (self.on_duplicate if message.get(43) == "Y" else self.on_sequence_too_low)(message)
        elif number > self.next_in and message.type in (LOGON, LOGOUT, RESEND_REQUEST):
            # Waiting for the gap to close first would leave both sides waiting.
            self._early[number] = None
            self._deliver(message)
        else:
            self._early.setdefault(number, message)
        self._catch_up()

    def _catch_up(self) -> None:
        # A gap fill may pass over messages that did arrive, early. They are still delivered.
        while self._early and (number := min(self._early)) <= self.next_in:
            self.next_in = max(self.next_in, number + 1)
            if (message := self._early.pop(number)) is not None:
                self._deliver(message)
        if self._early and self.next_in > self._asked_through:
            self._asked_through = min(self._early)
            self.on_gap(self.next_in, self._asked_through - 1)

    def _deliver(self, message: Message) -> None:
        if message.type == HEARTBEAT and message.get(112).startswith(_SYNC):
            if message[112] == self._awaited_sync:
                self._awaited_sync = ""
            return
        self.inbox.append(message)
        self._unclaimed.append(message)
        if message.type == LOGON:
            self.logged_on = True
        elif message.type == LOGOUT:
            self.on_logout(message)
        elif message.type == TEST_REQUEST:
            self.on_test_request(message)
        elif message.type == SEQUENCE_RESET:
            self.on_sequence_reset(message)
        elif message.type == RESEND_REQUEST:
            self.on_resend_request(message)
            # The gap fill has just passed over the TestRequest that `sync` waits on.
            if self._awaited_sync:
                self._ask_to_sync()
        elif message.type != HEARTBEAT:
            self.on_application(message)
