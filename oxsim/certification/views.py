"""Plans and runs as the HTTP API shows them."""

from collections.abc import Sequence
from typing import Any

from pydantic import Field

from gateways.fix.dialect import dialect
from gateways.fix.dictionary import FIX44
from gateways.http.fixlog import msg_type
from gateways.http.values import Result, Time
from gateways.ports import Wire
from oxsim.certification.results import CaseStatus, Run, RunStatus, Verdict

Task = dict[str, Any]


class PlanCase(Result):
    name: str
    title: str
    mandatory: bool
    description: str


class PlanOutline(Result):
    name: str
    title: str
    description: str
    cases: list[PlanCase]


class Evidence(Result):
    time: Time
    way: str = Field(description="From the venue's side: received, garbled, sent, held (not sent) or resent")
    sequence: int
    title: str = Field(description="The message type's name")
    text: str = Field(description="With passwords masked; each byte is one character")


class CaseReport(PlanCase):
    plan: str
    status: CaseStatus
    decisive: bool = Field(description="Whether failing it fails the run: it is mandatory, or was asked for by name")
    instruction: str = Field(description="What the tester should do now; before the case starts, its description")
    instructions: list[str] = Field(description="Every instruction so far")
    reason: str = Field(description="Why it failed: what was expected, and what came")
    notes: list[str] = Field(description="Faults of the client that do not fail the case")
    seconds: float
    evidence: list[Evidence]
    omitted: int = Field(description="Earlier messages that were left out of the evidence")


class RunSummary(Result):
    id: str
    session: str
    plan: str = Field(description="The plans that its cases come from")
    status: RunStatus
    started: Time
    passed: int
    failed: int
    total: int


class Progress(Result):
    status: RunStatus
    task: Task | None = Field(description="The current instruction, for a program; null once the run has ended")


class RunReport(RunSummary, Progress):
    reason: str = Field(description="Why the run was cut short, if it was")
    ended: Time | None
    timeout: float
    version: str = Field(description="The session's BeginString, once it has logged on")
    cases: list[CaseReport]


def summary(run: Run) -> RunSummary:
    counts = {"passed": run.count("passed"), "failed": run.count("failed"), "total": len(run.cases)}
    return RunSummary(
        id=str(run.id), session=run.session, plan=run.plan, status=run.status, started=run.started, **counts
    )


def report(run: Run, evidence: Sequence[Sequence[Wire]], task: Task | None = None) -> RunReport:
    return RunReport(
        **dict(summary(run)),
        task=task,
        reason=run.reason,
        ended=run.ended,
        timeout=run.timeout,
        version=run.version,
        cases=[_case(case, wires) for case, wires in zip(run.cases, evidence, strict=True)],
    )


def _case(case: Verdict, wires: Sequence[Wire]) -> CaseReport:
    return CaseReport(
        name=case.name,
        title=case.title,
        mandatory=case.mandatory,
        description=case.description,
        plan=case.plan,
        status=case.status,
        decisive=case.decisive,
        instruction=case.instructions[-1] if case.instructions else case.description or case.title,
        instructions=case.instructions,
        reason=case.reason,
        notes=case.notes,
        seconds=case.seconds,
        evidence=[_evidence(wire) for wire in wires],
        omitted=case.omitted,
    )


def _evidence(wire: Wire) -> Evidence:
    text = wire.raw.decode("latin-1")
    title = dialect(FIX44).message_name(msg_type(wire)) or "Unknown message"
    return Evidence(time=wire.time, way=wire.way.name.lower(), sequence=wire.number, title=title, text=text)
