"""The session layer on a bench: a journal in memory, clocks that stand still, and sockets that are lists."""

import time
from datetime import date

from msgspec import msgpack

from gateways.fix.acceptor import Acceptor
from gateways.fix.faults import Fault
from gateways.fix.host import Clocks
from gateways.fix.link import Link
from gateways.fix.settings import FixSettings, SessionSettings
from gateways.ports import Way

START = 1_799_074_800  # 20270104-15:00:00
ORDER = "11=A1|21=1|55=XYZ|54=1|60=20270104-15:00:00|38=10|40=2|44=2.05"


def framed(body, version="FIX.4.4"):
    raw = body.replace("|", "\x01").encode("latin-1")
    raw = f"8={version}\x019={len(raw)}\x01".encode() + raw
    return raw + b"10=%03d\x01" % (sum(raw) % 256)


def utc(seconds):
    return time.strftime("%Y%m%d-%H:%M:%S", time.gmtime(seconds))


class Message(dict):
    def __init__(self, raw):
        self.raw = raw
        self.pairs = [
            (int(tag), v) for tag, _, v in (f.partition("=") for f in raw.decode("latin-1").split("\x01")[:-1])
        ]
        super().__init__(reversed(self.pairs))


def messages_in(data):
    messages = []
    while data:
        head = data.split(b"\x01", 2)
        end = len(head[0]) + len(head[1]) + 2 + int(head[1][2:]) + 7
        messages.append(Message(data[:end]))
        data = data[end:]
    return messages


def brief(messages, *tags):
    """Each message as its type, then the values of those of the tags that it has."""
    return [" ".join([m[35], *(f"{tag}={m[tag]}" for tag in tags if tag in m)]) for m in messages]


class Journal:
    def __init__(self):
        self.records, self.wires, self.numbered = {}, [], {}
        self.changes, self.speakers = {}, []
        self.largest_read = 0

    def keep(self, table, key, record):
        self.changes[table, key] = record

    def kept(self, table, kind):
        return {key: msgpack.decode(blob, type=kind) for (name, key), blob in self.records.items() if name == table}

    def log(self, wire):
        self.wires.append(wire)
        if wire.way in (Way.SENT, Way.HELD):
            key = wire.session, wire.epoch, wire.number
            assert key not in self.numbered, "a number was used twice in one epoch"
            self.numbered[key] = wire

    def sent(self, session, epoch, first, last):
        found = [w for number in range(first, last + 1) if (w := self.numbered.get((session, epoch, number)))]
        self.largest_read = max(self.largest_read, len(found))
        return found

    def run_turn(self, work):
        work()
        self.commit()

    def after_commit(self, speak):
        self.speakers.append(speak)

    def commit(self):
        changes, speakers, self.changes, self.speakers = self.changes, self.speakers, {}, []
        for key, record in changes.items():
            self.records.pop(key, None)
            if record is not None:
                self.records[key] = msgpack.encode(record)
        for speak in speakers:
            speak()


class Venue:
    def __init__(self, journal):
        self.journal, self.day = journal, date(2027, 1, 4)


class Echo:
    """Answers each message with a report that has its ClOrdID."""

    def __init__(self):
        self.received, self.throttled, self.disconnections = [], [], []

    def receive(self, sender, msg_type, message, throttled):
        if message.values.get(11) == "BUG":
            raise KeyError("a bug")
        self.received.append(message)
        self.throttled.append(throttled)
        sender.send("8", f"11={message.values.get(11, '-')}\x01")

    def flush(self):
        pass

    def disconnected(self, sender):
        self.disconnections.append(sender.settings.comp_id)

    def reset(self):
        self.received.clear()


class Bench:
    def __init__(self, fix=None, **session):
        self.fix = FixSettings(**fix or {})
        self.journal = Journal()
        self.venue = Venue(self.journal)
        self.real, self.steady = float(START), 0.0
        self.restart(SessionSettings(comp_id="A", **session), SessionSettings(comp_id="B"))

    def restart(self, *filed):
        """As after a kill, with another configuration file if one is given."""
        self.filed, self.clients, self.application = filed or self.filed, [], Echo()
        self.journal.changes, self.journal.speakers = {}, []
        clocks = Clocks(lambda: int(self.real * 1000) * 10**6, lambda: self.steady)
        self.acceptor = Acceptor(self.venue, "OX", self.fix, self.filed, clocks)
        self.acceptor.attach(self.application)
        self.journal.commit()

    def connect(self, name="A", version="FIX.4.4", number=1):
        self.clients.append(Client(self, name, version, number))
        return self.clients[-1]

    def logon(self, name="A", version="FIX.4.4", number=1, tags="", interval=30):
        client = self.connect(name, version, number)
        assert brief(client.logon(tags, interval))[:1] == ["A"]
        return client

    def report(self, count=1, body="11=R|"):
        for _ in range(count):
            self.acceptor.get("A").send("8", body.replace("|", "\x01"))
        self.journal.commit()

    def inject(self, kind, **keys):
        self.acceptor.inject("A", Fault(kind=kind, **keys))
        self.journal.commit()

    def advance(self, seconds):
        for _ in range(round(seconds * 4)):
            self.real, self.steady = self.real + 0.25, self.steady + 0.25
            for client in self.clients:
                client.link.tick()
                client.run()

    @property
    def status(self):
        return self.acceptor.status("A")


class Client:
    """A client, and the port through which its link reaches it."""

    def __init__(self, bench, name, version, number):
        self.bench, self.name, self.version, self.number = bench, name, version, number
        self.link = Link(bench.acceptor.host, bench.acceptor.roster, self, "127.0.0.1:1")
        self.writes, self.closed, self.stalled = [], False, False

    def write(self, data):
        assert not self.closed
        self.writes.append(data)

    def unread(self):
        return sum(map(len, self.writes)) if self.stalled else 0

    def close(self):
        self.closed = True

    def run(self):
        more = True
        while more:
            more = self.link.work()
            self.bench.journal.commit()

    def read(self):
        self.bench.journal.commit()
        writes, self.writes = self.writes, []
        return [message for data in writes for message in messages_in(data)]

    def encode(self, msg_type, tags="", number=None, sent=None):
        if number is None:
            number, self.number = self.number, self.number + 1
        head = f"35={msg_type}|34={number}|49={self.name}|56=OX|52={sent or utc(self.bench.real)}|"
        return framed(head + (tags and tags.strip("|") + "|"), self.version)

    def feed(self, data):
        self.link.framer.feed(data)
        self.run()
        return self.read()

    def send(self, msg_type, tags="", number=None, sent=None):
        return self.feed(self.encode(msg_type, tags, number, sent))

    def again(self, msg_type, tags, number):
        return self.send(msg_type, f"43=Y|122={utc(START)}|{tags}", number)

    def logon(self, tags="", interval=30):
        return self.send("A", f"98=0|108={interval}|{tags}")
