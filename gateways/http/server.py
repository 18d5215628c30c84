"""uvicorn on the venue's own event loop. Signals are the venue's to handle."""

import asyncio
import socket
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn
from starlette.types import ASGIApp
from uvicorn.protocols.http.h11_impl import H11Protocol

from gateways.addresses import Address

MOST_CONNECTIONS = 1000
REQUEST_SECONDS = 10.0


class _Connection(H11Protocol):
    """uvicorn times only the silence after an answer, so a connection that never ends its headers would stay."""

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._await_request()

    def on_response_complete(self) -> None:
        self._waiting.cancel()
        self._await_request()
        super().on_response_complete()

    def connection_lost(self, exc: Exception | None) -> None:
        self._waiting.cancel()
        super().connection_lost(exc)

    def _await_request(self) -> None:
        self._waiting = self.loop.call_later(REQUEST_SECONDS, self._close_if_unasked, self.cycle)

    def _close_if_unasked(self, answered: object) -> None:
        if self.cycle is answered:
            self.transport.close()


class _Uvicorn(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield


class HttpServer:
    def __init__(self, app: ASGIApp, address: Address) -> None:
        self.address = address
        config = uvicorn.Config(
            app,
            http=_Connection,
            ws="none",
            lifespan="off",
            log_config=None,
            log_level="error",
            access_log=False,
            proxy_headers=False,
            server_header=False,
            limit_concurrency=MOST_CONNECTIONS,
            timeout_graceful_shutdown=1,
        )
        self._server = _Uvicorn(config)
        self._socket: socket.socket | None = None
        self._serving: asyncio.Task[None] | None = None

    async def bind(self) -> None:
        """Take the port, so that a busy one is an OSError. Nothing is answered until `start`."""
        family = socket.AF_INET6 if ":" in self.address.host else socket.AF_INET
        self._socket = socket.create_server(self.address, family=family)
        self.address = Address(self.address.host, self._socket.getsockname()[1])

    def start(self) -> None:
        assert self._socket is not None
        self._serving = asyncio.create_task(self._server.serve([self._socket]))

    async def stop(self) -> None:
        self._server.should_exit = True
        if self._serving:
            await self._serving
        if self._socket:
            self._socket.close()
