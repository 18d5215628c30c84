"""Tells each client how long the venue spent on its request, so that a poller can keep its share small."""

from time import perf_counter

from starlette.types import ASGIApp, Message, Receive, Scope, Send


class Timing:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        began = perf_counter()

        async def send_timed(message: Message) -> None:
            if message["type"] == "http.response.start":
                spent = b"venue;dur=%.2f" % ((perf_counter() - began) * 1000)
                message["headers"] = [*message["headers"], (b"server-timing", spent)]
            await send(message)

        await self._app(scope, receive, send_timed)
