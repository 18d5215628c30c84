"""Where the session layer meets the messages that it carries.

Text is Latin-1 throughout, so that every byte a client sends comes back unchanged.
"""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Protocol

from msgspec import Struct

if TYPE_CHECKING:
    from gateways.fix.dictionary import Dictionary
    from gateways.fix.settings import SessionSettings


class Shape(Struct, eq=False):
    """Messages that share one have the same tags and groups, and differ only in the values of these."""

    varying: tuple[int, ...]


class Fields(Struct, gc=False):
    """Values by tag, to be read and never changed. A repeating group's entries are under the tag that counts them."""

    values: dict[int, str]
    groups: dict[int, list["Fields"]] = {}
    shape: Shape | None = None


class Counterparty(Protocol):
    """A FIX session as the application sees it, connected or not."""

    @property
    def settings(self) -> "SessionSettings": ...

    @property
    def dictionary(self) -> "Dictionary":
        """What may be sent to it: the stock dictionary of its version, or the dialect if it takes extended tags."""

    @property
    def logged_on(self) -> bool: ...

    @property
    def next_id(self) -> str:
        """Names the next message sent. No other has that name, in any session or after any reset."""

    def send(self, msg_type: str, body: str, header: str = "") -> None:
        """Number and store a message, and send it after the commit if the client is there.

        `body` and `header` are whole fields, each ending in SOH; `header` holds routing tags.
        """


class Counterparties(Protocol):
    """Each mapping stays the same object as sessions come and go."""

    @property
    def sessions(self) -> Mapping[str, Counterparty]:
        """By CompID."""

    @property
    def trading(self) -> Mapping[str, Sequence[Counterparty]]:
        """Each firm's trading sessions."""

    @property
    def copying(self) -> Mapping[str, Sequence[Counterparty]]:
        """The drop copy sessions that list each firm."""


class Application(Protocol):
    def receive(self, sender: Counterparty, msg_type: str, message: Fields, throttled: bool) -> None:
        """An application message, in sequence, header included, and valid under the dialect.

        A standard type that the dialect lacks comes too, with only its header checked.
        """

    def flush(self) -> None:
        """Send any answers that `receive` held back. It is called before the session layer says or does anything."""

    def disconnected(self, sender: Counterparty) -> None:
        """Its logon has ended, for whatever cause. One that a kill ended is reported at the next start."""

    def reset(self) -> None:
        """The sandbox has been reset."""
