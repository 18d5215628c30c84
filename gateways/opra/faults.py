"""Faults that a tester can stage on the feed, and the stream that suffers them."""

from collections import deque
from collections.abc import Callable
from typing import Literal

from msgspec import Struct
from pydantic import BaseModel, ConfigDict, Field

MOST_ARMED = 100


class FeedFault(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    kind: Literal["drop", "duplicate", "reorder", "reset"] = Field(
        description="Lose a block, send it twice, or send it after the one that follows; or reset the sequence numbers."
    )
    stream: Literal["a", "b", "tcp"] = Field("a", description="The stream that suffers. A reset reaches all of them.")
    count: int = Field(1, ge=1, le=10_000, description="How many of the stream's next blocks are hit, on each line.")
    line: int | None = Field(None, description="The line, from 1. Every line when absent.")
    to: int = Field(1, ge=1, le=2**32 - 1, description="A reset's new number: 1, or one above any sent.")


class Armed(Struct):
    stream: str
    kind: str
    left: int


class Stream:
    """One copy of a line. Armed faults hit its numbered blocks in turn, oldest fault first."""

    def __init__(self, transmit: Callable[[bytes], None]) -> None:
        self.armed: deque[Armed] = deque()
        self._transmit = transmit
        self._held: bytes | None = None

    def send(self, block: bytes) -> None:
        if self._held is not None:
            self.overtake(block)
        elif not self.armed:
            self._transmit(block)
        else:
            fault = self.armed[0]
            fault.left -= 1
            if not fault.left:
                self.armed.popleft()
            if fault.kind == "duplicate":
                self._transmit(block)
                self._transmit(block)
            elif fault.kind == "reorder":
                self._held = block

    def overtake(self, block: bytes) -> None:
        """Send a block untouched by faults, and then the one held back, if any."""
        self._transmit(block)
        if self._held is not None:
            held, self._held = self._held, None
            self._transmit(held)
