"""Faults that a tester stages on one session. Some act at once on its connection; the others are armed and wait."""

from enum import StrEnum
from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from gateways.fix.settings import Printable
from gateways.ports import Journal

TABLE = "fix_faults"


class FaultKind(StrEnum):
    DISCONNECT = "disconnect"
    LOGOUT = "logout"
    SILENCE = "silence"
    SEQUENCE_TOO_LOW = "sequence-too-low"
    TEST_REQUEST = "test-request"
    RESEND_REQUEST = "resend-request"
    GAP = "gap"
    DUPLICATE = "duplicate"
    DELAY = "delay"
    GARBLED = "garbled"
    REFUSE_LOGON = "refuse-logon"
    THROTTLE = "throttle"


ARMED_KINDS = frozenset(
    {FaultKind.GAP, FaultKind.DUPLICATE, FaultKind.DELAY, FaultKind.GARBLED, FaultKind.REFUSE_LOGON, FaultKind.THROTTLE}
)


def _spelling(value: object) -> object:
    return value.lower().replace("_", "-") if isinstance(value, str) else value


class Fault(BaseModel):
    """A fault on one FIX session."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    kind: Annotated[FaultKind, BeforeValidator(_spelling)] = Field(description="What goes wrong.")
    count: int = Field(
        default=1,
        ge=1,
        le=10_000,
        description="Messages for gap, duplicate, delay, garbled and resend-request; Logons for refuse-logon; "
        "how far too low for sequence-too-low.",
    )
    seconds: float = Field(default=5, gt=0, le=3600, description="The length of a delay or a silence.")
    rate: int = Field(default=10, ge=1, le=1_000_000, description="Application messages a second under throttle.")
    text: Printable | None = Field(
        default=None, description="Text (58) for logout and refuse-logon; TestReqID (112) for test-request."
    )


class ArmedFaults:
    """One session's waiting faults, at most one of a kind, each with the count that remains."""

    def __init__(self, journal: Journal, comp_id: str, stored: list[str]) -> None:
        self._journal = journal
        self._comp_id = comp_id
        self.armed = {fault.kind: fault for fault in map(Fault.model_validate_json, stored)}
        self._second_began = float("-inf")
        self._taken_this_second = 0

    def arm(self, fault: Fault) -> None:
        self.armed[fault.kind] = fault
        self._keep()

    def clear(self) -> None:
        self.armed.clear()
        self._keep()

    def spend(self, kind: FaultKind) -> Fault | None:
        """Use up one of the fault's count, if it is armed."""
        fault = self.armed.pop(kind, None)
        if fault is not None:
            if fault.count > 1:
                self.armed[kind] = fault.model_copy(update={"count": fault.count - 1})
            self._keep()
        return fault

    def throttles(self, now: float) -> bool:
        """Count one application message, and say whether it is past the rate."""
        throttle = self.armed.get(FaultKind.THROTTLE)
        if throttle is None:
            return False
        if now - self._second_began >= 1:
            self._second_began, self._taken_this_second = now, 0
        self._taken_this_second += 1
        return self._taken_this_second > throttle.rate

    def _keep(self) -> None:
        self._journal.keep(TABLE, self._comp_id, [fault.model_dump_json() for fault in self.armed.values()] or None)
