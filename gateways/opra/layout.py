"""The wire format of OPRA's binary output feed, version 6, as the encoder and the decoder share it.

A block is a header, then messages back to back, then a pad byte if its length would be odd.
Messages carry no length: it follows from the category and, on quotes, from the BBO indicator.
"""

from enum import IntEnum, StrEnum
from struct import Struct

VERSION = 6
OPRA = ord("O")  # the feed's letter, and the participant on its own messages
SPACE = ord(" ")
REPLAYED = ord("V")
LARGEST_BLOCK = 1000
LAST_NUMBER = 2**32 - 1

MOST_SIZE = 999_999
MOST_OPEN_INTEREST = 9_999_999
MOST_PRICE_UNITS = 99_999_999

# Version, size, feed, retransmission, session, sequence, count, seconds, nanoseconds; then the checksum.
BLOCK_HEAD = Struct(">BHBBBIBII")
CHECKSUM = Struct(">H")
BLOCK_HEADER_SIZE = BLOCK_HEAD.size + CHECKSUM.size

# Participant, category, type and indicator. We leave the transaction and reference numbers zero.
_HEADER = ">BcBB8x"
HEADER = Struct(_HEADER)
SHORT_SERIES = Struct(">4s3sH")
SERIES = Struct(">5sx3sBi")
SHORT_QUOTE = Struct(_HEADER + "9sHHHH")
LONG_QUOTE = Struct(_HEADER + "14sBiIiI")
APPENDAGE = Struct(">BBiI")
SALE = Struct(_HEADER + "14sIBi8x")
OPEN_INTEREST = Struct(_HEADER + "14sI")
SUMMARY = Struct(_HEADER + "14sIIBiiiiiBqii")
INDEX_VALUE = Struct(_HEADER + "5sxBii")
ADMINISTRATIVE = Struct(_HEADER + "H")
SERIES_MAPPING = Struct(_HEADER + "5s3sBiH128x")

DENOMINATORS = b"IABCDEFGH"  # by decimal places


class ControlKind(StrEnum):
    START_OF_DAY = "C"
    START_OF_SUMMARY = "E"
    END_OF_SUMMARY = "F"
    END_OF_DAY = "J"
    RESET = "K"
    START_OF_OPEN_INTEREST = "L"
    END_OF_OPEN_INTEREST = "M"
    LINE_INTEGRITY = "N"
    RECOVERY_SITE_ACTIVE = "P"


class Best(IntEnum):
    """What a quote did to one side of the national best."""

    UNCHANGED = 0
    THIS_QUOTE = 1
    APPENDED = 2
    NONE = 3


# INDICATORS[bid][offer]. The format orders bids and offers differently, hence the last two rows.
INDICATORS = (b"ABCD", b"EFGH", b"MNOP", b"IJKL")
