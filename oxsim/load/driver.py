"""Sending requests and timing their answers.

It scans bytes for ids instead of parsing messages, so that the venue and not the generator is what
gets measured. Each logon resets its session's sequence numbers.
"""

import asyncio
import re
import time
from array import array
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from gateways.addresses import Address
from gateways.fix.codec import frame
from oxsim.client import ClientError
from oxsim.load.workloads import NOW, Request

ANSWER_SECONDS = 30

_IDS = re.compile(rb"\x01(?:11|117)=([^\x01]+)")
_REFUSED = re.compile(rb"\x01(?:150=8|35=9|297=5)\x01")
_FATAL = re.compile(rb"\x0135=[35j]\x01")
_TEXT = re.compile(rb"\x0158=([^\x01]*)")
_TRAILER = len(b"\x0110=000\x01")


class Target(NamedTuple):
    address: Address
    comp_id: str = "OX"
    version: str = "FIX.4.2"
    password: str | None = None


@dataclass
class Result:
    seconds: float = 0.0
    reports: int = 0
    refused: int = 0
    first_refusal: str = ""
    waits: "array[float]" = field(default_factory=lambda: array("d"))  # from each request to its first answer

    @property
    def rate(self) -> float:
        return len(self.waits) / self.seconds if self.seconds else 0.0

    def percentiles(self, *wanted: float) -> list[float]:
        waits = sorted(self.waits) or [0.0]
        return [waits[min(len(waits) - 1, int(len(waits) * percent / 100))] for percent in wanted]


class Session(asyncio.Protocol):
    def __init__(self, target: Target, comp_id: str, result: Result) -> None:
        self._target, self.comp_id, self.result = target, comp_id, result
        self._number, self._unread = 0, b""
        self._sent_at: dict[bytes, float] = {}
        self._failure: str | None = None
        self._logged_on = False
        self._heard = asyncio.Event()

    async def logon(self) -> None:
        target = self._target
        try:
            self._transport, _ = await asyncio.get_running_loop().create_connection(lambda: self, *target.address)
        except OSError as error:
            raise ClientError(f"cannot connect to {target.address}: {error.strerror or error}") from error
        more = (f"554={target.password}|" if target.password else "") + ("1137=9|" * target.version.startswith("FIXT"))
        self._write([Request("A", "", f"98=0|108=0|141=Y|{more}")])
        while not self._logged_on:
            await self._hear()

    async def run(self, requests: Iterable[Request], window: int, rate: float = 0, until: float = float("inf")) -> None:
        """Keep up to `window` unanswered. At a set rate, waits count from when each request was due."""
        stream, began, sent = iter(requests), time.perf_counter(), 0
        while (now := time.perf_counter()) < until:
            room = window - len(self._sent_at)
            # Waiting for half the window lets the venue take requests in batches, as a busy client's would come.
            if room < (1 if rate else (window + 1) // 2):
                await self._hear()
            elif rate and now < began + sent / rate:
                await asyncio.sleep(min(began + sent / rate, until) - now)
            elif batch := list(islice(stream, min(room, 1 + int((now - began) * rate) - sent) if rate else room)):
                late = now - began - sent / rate if rate else 0
                # The loop's own timers are good to a millisecond, which is no fault of the venue's.
                self._write(batch, backdated=max(0, late - 0.002))
                sent += len(batch)
            else:
                break
        while self._sent_at:
            await self._hear()

    async def close(self, cancel_orders: bool) -> None:
        farewell = [Request("q", "", f"11={self.comp_id}-{time.time_ns()}|530=7|60={NOW}|")] * cancel_orders
        self._logged_on = False
        self._write([*farewell, Request("5", "", "")])
        while not self._transport.is_closing():
            self._heard.clear()
            try:
                await asyncio.wait_for(self._heard.wait(), ANSWER_SECONDS)
            except TimeoutError:
                raise ClientError(f"{self.comp_id}: no answer to the Logout in {ANSWER_SECONDS} seconds") from None

    def abort(self) -> None:
        if hasattr(self, "_transport"):
            self._transport.abort()

    def data_received(self, data: bytes) -> None:
        now, data = time.perf_counter(), self._unread + data
        last = data.rfind(b"\x0110=", 0, len(data) - 4)
        end = last + _TRAILER if last >= 0 else 0
        data, self._unread = data[:end], data[end:]
        result = self.result
        for client_id in _IDS.findall(data):
            if sent_at := self._sent_at.pop(client_id, None):
                result.waits.append(now - sent_at)
        result.reports += data.count(b"\x0135=8\x01")
        if refusal := _REFUSED.search(data):
            result.refused += len(_REFUSED.findall(data))
            result.first_refusal = result.first_refusal or _text(data, refusal.start())
        if fatal := _FATAL.search(data):
            self._failure = self._failure or _text(data, fatal.start())
        self._logged_on = self._logged_on or b"\x0135=A\x01" in data
        self._heard.set()

    def connection_lost(self, _: Exception | None) -> None:
        self._failure = self._failure or "the venue closed the connection"
        self._heard.set()

    async def _hear(self) -> None:
        if not self._failure:
            self._heard.clear()
            try:
                async with asyncio.timeout(ANSWER_SECONDS):
                    await self._heard.wait()
            except TimeoutError:
                self._failure = f"no answer in {ANSWER_SECONDS} seconds"
        if self._failure:
            raise ClientError(f"{self.comp_id}: {self._failure}")

    def _write(self, requests: list[Request], backdated: float = 0) -> None:
        stamp, target, frames = time.strftime("%Y%m%d-%H:%M:%S", time.gmtime()), self._target, []
        for msg_type, _, fields in requests:
            self._number += 1
            text = f"35={msg_type}|34={self._number}|49={self.comp_id}|56={target.comp_id}|52={stamp}|{fields}"
            body = text.replace(NOW, stamp).replace("|", "\x01")
            frames.append(frame(target.version, body))
        sent_at = time.perf_counter() - backdated
        self._sent_at.update((request.id.encode(), sent_at) for request in requests if request.id)
        self._transport.write(b"".join(frames))


async def drive(
    target: Target,
    streams: Mapping[str, Iterable[Request]],
    window: int,
    rate: float = 0,
    seconds: float = float("inf"),
    cancel_orders: bool = False,
) -> Result:
    """Run one stream for each CompID, all at once. `rate` is for each session; 0 is as fast as the window allows."""
    result = Result()
    sessions = [Session(target, comp_id, result) for comp_id in streams]
    try:
        for session in sessions:
            await session.logon()
        began = time.perf_counter()
        await asyncio.gather(*(s.run(streams[s.comp_id], window, rate, began + seconds) for s in sessions))
        result.seconds = time.perf_counter() - began
        for session in sessions:
            session.result = Result()
            await session.close(cancel_orders)
    finally:
        for session in sessions:
            session.abort()
    return result


def _text(data: bytes, start: int) -> str:
    text = _TEXT.search(data, start, data.index(b"\x0110=", start))
    return text[1].decode("latin-1") if text else "no reason was given"
