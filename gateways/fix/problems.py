"""Why a message gets a session-level Reject."""

from enum import IntEnum
from typing import NamedTuple


class RejectReason(IntEnum):
    """SessionRejectReason (373). Those above 11 are left out of a 4.2 Reject."""

    INVALID_TAG = 0
    MISSING_TAG = 1
    TAG_NOT_IN_MESSAGE = 2
    EMPTY_VALUE = 4
    WRONG_VALUE = 5
    WRONG_FORMAT = 6
    COMP_ID = 9
    SENDING_TIME = 10
    INVALID_MSG_TYPE = 11
    REPEATED_TAG = 13
    TAG_OUT_OF_ORDER = 14
    GROUP_OUT_OF_ORDER = 15
    WRONG_GROUP_COUNT = 16
    APPLICATION_VERSION = 18
    OTHER = 99


class Problem(NamedTuple):
    reason: RejectReason
    tag: int
    wrong: str
    fix: str

    @property
    def text(self) -> str:
        return f"{self.wrong}: {self.fix}"
