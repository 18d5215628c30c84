"""uvicorn on the venue's own event loop. Signals are the venue's to handle."""

import asyncio
import socket
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn
from starlette.types import ASGIApp

from gateways.addresses import Address

MOST_CONNECTIONS = 1000


class _Uvicorn(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield


class HttpServer:
    def __init__(self, app: ASGIApp, address: Address) -> None:
        self.address = address
        config = uvicorn.Config(
            app,
            http="h11",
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
