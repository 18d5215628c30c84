"""The HTTP API: its routes, and how errors become 4xx answers with a message in `detail`."""

from collections.abc import Sequence

from fastapi import APIRouter, FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from pydantic import ValidationError
from starlette.types import ASGIApp

from exchange.commands import CommandError, NotFoundError
from gateways.http.context import Context
from gateways.http.guard import Guard
from gateways.http.routes import (
    away,
    classes,
    console,
    exports,
    floor,
    messages,
    metrics,
    orders,
    sessions,
    trades,
    venue,
)
from gateways.http.settings import HttpSettings
from gateways.http.timing import Timing

_PROBLEMS_TOLD = 10


def make_app(context: Context, settings: HttpSettings, token: str | None, more: Sequence[APIRouter] = ()) -> ASGIApp:
    # The stock documentation pages load their scripts from other hosts, so only the schema is served.
    app = FastAPI(title="oxsim", version=context.version, docs_url=None, redoc_url=None)
    app.state.context = context
    for module in (venue, classes, orders, trades, away, floor, sessions, messages, exports, console):
        app.include_router(module.routes)
    for routes in (metrics.make_routes(context), *more):
        app.include_router(routes)
    app.add_exception_handler(CommandError, _refused)
    app.add_exception_handler(RequestValidationError, _malformed)
    app.add_exception_handler(ValidationError, _malformed)
    return Guard(Timing(app), settings, token)


async def _refused(_: Request, error: Exception) -> JSONResponse:
    return _answer(str(error), 404 if isinstance(error, NotFoundError) else 400)


async def _malformed(_: Request, error: Exception) -> JSONResponse:
    assert isinstance(error, RequestValidationError | ValidationError)
    problems = []
    for problem in error.errors()[:_PROBLEMS_TOLD]:
        where = ".".join(str(part)[:40] for part in problem["loc"] if part not in ("body", "query", "path"))
        if problem["type"] == "json_invalid":
            problems.append(f"the body is not JSON, from character {where}")
        else:
            problems.append(f"{where or 'the body'}: {problem['msg'].removeprefix('Value error, ')}")
    return _answer("; ".join(problems), 422)


def _answer(detail: str, status: int) -> JSONResponse:
    # A message may quote the request, and JSON can carry text that UTF-8 cannot.
    return JSONResponse({"detail": detail.encode(errors="replace").decode()}, status)
