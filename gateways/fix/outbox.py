"""What one connection is about to send, in order.

Bytes reach the port only after the commit of the turn that released them, in one write. A resend or a
pause holds back whatever is added after it. The exception is a Heartbeat or TestRequest that has waited
a second behind a resend: then the new messages go ahead, still in order among themselves, and the
client queues them as it does any that come early.
"""

from collections import deque
from typing import NamedTuple, Protocol

from gateways.fix.host import Host
from gateways.fix.resend import Resend

_PATIENCE_SECONDS = 1.0
_URGENT = (b"35=0", b"35=1")


class Port(Protocol):
    """A socket, as the session layer needs it. No method may call back into the link."""

    def write(self, data: bytes) -> None: ...

    def unread(self) -> int:
        """Bytes written that the network has not yet taken."""

    def close(self) -> None:
        """Close once the client has had what was written."""


class _Pause(NamedTuple):
    until: float


def resend_window(max_unread_bytes: int) -> int:
    """A resend goes on only while less than this is unread, and adds about this much at a time."""
    return min(max_unread_bytes // 4, 64 * 1024)


class Outbox:
    def __init__(self, host: Host, port: Port) -> None:
        self._host = host
        self._port = port
        self._window = resend_window(host.settings.max_unread_bytes)
        self._ready: list[bytes] = []
        self.waiting: deque[bytes | Resend | _Pause] = deque()
        self._waiting_bytes = 0
        self._urgent_since: float | None = None
        self.last_added = host.steady()  # resent messages aside

    @property
    def unread(self) -> int:
        return self._port.unread() + self._waiting_bytes

    @property
    def paused(self) -> bool:
        return bool(self.waiting) and isinstance(self.waiting[0], _Pause)

    @property
    def resends(self) -> int:
        return sum(isinstance(item, Resend) for item in self.waiting)

    def add(self, raw: bytes) -> None:
        if self.waiting:
            self.last_added = self._host.steady()
            self.waiting.append(raw)
            self._waiting_bytes += len(raw)
            if self._urgent_since is None and raw.split(b"\x01", 3)[2] in _URGENT:
                self._urgent_since = self.last_added
            return
        if not self._ready:
            self.last_added = self._host.steady()
            self._host.journal.after_commit(self._speak)
        self._ready.append(raw)

    def resend(self, resend: Resend) -> None:
        self.waiting.append(resend)

    def pause(self, seconds: float) -> None:
        self.waiting.append(_Pause(self._host.steady() + seconds))

    def drop_resends(self) -> None:
        self.waiting = deque(item for item in self.waiting if not isinstance(item, Resend))

    def drop_pauses(self) -> None:
        self.waiting = deque(item for item in self.waiting if not isinstance(item, _Pause))

    def advance(self) -> bool:
        """Release what may go now, with one slice of a resend at most. True if more could go at once."""
        now, sliced = self._host.steady(), False
        if self._urgent_since is not None and now - self._urgent_since >= _PATIENCE_SECONDS:
            self._overtake()
        while self.waiting:
            item = self.waiting[0]
            if isinstance(item, bytes):
                self._waiting_bytes -= len(item)
                self._release([item])
            elif isinstance(item, _Pause):
                if now < item.until:
                    return False
            elif self._port.unread() > self._window:
                return False
            elif sliced:
                return True
            else:
                self._release(item.take(self._window))
                sliced = True
                if not item.done:
                    return True
            self.waiting.popleft()
        self._urgent_since = None
        return False

    def close(self) -> None:
        """Send what is left, cutting a long resend short, and close."""
        self.drop_pauses()
        self.advance()
        self.drop_resends()
        self.advance()
        self._host.journal.after_commit(self._speak_and_close)

    def _overtake(self) -> None:
        resends = []
        while self.waiting and not isinstance(item := self.waiting[0], _Pause):
            self.waiting.popleft()
            if isinstance(item, Resend):
                resends.append(item)
            else:
                self._waiting_bytes -= len(item)
                self._release([item])
        self.waiting.extendleft(reversed(resends))
        self._urgent_since = None

    def _release(self, messages: list[bytes]) -> None:
        if messages and not self._ready:
            self._host.journal.after_commit(self._speak)
        self._ready += messages

    def _speak(self) -> None:
        if self._ready:
            data = b"".join(self._ready)
            self._ready.clear()
            self._port.write(data)

    def _speak_and_close(self) -> None:
        self._speak()
        self._port.close()
