"""What `oxsim serve` prints once it is listening."""

from pathlib import Path

from gateways.addresses import Address
from oxsim import __version__
from oxsim.venue import Venue

_NAMES_SHOWN = 8


def banner(venue: Venue, data: Path, fix: Address, http: Address, generated_token: str | None) -> str:
    settings = venue.settings
    senders = _some([session.comp_id for session in settings.sessions])
    if settings.fix.accept_any:
        senders = f"{senders} or any other" if senders else "any"
    feed = [" and ".join(str(to) for to in (line.a, line.b) if to) for line in settings.feed.lines]
    rows = {
        "FIX": f"{fix}  TargetCompID {settings.venue.comp_id}, SenderCompID {senders or '(no session is set up)'}",
        "Console": f"http://{http}/",
        "Token": generated_token,
        "Feed": _some(feed) + (f"; TCP {settings.feed.tcp}" if settings.feed.tcp else ""),
        "Classes": _some([listing.symbol for listing in venue.listings()]),
        "Day": f"{venue.day}, {settings.venue.schedule} schedule, {settings.venue.clock} clock",
        "Data": str(data.resolve()),
    }
    return "\n".join(
        [f"oxsim {__version__} is running", *(f"  {name:8} {text}" for name, text in rows.items() if text)]
    )


def _some(names: list[str]) -> str:
    more = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + (f" and {more} more" if more > 0 else "")
