"""A client for the venue's HTTP API. Prices go and come as decimal strings."""

import json
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from decimal import Decimal
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from typing import Any, Literal, TypedDict, cast
from urllib.parse import quote, urlencode, urlsplit

from oxsim.client.errors import ClientError, HttpError
from oxsim.client.terms import Amount

Json = dict[str, Any]


class Book(TypedDict):
    """The displayed best bid and offer. The venue sends the depth and the NBBO beside them."""

    bid: str | None
    bid_size: int
    ask: str | None
    ask_size: int


class HttpClient:
    """http.client reads no proxy variables and follows no redirect, so the token goes to the venue alone."""

    def __init__(self, url: str = "http://127.0.0.1:8080", token: str | None = None, timeout: float = 10) -> None:
        self.url = (url if "://" in url else f"http://{url}").rstrip("/")
        self.token, self.timeout = token, timeout
        if urlsplit(self.url).scheme not in ("http", "https"):
            raise ValueError(f"{url[:80]!r} is not a URL such as http://127.0.0.1:8080")

    def request(self, method: str, path: str, body: object = None) -> Any:
        """JSON, decoded, or else text. A path without a leading slash is under /api/."""
        url = urlsplit(self.url)
        path = url.path + (path if path.startswith("/") else f"/api/{path}")
        headers = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        data = None
        if method != "GET":
            headers["Content-Type"] = "application/json"
            data = json.dumps({} if body is None else body, default=str).encode()
        connect = HTTPSConnection if url.scheme == "https" else HTTPConnection
        try:
            with closing(connect(url.netloc, timeout=self.timeout)) as connection:
                connection.request(method, path, data, headers)
                reply = connection.getresponse()
                text = reply.read().decode(errors="replace")
            result = json.loads(text) if text and "json" in reply.getheader("Content-Type", "") else text
        except (OSError, HTTPException, json.JSONDecodeError) as error:
            raise ClientError(f"no HTTP answer from {self.url}: {getattr(error, 'strerror', 0) or error}") from error
        if reply.status >= 300:
            said = result if isinstance(result, dict) else {}
            message = said.get("detail") or text[:500] or reply.reason
            raise HttpError(f"{method} {path}", reply.status, str(message))
        return result

    def get(self, path: str, /, **query: object) -> Any:
        given = {name: value for name, value in query.items() if value is not None}
        return self.request("GET", f"{path}?{urlencode(given)}" if given else path)

    def post(self, path: str, /, **body: object) -> Any:
        return self.request("POST", path, body)

    def put(self, path: str, /, **body: object) -> Any:
        return self.request("PUT", path, body)

    def patch(self, path: str, /, **body: object) -> Any:
        return self.request("PATCH", path, body)

    def delete(self, path: str, /) -> Any:
        return self.request("DELETE", path)

    def healthy(self) -> bool:
        try:
            self.get("/health")
        except ClientError:
            return False
        return True

    def metrics(self) -> str:
        return str(self.get("/metrics"))

    def settle(self) -> None:
        """Return when all that the venue has received is handled and sent."""
        self.post("settle")

    def book(self, instrument: str) -> Book:
        return cast(Book, self.get(_path("books", instrument)))

    def order(self, order_id: str) -> Json:
        """An order's state, and its `events` with their rules."""
        return cast(Json, self.get(_path("orders", order_id)))

    def series(self, symbol: str) -> list[str]:
        return list(self.get(_path("classes", symbol))["series"])

    def advance(self, seconds: float) -> None:
        self.post("clock/advance", seconds=seconds)

    def open(self, symbol: str) -> None:
        self.post(_path("classes", symbol, "open"))

    def halt(self, symbol: str) -> None:
        self.post(_path("classes", symbol, "halt"))

    def end_day(self) -> None:
        self.post("day/end")

    def start_day(self) -> None:
        self.post("day/start")

    def away_quote(
        self, mic: str, instrument: str, bid: Amount | None, bid_size: int, ask: Amount | None, ask_size: int
    ) -> None:
        path = _path("away", mic, "quotes", instrument)
        self.put(path, bid=_price(bid), bid_size=bid_size, ask=_price(ask), ask_size=ask_size)

    def away_reply(self, mic: str, fills: Iterable[tuple[int, Amount]]) -> None:
        """Queue a market's answer to its next order: these fills, and the rest cancelled."""
        self.post(_path("away", mic, "replies"), fills=[{"qty": qty, "price": _price(price)} for qty, price in fills])

    def away_silence(self, mic: str) -> None:
        """The market will not answer its next order."""
        self.post(_path("away", mic, "replies"), silent=True)

    def away_trade(self, mic: str, instrument: str, qty: int, price: Amount) -> None:
        self.post(_path("away", mic, "trades"), instrument=instrument, qty=qty, price=_price(price))

    def linkage_order(
        self,
        mic: str,
        kind: Literal["pa", "principal", "satisfaction"],
        side: Literal["buy", "sell"],
        qty: int,
        instrument: str,
        price: Amount,
    ) -> Json:
        terms = {"kind": kind, "instrument": instrument, "side": side, "qty": qty, "price": _price(price)}
        return cast(Json, self.post(_path("away", mic, "linkage-orders"), **terms))

    def routes(self) -> list[Json]:
        return list(self.get("routes"))

    def broker(self) -> Json:
        return cast(Json, self.get("broker"))

    def cross(
        self,
        kind: Literal["regular", "customer", "facilitation", "solicitation"],
        side: Literal["buy", "sell"],
        qty: int,
        instrument: str,
        price: Amount | None,
        *,
        firm: str,
        contra_firm: str,
        crowd: Sequence[Mapping[str, object]] = (),
        g_exemption: bool = False,
    ) -> Json:
        """A floor cross; without a price, at the midpoint."""
        terms: Json = {"midpoint": True} if price is None else {"price": _price(price)}
        terms |= {"firm": firm, "contra_firm": contra_firm, "crowd": list(crowd), "g_exemption": g_exemption}
        return cast(Json, self.post("floor/crosses", kind=kind, instrument=instrument, side=side, qty=qty, **terms))

    def surveillance(self) -> list[Json]:
        return list(self.get("surveillance"))

    def bust(self, exec_id: str) -> None:
        self.post(_path("executions", exec_id, "bust"))

    def correct(self, exec_id: str, qty: int, price: Amount) -> None:
        self.post(_path("executions", exec_id, "correct"), qty=qty, price=_price(price))

    def add_session(self, comp_id: str, **keys: object) -> None:
        """Add a FIX session, with the keys of [[sessions]]."""
        self.post("sessions", comp_id=comp_id, **keys)

    def fault(self, comp_id: str, kind: str, **details: object) -> None:
        self.post(_path("sessions", comp_id, "faults"), kind=kind, **details)

    def certify(
        self, session: str, plan: str | None = None, cases: Sequence[str] = (), timeout: float | None = None
    ) -> str:
        """Start a plan or some cases, and return the run's id."""
        terms = {"session": session, "plan": plan, "cases": list(cases) or None, "timeout": timeout}
        return str(self.post("certifications", **{key: value for key, value in terms.items() if value})["id"])

    def certification(self, run_id: str) -> Json:
        return cast(Json, self.get(_path("certifications", run_id)))

    def certification_report(self, run_id: str, name: Literal["report.html", "junit.xml"]) -> str:
        return str(self.get(_path("certifications", run_id, name)))


def _path(*parts: str) -> str:
    return "/".join(quote(str(part), safe="") for part in parts)


def _price(amount: Amount | None) -> str | None:
    return (
        f"{Decimal(str(amount)):f}" if isinstance(amount, float | Decimal) else None if amount is None else str(amount)
    )
