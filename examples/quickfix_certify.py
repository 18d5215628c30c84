"""Passes the connectivity plan unattended with the stock QuickFIX engine, validation on.

    oxsim config --quickfix FIRM1 | sed s/ResetOnLogon=Y/ResetOnLogon=N/ > firm1.cfg
    python examples/quickfix_certify.py firm1.cfg http://127.0.0.1:8080 &
    oxsim certify FIRM1 --plan connectivity

The engine does nearly all of it. This program only sends the orders that the cases ask for, adds up their fills, and
logs out and on when told to. It reads the API's token, if there is one, from OXSIM_TOKEN.
"""

import json
import os
import sys
import time
import urllib.request
import uuid

import quickfix as fix


class Client(fix.Application):
    def __init__(self):
        super().__init__()
        self.case = None
        self.orders = set()  # of the current case
        self.position = 0

    def onCreate(self, session_id):
        self.session_id = session_id

    def onLogon(self, session_id):
        pass

    def onLogout(self, session_id):
        pass

    def toAdmin(self, message, session_id):
        pass

    def fromAdmin(self, message, session_id):
        pass

    def toApp(self, message, session_id):
        pass

    def fromApp(self, message, session_id):
        if message.isSetField(32) and message.getField(11) in self.orders:
            self.position += int(message.getField(32)) * (1 if message.getField(54) == fix.Side_BUY else -1)

    def perform(self, task):
        """Returns False if it is too early: HTTP can overtake the FIX messages that a task follows."""
        session = fix.Session.lookupSession(self.session_id)
        if task["action"] != "logon" and not (session.isLoggedOn() and session.getExpectedTargetNum() > task["after"]):
            return False
        if task["case"] != self.case:
            self.case, self.orders, self.position = task["case"], set(), 0
        if task["action"] == "logon":
            session.setResetOnLogon(task.get("reset", False))
            session.logon()
        elif task["action"] == "logout":
            session.logout()
        elif task["action"] == "order":
            self.order(task)
        return True

    def order(self, task):
        client_id, side = uuid.uuid4().hex, fix.Side_BUY if task["side"] == "buy" else fix.Side_SELL
        qty = abs(self.position) if task["qty"] == "position" else task["qty"]
        self.orders.add(client_id)
        message = fix.Message()
        message.getHeader().setField(fix.MsgType(fix.MsgType_NewOrderSingle))
        message.setField(fix.TransactTime())
        for tag, value in {
            11: client_id,
            21: 1,
            55: task["instrument"],
            54: side,
            38: qty,
            40: 2,
            44: task["price"],
        }.items():
            message.setField(fix.StringField(tag, str(value)))
        fix.Session.sendToTarget(message, self.session_id)


def follow(client, url):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    opener.addheaders = [("Authorization", f"Bearer {os.environ.get('OXSIM_TOKEN', '')}")]

    def get(path):
        with opener.open(f"{url}/api/certifications{path}", timeout=10) as reply:
            return json.load(reply)

    name, done = client.session_id.getSenderCompID().getValue(), None
    while not (runs := [run["id"] for run in get("") if (run["session"], run["status"]) == (name, "running")]):
        time.sleep(0.2)
    while (progress := get(f"/{runs[0]}/task"))["status"] == "running":
        if (task := progress["task"]) and task["id"] != done and client.perform(task):
            done = task["id"]
        time.sleep(0.05)


def main(path, url):
    settings, client = fix.SessionSettings(path), Client()
    initiator = fix.SocketInitiator(client, fix.FileStoreFactory(settings), settings, fix.FileLogFactory(settings))
    initiator.start()
    try:
        follow(client, url.rstrip("/"))
    finally:
        initiator.stop()


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) == 3 else sys.exit(__doc__)
