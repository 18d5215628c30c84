"""The `[fix]` table and the `[[sessions]]` entries of a configuration."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from gateways.addresses import Address, AddressSetting

NAME_RULE = "1 to 64 letters, digits or any of _ . - : @ + ~, starting with a letter, a digit or _"

_NAME = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_.:@+~-]{0,63}")
_FRACTION_DIGITS = {"seconds": 0, "milliseconds": 3, "microseconds": 6, "nanoseconds": 9}
_VERSIONS = {"42": "FIX.4.2", "44": "FIX.4.4", "T11": "FIXT.1.1", "50SP2": "FIXT.1.1"}


def is_name(text: str) -> bool:
    """Whether the text may be a CompID or a firm. Such names stand unescaped in URL paths and FIX fields."""
    return _NAME.fullmatch(text) is not None


def _name(text: str) -> str:
    if not is_name(text):
        raise ValueError(f"{text[:80]!r} is not a valid name: use {NAME_RULE}")
    return text


def _lower(value: object) -> object:
    return value.lower() if isinstance(value, str) else value


def _version(value: object) -> object:
    return _VERSIONS.get(re.sub(r"^FIX|[. ]", "", str(value).upper()), value)


def _printable(text: str) -> str:
    if not (text.isascii() and text.isprintable()):
        raise ValueError("use printable ASCII only")
    return text


Name = Annotated[str, AfterValidator(_name)]
NameOrEmpty = Annotated[str, AfterValidator(lambda text: text and _name(text))]
Printable = Annotated[str, Field(min_length=1, max_length=256), AfterValidator(_printable)]
Version = Annotated[Literal["FIX.4.2", "FIX.4.4", "FIXT.1.1"], BeforeValidator(_version)]


class _Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class SessionSettings(_Table):
    """One FIX session."""

    comp_id: Name = Field(description="The client's SenderCompID (49).")
    firm: Name = Field(default="", description="The firm that owns the session's orders. Default: its comp_id.")
    version: Version | None = Field(
        default=None,
        description='"FIX.4.2", "FIX.4.4", or "FIXT.1.1" for 5.0 SP2. Default: whichever the client logs on with.',
    )
    password: Printable | None = Field(
        default=None, repr=False, description="Required in Password (554) of the Logon, in any version."
    )
    reset: Annotated[Literal["daily", "logon", "never"], BeforeValidator(_lower)] = Field(
        default="daily",
        description='When sequence numbers restart: "daily" at a trading day\'s first Logon numbered 1, at every '
        '"logon", or "never". ResetSeqNumFlag (141=Y) always restarts them.',
    )
    cancel_on_disconnect: bool = Field(default=False, description="Cancel the session's orders when its logon ends.")
    extended_tags: bool = Field(default=False, description="Send tags and values outside the stock dictionary.")
    ignore_unknown_tags: bool = Field(
        default=False, description="Ignore, rather than reject, a tag that the message does not have in the dialect."
    )
    strict: bool = Field(default=False, description="Option orders need tags 167, 204 and 77, as at a real venue.")
    drop_copy: tuple[Name, ...] = Field(
        default=(), max_length=1000, description="Makes the session read-only, with a copy of these firms' reports."
    )
    sponsor: NameOrEmpty = Field(default="", description="The firm that sponsors this one's access.")
    traders: tuple[Printable, ...] = Field(
        default=(), max_length=1000, description="Authorized Traders, checked against SenderSubID (50)."
    )
    timestamp_precision: Annotated[
        Literal["seconds", "milliseconds", "microseconds", "nanoseconds"], BeforeValidator(_lower)
    ] = Field(
        default="milliseconds",
        description='Of the timestamps sent: "seconds", "milliseconds", "microseconds" or "nanoseconds".',
    )

    @model_validator(mode="before")
    @classmethod
    def _default_firm(cls, keys: Any) -> Any:
        if isinstance(keys, dict) and not keys.get("firm"):
            keys = {key: value for key, value in keys.items() if key != "firm"}
            # A bad comp_id is reported once, under its own key.
            if isinstance(comp_id := keys.get("comp_id"), str) and is_name(comp_id):
                keys["firm"] = comp_id
        return keys

    @property
    def fraction_digits(self) -> int:
        """Digits after the seconds in a timestamp."""
        return _FRACTION_DIGITS[self.timestamp_precision]


class TlsSettings(_Table):
    """TLS on the FIX port."""

    certificate: Path = Field(description="PEM file with the venue's certificate chain.")
    key: Path = Field(description="PEM file with its private key, without a passphrase.")
    client_ca: Path | None = Field(
        default=None, description="PEM file of authorities. If set, a client needs a certificate signed by one."
    )


class FixSettings(_Table):
    """The FIX port and its limits."""

    listen: AddressSetting = Field(default=Address("127.0.0.1", 9878), description="Where FIX clients connect.")
    accept_any: bool = Field(default=False, description="An unknown SenderCompID gets a session with the defaults.")
    tls: TlsSettings | None = Field(default=None, description="Serve TLS in place of plain TCP.")
    max_message_bytes: int = Field(
        default=256 * 1024, ge=512, le=2**26, description="The largest BodyLength (9). Past it: Logout and close."
    )
    logon_timeout_seconds: float = Field(
        default=10, gt=0, le=3600, description="A connection without a Logon is closed after this long."
    )
    max_connections: int = Field(default=1000, ge=1, description="Further connections are closed at once.")
    max_accepted_sessions: int = Field(
        default=1000, ge=0, description="Sessions that accept_any may make. Past it: Logout."
    )
    max_unread_bytes: int = Field(
        default=16 * 1024 * 1024,
        ge=64 * 1024,
        description="Output that one client may leave unread. Past it: close, and its reports wait for a resend.",
    )
    max_queued_bytes: int = Field(
        default=4 * 1024 * 1024,
        ge=0,
        description="Input kept for one client while a gap before it is filled. The rest is asked for again.",
    )
    max_clock_skew_seconds: int = Field(
        default=120, ge=0, description="How far SendingTime (52) may be from the real time. 0 turns the check off."
    )
    max_client_id_bytes: int = Field(
        default=64, ge=1, le=1024, description="The longest ClOrdID (11). Past it: an order reject."
    )
