"""What every request must pass: the Host and Origin checks, the bearer token and the size limit.

A web page can make a browser send requests to a local port. It cannot forge Origin, and to read
answers by DNS rebinding it must use a host name of its own, so those two checks shut it out.
"""

import asyncio
import secrets

from starlette.datastructures import Headers
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from gateways.addresses import Address
from gateways.http.settings import HttpSettings

_PROTECTED = ("/api/", "/metrics")  # the rest is the same for every venue: /health, the console's files, the schema
_SAFETY_HEADERS = [(b"x-content-type-options", b"nosniff"), (b"referrer-policy", b"same-origin")]

BODY_SECONDS = 30.0

Refusal = tuple[int, str]


class Guard:
    def __init__(self, app: ASGIApp, settings: HttpSettings, token: str | None) -> None:
        self._app, self._token, self._most_bytes = app, token, settings.max_body_bytes
        self._names = settings.allowed_hosts
        self._on_loopback = settings.listen.is_loopback

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_safely(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *_SAFETY_HEADERS]
            await send(message)

        headers, body = Headers(scope=scope), bytearray()
        refusal = self._foreign(headers, scope["path"]) or self._unauthorized(headers, scope["path"])
        try:
            async with asyncio.timeout(BODY_SECONDS):
                refusal = refusal or await self._read(headers, receive, body)
        except TimeoutError:
            refusal = 408, f"the body did not arrive within the limit of {BODY_SECONDS:g} seconds"
        if refusal:
            challenge = {"WWW-Authenticate": "Bearer"} if refusal[0] == 401 else None
            await JSONResponse({"detail": refusal[1]}, refusal[0], challenge)(scope, receive, send_safely)
            return
        if body:
            # The Origin check is what stops forms, so `curl -d` need not name the type.
            others = [header for header in scope["headers"] if header[0] != b"content-type"]
            scope["headers"] = [*others, (b"content-type", b"application/json")]
        unread: list[Message] = [{"type": "http.request", "body": bytes(body)}]

        async def replay() -> Message:
            return unread.pop() if unread else await receive()

        await self._app(scope, replay, send_safely)

    def _foreign(self, headers: Headers, path: str) -> Refusal | None:
        host = headers.get("host", "").lower()
        name = host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0]
        # Off loopback the venue goes by names that only its network knows, and the token does this job.
        if self._on_loopback and name not in self._names and not Address(name, 0).is_loopback:
            return 403, f"the Host {name[:80]!r} is not this venue; add it to http.allowed_hosts if it should be"
        origin = headers.get("origin")
        if origin is not None and origin.lower().partition("://")[2] != host:
            return 403, f"cross-origin requests are refused, and this one is from {origin[:80]!r}"
        embedded = headers.get("sec-fetch-mode") != "navigate" and path.startswith(_PROTECTED)
        if embedded and headers.get("sec-fetch-site") in ("cross-site", "same-site"):
            return 403, "cross-origin requests are refused"
        return None

    def _unauthorized(self, headers: Headers, path: str) -> Refusal | None:
        if self._token is None or not path.startswith(_PROTECTED):
            return None
        scheme, _, given = headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer" and secrets.compare_digest(given.strip().encode(), self._token.encode()):
            return None
        return 401, "send the header `Authorization: Bearer TOKEN`, with http.token or the token printed at start"

    async def _read(self, headers: Headers, receive: Receive, body: bytearray) -> Refusal | None:
        refusal = 413, f"the body is over the limit of {self._most_bytes} bytes (http.max_body_bytes)"
        too_large = int(headers.get("content-length", 0)) > self._most_bytes
        if too_large and "expect" in headers:
            return refusal
        # A client that is still writing would miss the answer, so a little more is read and thrown away.
        size, more = 0, True
        while more and size <= 16 * self._most_bytes:
            message = await receive()
            if message["type"] == "http.disconnect":
                return 400, "the request was cut short"
            chunk, more = message.get("body", b""), message.get("more_body", False)
            size += len(chunk)
            if size <= self._most_bytes:
                body += chunk
        return refusal if size > self._most_bytes else None
