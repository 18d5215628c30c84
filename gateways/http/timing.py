"""Tells each client how much CPU time the venue spent on its request, so that a poller can keep its share small."""

from time import thread_time

from starlette.types import ASGIApp, Message, Receive, Scope, Send


class Timing:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        began = thread_time()

        async def send_timed(message: Message) -> None:
            if message["type"] == "http.response.start":
                spent = b"venue;dur=%.2f" % ((thread_time() - began) * 1000)
                message["headers"] = [*message["headers"], (b"server-timing", spent)]
            await send(message)

        await self._app(scope, receive, send_timed)
