"""What a run leaves behind, and the archive that keeps it.

A run's record holds its verdicts and is always in memory. Its evidence has a table of its own, read on demand.
"""

from typing import Literal

from msgspec import Struct

from gateways.ports import Journal, Wire

RunStatus = Literal["running", "passed", "failed"]
CaseStatus = Literal["waiting", "running", "passed", "failed"]

MOST_CASES = 500  # in a plan, and in a run
MOST_RUNS_KEPT = 100
_RUNS = "certifications"


class Verdict(Struct):
    """One case of a run. Times are real, in nanoseconds."""

    name: str
    plan: str
    title: str
    mandatory: bool
    decisive: bool  # whether failing it fails the run
    description: str
    status: CaseStatus = "waiting"
    instructions: list[str] = []  # those given so far
    reason: str = ""
    notes: list[str] = []
    started: int | None = None
    ended: int | None = None
    omitted: int = 0  # messages left out of its evidence

    @property
    def seconds(self) -> float:
        return (self.ended - self.started) / 1e9 if self.started and self.ended else 0.0


class Run(Struct):
    id: int
    session: str
    plan: str
    timeout: float
    started: int
    cases: list[Verdict]
    status: RunStatus = "running"
    reason: str = ""  # why it was cut short
    ended: int | None = None
    version: str = ""

    def count(self, status: CaseStatus) -> int:
        return sum(case.status == status for case in self.cases)

    def finish(self, now: int, cut_short: str = "") -> None:
        """A run that is cut short never passes, and neither does a case that had not ended."""
        for case in self.cases:
            if case.status == "running":
                case.status, case.reason, case.ended = "failed", f"Interrupted: {cut_short}", now
            elif case.status == "waiting":
                case.status, case.reason = "failed", f"Not run: {cut_short}"
        failed = cut_short or any(case.decisive and case.status != "passed" for case in self.cases)
        self.status, self.reason, self.ended = "failed" if failed else "passed", cut_short, now


class Archive:
    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self.runs = {run.id: run for run in sorted(journal.kept(_RUNS, Run).values(), key=lambda run: run.id)}

    @property
    def next_id(self) -> int:
        return max(self.runs, default=0) + 1

    def add(self, run: Run) -> None:
        """The oldest ended runs make room."""
        self.runs[run.id] = run
        self.save(run)
        ended = [old for old in self.runs.values() if old.status != "running"]
        for old in ended[: max(len(self.runs) - MOST_RUNS_KEPT, 0)]:
            del self.runs[old.id]
            self._journal.keep(_RUNS, str(old.id), None)
            for index in range(len(old.cases)):
                self._journal.keep(_evidence_table(old), str(index), None)

    def save(self, run: Run) -> None:
        self._journal.keep(_RUNS, str(run.id), run)

    def save_evidence(self, run: Run, index: int, wires: list[Wire]) -> None:
        self._journal.keep(_evidence_table(run), str(index), wires)

    def evidence(self, run: Run) -> list[list[Wire]]:
        """Each case's messages, as last committed."""
        kept = self._journal.kept(_evidence_table(run), list[Wire])
        return [kept.get(str(index), []) for index in range(len(run.cases))]


def _evidence_table(run: Run) -> str:
    return f"certification_evidence/{run.id}"
