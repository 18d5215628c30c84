import asyncio

from gateways.http import guard
from gateways.http.settings import HttpSettings


async def test_a_body_that_never_comes_is_refused_and_reaches_no_route(monkeypatch):
    monkeypatch.setattr(guard, "BODY_SECONDS", 0)
    sent, routed = [], []
    scope = {"type": "http", "path": "/api/reset", "headers": [(b"host", b"localhost"), (b"content-length", b"2")]}

    async def route(*_):
        routed.append(1)

    async def send(message):
        sent.append(message)

    await guard.Guard(route, HttpSettings(), None)(scope, asyncio.Event().wait, send)

    assert (sent[0]["status"], routed) == (408, [])
