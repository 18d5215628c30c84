"""One case in progress: its place in the transcript, and what the steps so far have established."""

from collections import deque
from collections.abc import AsyncIterator

from exchange.instruments import class_of
from gateways.fix.acceptor import Acceptor
from gateways.fix.dialect import SESSION
from gateways.fix.faults import Fault, FaultKind
from gateways.fix.session import Session
from gateways.ports import Way
from oxsim.certification.arena import Arena
from oxsim.certification.ledger import Entered, Ledger
from oxsim.certification.transcript import CaseFailedError, Seen, Transcript
from oxsim.venue import Venue

_REQUESTS = frozenset({"D", "AB", "F", "G", "AC", "H", "q", "S", "i", "Z", "e"})
_SYMBOL_TAGS = (55, 311, 600)


class Trial:
    def __init__(self, venue: Venue, acceptor: Acceptor, session: Session, arena: Arena) -> None:
        self.venue, self.acceptor, self.session, self.arena = venue, acceptor, session, arena
        self.transcript, self.ledger = Transcript(), Ledger(arena.symbol)
        self.entered: list[Entered] = []
        self.notes: list[str] = []
        self.missing: list[int] = []  # numbers that the client has not been sent, and has not yet asked for
        self.faulted = False
        self.expected = ""  # what the current step waits for
        self.instead = ""  # the nearest thing to it that has come
        self.first = 0  # where the case proper begins in the transcript, once the client is logged on
        self._next = 0  # the first message that can still answer a step
        self._requests: deque[Seen] = deque()
        self._numbers: set[tuple[int, int]] = set()

    def begin(self) -> None:
        deque(self.transcript.fresh(), 0)
        self.first = self._next = len(self.transcript.seen)

    def inject(self, kind: FaultKind, **details: object) -> None:
        self.faulted = True
        self.acceptor.inject(self.session.comp_id, Fault.model_validate({"kind": kind, **details}))

    def order(self, label: str | None) -> Entered:
        """The order with this label, or else the latest."""
        return next(order for order in reversed(self.entered) if label in (None, order.label))

    def failure(self, came: str) -> CaseFailedError:
        return CaseFailedError(f"Expected {self.expected}, but {came}")

    def catch_up(self) -> None:
        """Read what is new. Some things fail any case, whichever step it is at."""
        for message in self.transcript.fresh():
            if message.wire.way is Way.HELD:
                self.missing.append(message.number)
            if message.from_venue and message.type == "8":
                self.ledger.note(message)
            elif message.from_venue and message.type == "3":
                raise self.failure(f"the venue had to reject message {message.whole(45)}: {message.text}")
            elif message.wire.way is Way.GARBLED and message.type != "A":
                raise self.failure("a garbled message came: check its BodyLength (9) and CheckSum (10)")
            elif message.from_client and message.type in ("3", "j") and not message.repeated:
                raise self.failure(f"the client rejected the venue's message {message.whole(45)}: {message.text}")
            elif message.from_client and message.type not in SESSION:
                self._sort(message)

    def skip_to_now(self) -> None:
        """What came before the venue acted cannot be an answer to it."""
        self.catch_up()
        self._next = len(self.transcript.seen)

    async def messages(self, across_logons: bool = False) -> AsyncIterator[Seen]:
        """Each further message, in either direction."""
        while True:
            self.catch_up()
            while self._next < len(self.transcript.seen):
                self._next += 1
                yield self.transcript.seen[self._next - 1]
                self.catch_up()
            await self._wait(across_logons)

    async def request(self) -> Seen:
        """The client's next request in the case's class, once the venue has dealt with it."""
        self.catch_up()
        while not self._requests or self.session.numbers.next_in <= self._requests[0].number:
            await self._wait()
            self.catch_up()
        self._next = max(self._next, self._requests[0].index + 1)
        return self._requests.popleft()

    async def _wait(self, across_logons: bool = False) -> None:
        if not (self.session.logged_on or across_logons):
            ended = self.session.numbers.last_disconnection
            raise self.failure(f"the logon ended: {ended.text if ended else 'it never began'}")
        await self.transcript.wait()

    def _sort(self, message: Seen) -> None:
        """Other business may go on beside a case, and a message that is sent again counts once."""
        key = message.wire.epoch, message.number
        if key in self._numbers or (message.repeated and self._is_old(message)):
            return
        self._numbers.add(key)
        if message.type in _REQUESTS and self._concerns_the_case(message):
            self._requests.append(message)
        else:
            self.instead = f"{message} came, with Symbol (55) {message.show(55)}"

    def _is_old(self, message: Seen) -> bool:
        new = (seen.number for seen in self.transcript.seen if seen.from_client and not seen.repeated)
        return message.number < next(new, self.session.numbers.next_in)

    def _concerns_the_case(self, message: Seen) -> bool:
        symbols = {class_of(value) for tag, value in message.pairs if tag in _SYMBOL_TAGS}
        names = {message.values.get(tag) for tag in (11, 37, 41)}
        known = any(names & {order.order_id, order.first_id, order.client_id} for order in self.ledger.orders.values())
        everywhere = message.values.get(298) == "4" or message.values.get(530) == "7"
        return self.arena.symbol in symbols or known or everywhere or not symbols
