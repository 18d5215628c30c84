"""`oxsim certify`: start a certification on a running venue, follow it, and save its reports."""

import json
import os
import signal
import ssl
import sys
import time
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import quote, urlsplit

import typer

from oxsim.cli.options import FixVersion, HttpToken, HttpUrl
from oxsim.cli.terminal import printable
from oxsim.client import ClientError, HttpClient, HttpError
from oxsim.client.http import Json
from oxsim.client.message import FIX42
from oxsim.errors import StartError, start_error

REFERENCE = "REFERENCE"
_REFERENCE_HEARTBEAT = 2  # seconds; two cases last as long as it does
_POLL_SECONDS = 0.2
_REPORTS = ("report.html", "junit.xml", "report.json")


def certify(
    session: Annotated[
        str | None, typer.Argument(metavar="[COMP_ID]", help="The FIX session to certify.", show_default=False)
    ] = None,
    plan: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A plan to run. Repeatable. Default: all of them.")
    ] = None,
    case: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Only this case. Repeatable.")] = None,
    mandatory: Annotated[bool, typer.Option("--mandatory", help="Leave out the optional cases.")] = False,
    plan_file: Annotated[Path | None, typer.Option(metavar="FILE", help="Run a plan of your own.")] = None,
    timeout: Annotated[float, typer.Option(metavar="SECONDS", help="For each case, and for logging on.")] = 120,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the reports go.")] = Path("certification"),
    list_: Annotated[
        bool, typer.Option("--list", help="Show the plans and their cases, or check --plan-file, and exit.")
    ] = False,
    url: HttpUrl = "http://127.0.0.1:8080",
    token: HttpToken = None,
    reference: Annotated[bool, typer.Option("--reference", help="Let the bundled client play the firm.")] = False,
    connect: Annotated[
        str | None,
        typer.Option(envvar="OXSIM_CONNECT", metavar="HOST:PORT", help="Its FIX port. Default: ask the venue."),
    ] = None,
    fix: FixVersion = None,
    tls_ca: Annotated[
        Path | None, typer.Option(metavar="FILE", help="It uses TLS, trusting the certificates in this PEM file.")
    ] = None,
) -> None:
    """Certify a FIX session. Exits 0 if it passes, 1 if it fails, and 2 if it could not be run.

    For example: oxsim certify FIRM1 --plan connectivity

    The reference client's password is read from OXSIM_PASSWORD.
    """
    if plan and plan_file:
        raise StartError("choose --plan or --plan-file, not both")
    request: Json = {"plan": plan or None, "cases": case or None, "mandatory_only": mandatory, "timeout": timeout}
    outlines: list[Json] = []
    if plan_file:
        request |= {"plan_text": _read(plan_file, outlines), "plan_file": plan_file.name[-256:]}
    try:
        http = HttpClient(url, token, timeout=60)
        if list_:
            _list(outlines or http.get("certification-plans"), plan)
            return
        if not (session := session or (REFERENCE if reference else None)):
            raise StartError("name the FIX session to certify, or pass --reference")
        if not (plan or case or plan_file):
            request["plan"] = [outline["name"] for outline in http.get("certification-plans")]
        out.mkdir(parents=True, exist_ok=True)
        about = http.get("venue")
        settings = _session(http, session, about["accept_any"])
        client = _reference(http, about, settings, connect, fix, tls_ca) if reference else None
        run = _run(http, {"session": session, **request}, client)
        _save(http, run["id"], out)
    except HttpError as error:
        raise StartError(
            "give the venue's token with --token or OXSIM_TOKEN" if error.status == 401 else error.message
        ) from None
    except (ClientError, ValueError) as error:
        raise start_error(error) from None
    except OSError as error:
        raise StartError(f"cannot use {error.filename or tls_ca}: {error.strerror}") from None
    cut_short = f" Cut short: {run['reason']}." if run["reason"] else ""
    _say(f"{session} {run['status'].upper()}: {run['passed']} of {run['total']} cases passed.{cut_short}")
    for kind, wanted in ("Mandatory", True), ("Optional", False):
        if names := [each["name"] for each in run["cases"] if each["decisive"] is wanted and _was_failed(each)]:
            _say(f"{kind} cases that failed: {', '.join(names)}")
    if any(map(_was_failed, run["cases"])):
        _say("To run one again alone, add --case NAME.")
    _say(f"Reports: {', '.join(str(out / name) for name in _REPORTS)}")
    raise typer.Exit(int(run["status"] != "passed"))


def _say(text: str) -> None:
    # A plan's titles may be in letters that a CI job's locale lacks.
    encoding = sys.stdout.encoding or "utf-8"
    print(printable(text).encode(encoding, "backslashreplace").decode(encoding), flush=True)


def _read(path: Path, outlines: list[Json]) -> str:
    """The plan's text, once it is known to be right. Only its comments can hold bytes that are not UTF-8."""
    from oxsim.certification.plans import parse_plan
    from oxsim.settings.files import read_text

    text = read_text(path)
    plan = parse_plan(text, str(path))
    cases = [case.model_dump(include={"name", "title", "mandatory"}) for case in plan.cases]
    outlines.append({"name": plan.name, "title": plan.title, "cases": cases})
    return text.encode(errors="replace").decode()


def _list(outlines: list[Json], names: list[str] | None) -> None:
    known = {outline["name"]: outline for outline in outlines}
    for name in names or known:
        if name not in known:
            raise StartError(f"there is no plan {name!r}; the plans are {', '.join(known)}")
        _say(f"{name}: {known[name]['title']}")
        for case in known[name]["cases"]:
            _say(f"  {case['name']:<34} {'mandatory' if case['mandatory'] else 'optional':<10} {case['title']}")


def _session(http: HttpClient, comp_id: str, accept_any: bool) -> Json:
    """A venue that takes any CompID would make the session at its first Logon, which may be yet to come."""
    if accept_any:
        with suppress(HttpError):
            http.add_session(comp_id)
    return dict(http.get(f"sessions/{quote(comp_id, safe='')}"))


def _reference(
    http: HttpClient, about: Json, session: Json, connect: str | None, version: str | None, tls_ca: Path | None
) -> Any:
    from oxsim.certification.reference import ReferenceClient

    if session["state"] != "disconnected":
        raise StartError(f"{session['comp_id']} is logged on already, so the reference client cannot be")
    if about["tls"] and not (tls_ca or connect):
        raise StartError("the venue's FIX port takes only TLS; give its certificate with --tls-ca")
    return ReferenceClient(
        session["comp_id"],
        # The venue may listen on every interface, so its host is the one that its API was reached at.
        connect or f"{urlsplit(http.url).hostname}:{about['fix'].rpartition(':')[2]}",
        target=about["comp_id"],
        version=version or session["settings"]["version"] or FIX42,
        trader=next(iter(session["settings"]["traders"]), None),
        password=os.environ.get("OXSIM_PASSWORD") or None,
        heartbeat=_REFERENCE_HEARTBEAT,
        tls=ssl.create_default_context(cafile=tls_ca) if tls_ca else None,
    )


def _run(http: HttpClient, request: Json, client: Any) -> Json:
    with ExitStack() as stack:
        if client:
            stack.enter_context(client.logon(reset=True))
        run_id = http.post("certifications", **request)["id"]
        _say(f"Certification {run_id} of {request['session']}")
        playing = stack.enter_context(ThreadPoolExecutor(1)).submit(client.follow, http, run_id) if client else None
        told: dict[int, int] = {}
        try:
            with _interrupted_by_sigterm(), suppress(KeyboardInterrupt):
                _follow(http, run_id, told, playing)
        finally:
            # A run that nobody follows would keep its session busy.
            http.delete(f"certifications/{run_id}")
        return _follow(http, run_id, told, None)


@contextmanager
def _interrupted_by_sigterm() -> Iterator[None]:
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


def _follow(http: HttpClient, run_id: str, told: dict[int, int], playing: "Future[None] | None") -> Json:
    """`told` counts the lines already printed of each case."""
    while True:
        run: Json = http.get(f"certifications/{run_id}", evidence="false")
        for index, case in enumerate(run["cases"]):
            lines = list(_lines(case, f"[{index + 1}/{run['total']}]"))
            for line in lines[told.get(index, 0) :]:
                _say(line)
            told[index] = len(lines)
        if run["status"] != "running":
            return run
        if playing and playing.done():
            playing.result()
        time.sleep(_POLL_SECONDS)


def _was_failed(case: Json) -> bool:
    """A case that a run never reached has the same status."""
    return bool(case["status"] == "failed" and not case["reason"].startswith("Not run"))


def _lines(case: Json, place: str) -> Iterator[str]:
    if case["status"] not in ("running", "passed") and not _was_failed(case):
        return
    yield f"{place} {case['name']}: {case['title']}{'' if case['mandatory'] else ' (optional)'}"
    yield from (f"    > {instruction}" for instruction in case["instructions"])
    yield from (f"    note: {note}" for note in case["notes"])
    if case["status"] != "running":
        yield f"    FAILED: {case['reason']}" if case["reason"] else "    passed"


def _save(http: HttpClient, run_id: str, folder: Path) -> None:
    for name in _REPORTS:
        report = http.get(f"certifications/{run_id}/{name}")
        (folder / name).write_text(report if isinstance(report, str) else json.dumps(report), "utf-8")
