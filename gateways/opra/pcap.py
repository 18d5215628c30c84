"""A capture file in the classic pcap format, with each packet dressed as Ethernet, IPv4 and UDP."""

import socket
import struct
import time
from typing import BinaryIO

from exchange.times import SECOND
from gateways.opra.sources import Packet

_NANOSECOND_MAGIC = 0xA1B23C4D
_ETHERNET = 1
_SNAP_LENGTH = 262_144
_IP = struct.Struct(">BxH4xBB")
_UDP = struct.Struct(">HHH2x")  # a checksum of zero means that there is none
_IP_SIZE = 20


class PcapWriter:
    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        file.write(struct.pack("<IHH8xII", _NANOSECOND_MAGIC, 2, 4, _SNAP_LENGTH, _ETHERNET))

    def write(self, packet: Packet) -> None:
        frame = _frame(packet)
        self._file.write(struct.pack("<IIII", *divmod(time.time_ns(), SECOND), len(frame), len(frame)) + frame)


def _frame(packet: Packet) -> bytes:
    origin, destination = socket.inet_aton(packet.origin.host), socket.inet_aton(packet.destination.host)
    udp = _UDP.pack(packet.origin.port, packet.destination.port, _UDP.size + len(packet.payload)) + packet.payload
    head = _IP.pack(0x45, _IP_SIZE + len(udp), 1, socket.IPPROTO_UDP)
    # 2**16 is 1 modulo 0xFFFF, so this remainder is the ones' complement of the sum of the words.
    checksum = -int.from_bytes(head + origin + destination) % 0xFFFF
    is_group = destination[0] >> 4 == 0xE
    mac = b"\x01\x00\x5e" + bytes([destination[1] & 0x7F]) + destination[2:] if is_group else bytes(6)
    return mac + bytes(6) + b"\x08\x00" + head + checksum.to_bytes(2) + origin + destination + udp
