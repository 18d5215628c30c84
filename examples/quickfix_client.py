"""Buys an option on the oxsim demo with the stock QuickFIX engine, validation on, in FIX 4.2, 4.4 or 5.0 SP2.

    oxsim config --quickfix FIRM1 > firm1.cfg
    python examples/quickfix_client.py firm1.cfg

It asks which XYZ options are listed, buys 5 of the nearest 50 call at the market, and exits 0 once they are filled.
"""

import queue
import sys
import uuid

import quickfix as fix

ROOT, STRIKE, QTY = "XYZ", 50, 5
PATIENCE = 20  # seconds


class Client(fix.Application):
    """QuickFIX calls these on its own thread, so they only pass on what happened."""

    def __init__(self):
        super().__init__()
        self.logons, self.inbox = queue.Queue(), queue.Queue()

    def onCreate(self, session):
        self.session = session

    def onLogon(self, session):
        self.logons.put(True)

    def onLogout(self, session):
        pass

    def toAdmin(self, message, session):
        if fields(message)[35] == "3":
            print("QuickFIX rejected a message:", fields(message), file=sys.stderr)

    def fromAdmin(self, message, session):
        received = fields(message)
        if 58 in received:
            print("The venue says:", received[58], file=sys.stderr)
        if received.get(112) == "LISTED":
            self.inbox.put(received)

    def toApp(self, message, session):
        pass

    def fromApp(self, message, session):
        self.inbox.put(fields(message))

    def send(self, msg_type, body):
        message = fix.Message()
        message.getHeader().setField(fix.MsgType(msg_type))
        for tag, value in body.items():
            message.setField(fix.StringField(tag, str(value)))
        if msg_type == "D":
            message.setField(fix.TransactTime())
        fix.Session.sendToTarget(message, self.session)

    def receive(self):
        return self.inbox.get(timeout=PATIENCE)


def fields(message):
    pairs = (field.split("=", 1) for field in message.toString().split("\x01") if field)
    return {int(tag): value for tag, value in pairs}


def nearest_call(client):
    """The tags that name the series, as the venue's SecurityDefinition spells them in this version."""
    client.send("c", {320: uuid.uuid4().hex, 321: 3, 55: ROOT, 167: "OPT"})
    # Only FIX 4.2 says how many definitions are coming, so the answer to a TestRequest marks their end.
    client.send("1", {112: "LISTED"})
    listed = []
    while (message := client.receive()).get(112) != "LISTED":
        listed.append(message)
    calls = [one for one in listed if one.get(201) == "1" or one.get(461, "").startswith("OC")]
    at_strike = [one for one in calls if float(one[202]) == STRIKE]
    if not at_strike:
        sys.exit(f"The venue lists no {ROOT} {STRIKE} call.")
    nearest = min(at_strike, key=lambda one: one.get(541) or one[200] + one[205])
    return {tag: nearest[tag] for tag in (55, 167, 200, 205, 541, 201, 461, 202) if tag in nearest}


def buy(client, series):
    client.send("D", {11: uuid.uuid4().hex, 21: 1, **series, 54: fix.Side_BUY, 38: QTY, 40: fix.OrdType_MARKET})
    while True:
        report = client.receive()
        if float(report.get(32, 0)):
            print(f"Bought {report[32]} {ROOT} {STRIKE} calls at {report[31]} on {report[30]}")
        if report.get(39) == fix.OrdStatus_FILLED:
            return
        if not float(report.get(151, 0)):
            sys.exit(f"The order ended unfilled: {report.get(58)}")


def main(path):
    settings, client = fix.SessionSettings(path), Client()
    initiator = fix.SocketInitiator(client, fix.FileStoreFactory(settings), settings, fix.FileLogFactory(settings))
    initiator.start()
    try:
        client.logons.get(timeout=PATIENCE)
        buy(client, nearest_call(client))
    except queue.Empty:
        sys.exit("No answer from the venue. Is `oxsim serve` running?")
    finally:
        initiator.stop()


if __name__ == "__main__":
    main(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__)
