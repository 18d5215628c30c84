"""The `[feed]` table of a venue's configuration."""

from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from gateways.addresses import Address, AddressSetting

MOST_LINES = 96


def check_destination(address: Address) -> Address:
    if ":" in address.host:
        raise ValueError(f"{address} is IPv6, and the feed's datagrams are IPv4")
    if not address.port:
        raise ValueError(f"{address} needs a port from 1 to 65535")
    return address


def _check_word(text: str) -> str:
    if not (0 < len(text) <= 64 and all("!" <= character <= "~" for character in text)):
        raise ValueError("it must be 1 to 64 ASCII characters, without spaces")
    return text


Destination = Annotated[AddressSetting, AfterValidator(check_destination)]
Word = Annotated[str, AfterValidator(_check_word)]


class LineSettings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    a: Destination = Field(description="Where stream A goes: a multicast group, a unicast address or a host name.")
    b: Destination | None = Field(None, description="Where stream B, a copy of A, goes. Off when absent.")
    replay_a: Destination | None = Field(
        None, description="Where retransmitted blocks go. With no replay destination they go to `a` and `b`."
    )
    replay_b: Destination | None = Field(None, description="Where a copy of the retransmitted blocks goes.")

    def destinations(self) -> dict[str, Address]:
        """Those that are set, by key."""
        return {key: address for key, address in self if address is not None}


class RetransmissionSettings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    listen: AddressSetting = Field(Address("127.0.0.1", 9881), description="Where requests are taken, over TCP.")
    user: Word = Field("oxsim", description="The user that a request must name.")
    password: Word = Field("oxsim", repr=False, description="The password that a request must give.")
    kept_blocks: int = Field(20_000, ge=1, le=1_000_000, description="Recent blocks that each line can send again.")
    max_request: int = Field(10_000, ge=1, le=100_000, description="Messages that one request may ask for.")
    max_waiting: int = Field(100, ge=1, le=1000, description="Accepted requests that may wait their turn.")
    max_connections: int = Field(20, ge=1, le=1000, description="Request connections open at once.")
    rate: int = Field(20_000, ge=1, le=1_000_000, description="Messages retransmitted a second, over all lines.")


class FeedSettings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    lines: tuple[LineSettings, ...] = Field(
        (LineSettings(a=Address("239.192.79.1", 45001), b=Address("239.192.80.1", 45101)),),
        min_length=1,
        max_length=MOST_LINES,
        description="The feed's lines, numbered from 1. Each class stays on one of them.",
    )
    interface: str = Field(
        "127.0.0.1",
        min_length=1,
        max_length=253,
        description="Where multicast is sent and joined: a local IPv4 address, a host name that has one, "
        "an interface name such as eth0 (Linux), or 0.0.0.0 for the system's choice.",
    )
    ttl: int = Field(
        0, ge=0, le=255, description="Multicast time to live. 0 keeps it on this machine; 1, on its network."
    )
    heartbeat_seconds: float = Field(5, ge=0.01, le=10, description="Real seconds between Line Integrity messages.")
    tcp: AddressSetting | None = Field(None, description="Where the same blocks are served over TCP. Off when absent.")
    max_tcp_readers: int = Field(100, ge=1, le=10_000, description="TCP readers connected at once.")
    max_tcp_unread: int = Field(
        16 * 1024 * 1024, ge=1000, description="Bytes that a TCP reader may leave unread before it is dropped."
    )
    retransmission: RetransmissionSettings | None = Field(
        None, description="The retransmission service. Off when absent."
    )
