"""A run as a page for people, as JUnit XML for CI, and as JSON."""

import json
import re
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

from jinja2 import Environment, StrictUndefined, Template

from gateways.fix.diagnosis import Field, decode
from oxsim import __version__
from oxsim.certification.views import CaseReport, Evidence, RunReport

_WAYS = {
    "received": "client to venue",
    "garbled": "client to venue, ignored",
    "sent": "venue to client",
    "held": "stored, not sent",
    "resent": "venue to client, out of sequence",
}
# What a message's folded line shows, so that the one that matters can be found without opening each.
_TELLING = (11, 117, 150, 20, 297, 32, 31, 54, 38, 44, 141, 7, 16, 36, 112, 58)
_IDLE = frozenset({(20, "0"), (31, "0"), (32, "0")})  # on every report in FIX 4.2
# Neither XML nor HTML can carry these, even escaped.
_UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def to_html(run: RunReport) -> str:
    cases = [(case, [(item, _fields(item)) for item in case.evidence]) for case in run.cases]
    times = run.model_dump(mode="json", include={"started", "ended"})
    helpers = {"ways": _WAYS, "clock": _clock, "gist": _gist}
    return _writable(_page().render(run=run, cases=cases, times=times, version=__version__, **helpers))


def to_json(run: RunReport) -> str:
    written = run.model_dump(mode="json", exclude={"task"})
    for case, tables in zip(run.cases, written["cases"], strict=True):
        for item, table in zip(case.evidence, tables["evidence"], strict=True):
            table["fields"] = [field._asdict() for field in _fields(item)]
    return json.dumps(written)


def to_junit(run: RunReport) -> str:
    """A failure that does not fail the run is `skipped`, and a case that has not ended is an `error`."""
    root = ElementTree.Element("testsuites", _totals(run.cases), name=f"oxsim certification of {run.session}")
    for plan in dict.fromkeys(case.plan for case in run.cases):
        cases = [case for case in run.cases if case.plan == plan]
        suite = ElementTree.SubElement(root, "testsuite", _totals(cases), name=plan)
        for case in cases:
            test = ElementTree.SubElement(suite, "testcase", name=case.name, classname=plan, time=f"{case.seconds:.3f}")
            if outcome := _outcome(case):
                why = case.reason or "The case has not ended"
                ElementTree.SubElement(test, outcome, message=why).text = "\n".join([why, *case.instructions])
            messages = [f"{_clock(item)} {_WAYS[item.way]}: {item.text}" for item in case.evidence]
            ElementTree.SubElement(test, "system-out").text = "\n".join([*case.notes, *messages])
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{_writable(ElementTree.tostring(root, "unicode"))}\n'


def _outcome(case: CaseReport) -> str:
    if case.status == "failed":
        # So that the file fails CI exactly when the run has failed.
        cut_short = case.reason.startswith(("Interrupted", "Not run"))
        return "failure" if case.decisive or cut_short else "skipped"
    return "" if case.status == "passed" else "error"


def _totals(cases: list[CaseReport]) -> dict[str, str]:
    outcomes = [_outcome(case) for case in cases]
    counts = {"failures": "failure", "errors": "error", "skipped": "skipped"}
    totals = {name: str(outcomes.count(outcome)) for name, outcome in counts.items()}
    return {"tests": str(len(cases)), **totals, "time": f"{sum(case.seconds for case in cases):.3f}"}


def _fields(item: Evidence) -> list[Field]:
    return decode(item.text.encode("latin-1"))


def _gist(fields: list[Field]) -> str:
    given = {field.tag: field for field in fields if (field.tag, field.value) not in _IDLE}
    return "  ".join(f"{tag}={given[tag].value_name or given[tag].value[:80]}" for tag in _TELLING if tag in given)


def _clock(item: Evidence) -> str:
    return str(item.model_dump(mode="json", include={"time"})["time"][len("2027-01-04T") :][: len("10:00:00.000")])


def _writable(text: str) -> str:
    return _UNWRITABLE.sub(lambda found: "|" if found[0] == "\x01" else ascii(found[0])[1:-1], text)


@cache
def _page() -> Template:
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    return environment.from_string(Path(__file__).with_name("report.html").read_text("utf-8"))
