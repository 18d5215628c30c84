import asyncio
from contextlib import asynccontextmanager

import pytest
from starlette.responses import PlainTextResponse

from gateways.addresses import Address
from gateways.http import server


@asynccontextmanager
async def serving(app):
    """Yields a function that connects, sends some bytes, and returns the reader."""
    http, writers = server.HttpServer(app, Address("127.0.0.1", 0)), []

    async def connect(data):
        reader, writer = await asyncio.open_connection(*http.address)
        writer.write(data)
        writers.append(writer)
        return reader

    await http.bind()
    http.start()
    try:
        async with asyncio.timeout(10):
            yield connect
    finally:
        for writer in writers:
            writer.close()
        await http.stop()


@pytest.mark.parametrize("sent", [b"", b"GET / HT"])
def test_a_connection_that_never_asks_is_closed_but_a_slow_answer_is_not_cut(monkeypatch, sent):
    monkeypatch.setattr(server, "REQUEST_SECONDS", 0.3)
    may_answer = asyncio.Event()

    async def slow(scope, receive, send):
        await may_answer.wait()
        await PlainTextResponse("late")(scope, receive, send)

    async def run():
        async with serving(slow) as connect:
            asking = await connect(b"GET / HTTP/1.0\r\n\r\n")
            idle = await connect(sent)
            assert await idle.read() == b""
            may_answer.set()
            assert (await asking.read()).endswith(b"late")

    asyncio.run(run())


def test_a_connection_that_stalls_in_its_second_request_is_closed(monkeypatch):
    monkeypatch.setattr(server, "REQUEST_SECONDS", 0.3)

    async def run():
        http = server.HttpServer(PlainTextResponse("first"), Address("127.0.0.1", 0))
        await http.bind()
        http.start()
        reader, writer = await asyncio.open_connection(*http.address)
        writer.write(b"GET / HTTP/1.1\r\nHost: localhost\r\n\r\n")
        await reader.readuntil(b"first")
        writer.write(b"GET / HT")
        try:
            assert await asyncio.wait_for(reader.read(), 30) == b""
        finally:
            writer.close()
            await http.stop()

    asyncio.run(run())
