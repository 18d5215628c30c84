"""A client for tests of limits: quick, and free not to read."""

import socket
import time

from gateways.addresses import Address
from tests.gateways.fix.bench import framed, messages_in, utc


class RawClient:
    def __init__(self, sandbox, name):
        self.name, self.number = name, 1
        self.socket = socket.create_connection(Address.parse(sandbox.fix_address), timeout=30)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.socket.close()

    def encode(self, msg_type, tags):
        self.number += 1
        return framed(f"35={msg_type}|34={self.number - 1}|49={self.name}|56=OX|52={utc(time.time())}|{tags}|")

    def send(self, msg_type, tags):
        self.socket.sendall(self.encode(msg_type, tags))

    def logon(self, heartbeat=0):
        """Returns the answer, which must be all that there is to read."""
        self.send("A", f"98=0|108={heartbeat}")
        return messages_in(self.socket.recv(4096))[0]

    def read(self, through=None):
        """The bytes up to the end of the stream, or until these have come."""
        data = bytearray()
        while not (through and through in data[-4096:]) and (more := self.socket.recv(1 << 20)):
            data += more
        return bytes(data)


def await_state(sandbox, name, state):
    """A session's status, once it is in this state."""
    deadline = time.monotonic() + 30
    while (status := sandbox.http.get(f"sessions/{name}"))["state"] != state:
        assert time.monotonic() < deadline, status
    return status
