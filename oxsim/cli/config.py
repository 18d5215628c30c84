"""`oxsim config`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from oxsim.cli.options import ConfigFile, FixVersion
from oxsim.errors import StartError

if TYPE_CHECKING:
    from oxsim.settings import Settings


def config(
    file: ConfigFile = None,
    check: Annotated[bool, typer.Option("--check", help="Only check it: exit 0 if it is good, 2 if not.")] = False,
    demo: Annotated[bool, typer.Option("--demo", help="Print the commented demo file, to start your own.")] = False,
    quickfix: Annotated[
        str | None, typer.Option(metavar="COMP_ID", help="Print a QuickFIX initiator file for this session.")
    ] = None,
    fix: FixVersion = None,
) -> None:
    """Print the settings in force, without tokens or passwords."""
    from oxsim.settings import bundled, load
    from oxsim.settings.writing import describe

    if check + demo + (quickfix is not None) > 1:
        raise StartError("choose one of --check, --demo and --quickfix")
    if fix and quickfix is None:
        raise StartError("--fix goes with --quickfix")
    if demo:
        print(bundled("demo.toml").read_text("utf-8"), end="")
    elif check:
        print(f"{'The configuration' if file else 'The demo'} is good: {_summary(load(file))}")
    elif quickfix is not None:
        print(_initiator(load(file), quickfix, fix), end="")
    else:
        print(describe(load(file)), end="")


def _summary(settings: "Settings") -> str:
    counts = {
        "classes": len(settings.classes),
        "option series": sum(listed.series_count for listed in settings.classes),
        "sessions": len(settings.sessions),
        "away markets": len(settings.away),
    }
    return ", ".join(f"{name} {count:,}" for name, count in counts.items())


def _initiator(settings: "Settings", comp_id: str, version: str | None) -> str:
    from gateways.fix.initiator import initiator_file
    from gateways.fix.settings import NAME_RULE, SessionSettings, is_name

    if not is_name(comp_id):
        raise StartError(f"{comp_id[:80]!r} is not a CompID: use {NAME_RULE}")
    session = next((session for session in settings.sessions if session.comp_id == comp_id), None)
    if session is None and not settings.fix.accept_any:
        known = ", ".join(session.comp_id for session in settings.sessions[:20]) or "none"
        raise StartError(f"there is no session {comp_id}, and fix.accept_any is off; the sessions are: {known}")
    session = session or SessionSettings(comp_id=comp_id)
    if version and session.version and version != session.version:
        raise StartError(f"the session {comp_id} is set to {session.version}, not {version}")
    # Where the Python build of QuickFIX puts its stock dictionaries.
    stock = Path(sys.prefix, "share", "quickfix")
    folder = stock if stock.is_dir() else None
    return initiator_file(session, settings.venue.comp_id, settings.fix, version=version, dictionaries=folder)
