import socket
import threading

import pytest

from oxsim.client import FixClient, Message
from oxsim.client.message import Reader, timestamp


class Peer:
    """The venue's end of a connection, played by the test."""

    def __init__(self):
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.listener.settimeout(10)
        self.address = f"127.0.0.1:{self.listener.getsockname()[1]}"
        self.socket, self.number = None, 1

    def logon(self, client, answer=("A", "98=0|108=30"), **options):
        def accept():
            self.hang_up()
            self.socket, self.reader = self.listener.accept()[0], Reader()
            self.socket.settimeout(10)
            self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self.heard_logon = self.hear()
            self.say(*answer) if answer else self.hang_up()

        thread = threading.Thread(target=accept)
        thread.start()
        try:
            return client.logon(**options)
        finally:
            thread.join()

    def encode(self, msg_type, tags="", number=None):
        header = {8: "FIX.4.2", 35: msg_type, 34: number or self.number, 49: "OX", 56: "A", 52: timestamp()}
        self.number = max(self.number, header[34] + 1)
        return Message(header, tags).encode()

    def say(self, msg_type, tags="", number=None):
        self.socket.sendall(self.encode(msg_type, tags, number))

    def hear(self):
        while (message := self.reader.next()) is None:
            data = self.socket.recv(4096)
            assert data, "the client hung up"
            self.reader.feed(data)
        return message

    def hang_up(self):
        if self.socket:
            self.socket.close()


class Unwaiting(FixClient):
    def settle(self):
        pass


@pytest.fixture
def peer():
    peer = Peer()
    yield peer
    peer.hang_up()
    peer.listener.close()


@pytest.fixture
def client(peer):
    client = peer.logon(Unwaiting("A", peer.address))
    yield client
    client.drop()
