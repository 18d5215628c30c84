"""The console's files. They are the same for every venue, so they need no token."""

from functools import cache
from pathlib import Path
from zlib import crc32

from fastapi import APIRouter, Request, Response

from exchange.commands import NotFoundError

FOLDER = Path(__file__).parents[1] / "console"
POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"
)

routes = APIRouter(include_in_schema=False)

_MEDIA_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


@cache
def _files() -> dict[str, Path]:
    """A request picks from this table, and never names a path on disk."""
    return {path.relative_to(FOLDER).as_posix(): path for path in FOLDER.rglob("*") if path.suffix in _MEDIA_TYPES}


@routes.get("/")
async def first_page(request: Request) -> Response:
    return await console_file(request, "index.html")


@routes.get("/console/{name:path}")
async def console_file(request: Request, name: str) -> Response:
    path = _files().get(name)
    if path is None:
        raise NotFoundError(f"the console has no file {name[:80]!r}")
    content = path.read_bytes()
    # Checked on every load, so that an upgraded venue is never driven by the old scripts.
    headers = {"ETag": f'"{crc32(content):08x}"', "Cache-Control": "no-cache", "Content-Security-Policy": POLICY}
    if request.headers.get("if-none-match") == headers["ETag"]:
        return Response(None, 304, headers)
    return Response(content, 200, headers, _MEDIA_TYPES[path.suffix])
