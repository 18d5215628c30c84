"""Heartbeats, and noticing a client that has gone without closing."""

from gateways.fix.session import Session


class Liveness:
    def __init__(self, session: Session, interval: int, route: str, now: float) -> None:
        self._session = session
        self._interval = interval
        self._route = route
        self._grace = max(interval / 5, 0.5)  # for the client's own Heartbeat to arrive
        self._last_heard = now
        self._asked: float | None = None

    def heard(self, now: float) -> None:
        """Any well-formed message is a sign of life, whatever its number."""
        self._last_heard, self._asked = now, None

    def tick(self, now: float, last_sent: float) -> str:
        """Send what is due. Returns why the client is given up for dead, if it is."""
        if not self._interval:
            return ""
        # The wait runs from our TestRequest, so a stall of the venue's own never counts against the client.
        if self._asked is not None and now - self._asked >= self._interval:
            wrong = f"Nothing received for {now - self._last_heard:.0f} seconds, nor an answer to a TestRequest"
            return f"{wrong}: send a message at least every {self._interval} seconds, as HeartBtInt (108) agreed"
        if self._asked is None and now - self._last_heard >= self._interval + self._grace:
            self._asked = now
            self.test()
        elif now - last_sent >= self._interval and self._asked is None:
            self._session.send("0", "", self._route)
        return ""

    def test(self, request_id: str | None = None) -> None:
        self._session.send("1", f"112={request_id or f'TEST-{self._session.numbers.next_out}'}\x01", self._route)
