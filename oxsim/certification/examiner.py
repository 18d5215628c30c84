"""Taking one run through its cases. It is a task of its own, since nothing may be submitted from a watcher."""

import asyncio
import time
from collections.abc import Sequence
from typing import Any

import structlog
from msgspec.structs import replace

from exchange.commands import CommandError
from gateways.fix.acceptor import Acceptor
from gateways.fix.host import Disconnection
from gateways.ports import Way, Wire
from oxsim.certification import instructions, session_checks
from oxsim.certification.arena import Arena
from oxsim.certification.library import Choice
from oxsim.certification.plans import Case
from oxsim.certification.request_checks import RequestCheck
from oxsim.certification.results import Archive, Run
from oxsim.certification.staging import stage
from oxsim.certification.steps import Step
from oxsim.certification.transcript import CaseFailedError
from oxsim.certification.trial import Trial
from oxsim.store.journal import StoreError
from oxsim.venue import Venue

log = structlog.get_logger()

MOST_EVIDENCE = 200  # messages for a case
MOST_EVIDENCE_BYTES = 2048  # of a message
EVIDENCE_BUDGET = 4 * 1024 * 1024  # for a run; past it, a case keeps only its last few messages
_LAST_FEW = 4
_RECOVERY_POLL = 0.01  # the end of a resend is not announced


class Examiner:
    def __init__(
        self, venue: Venue, acceptor: Acceptor, archive: Archive, run: Run, choices: Sequence[Choice], arena: Arena
    ) -> None:
        self._venue, self._acceptor, self._archive, self._choices = venue, acceptor, archive, choices
        self.run, self.arena = run, arena
        self.task: dict[str, Any] | None = None
        self._session = acceptor.roster.find(run.session)
        self._trial: Trial | None = None
        self._index = 0
        self._budget = EVIDENCE_BUDGET
        self._cut_short = ""
        self._skipping: asyncio.Timeout | None = None  # has no deadline until the tester skips the case
        self._judged = asyncio.Event()
        self.job = asyncio.create_task(self._examine())

    def interrupt(self, why: str) -> None:
        """Safe in a listener or a watcher: the task does the clearing up."""
        self._cut_short = self._cut_short or why
        # A task that is cancelled before its first step runs none of its code, so this waits its turn.
        asyncio.get_running_loop().call_soon(self.job.cancel)

    async def skip(self) -> None:
        """Returns once the running case has its verdict."""
        if self._skipping and not self._skipping.expired():
            self._skipping.reschedule(asyncio.get_running_loop().time())
        await self._judged.wait()

    def current_evidence(self) -> dict[int, list[Wire]]:
        return {self._index: self._evidence(self._trial)} if self._trial else {}

    async def _examine(self) -> None:
        unwatch = self._acceptor.watch(self._watch)
        try:
            for index, choice in enumerate(self._choices):
                self._index = index
                await self._try(choice.case)
                if self._cut_short:
                    break
                await asyncio.sleep(0)  # A case that cannot be staged never waits, and trading must go on.
        except StoreError:
            self._cut_short = "the venue could not write to its store"
        except Exception as error:
            log.exception("Certification failed", why=repr(error), session=self.run.session)
            self._cut_short = f"oxsim itself failed ({type(error).__name__}); its log has the cause"
        finally:
            unwatch()
            self.task = None
            self.run.finish(time.time_ns(), self._cut_short)
            self._archive.save(self.run)

    def _watch(self, news: Wire | Disconnection) -> None:
        if news.session == self.run.session and self._trial:
            self._trial.transcript.add(news) if isinstance(news, Wire) else self._trial.transcript.wake()

    async def _try(self, case: Case) -> None:
        verdict, day = self.run.cases[self._index], self._venue.timetable.today
        verdict.status, verdict.started = "running", time.time_ns()
        trial = self._trial = Trial(self._venue, self._acceptor, self._session, self.arena)
        self._archive.save(self.run)
        self._judged = asyncio.Event()
        try:
            async with asyncio.timeout(None) as self._skipping:
                await self._await_logon(trial)
                await self._play(trial, case)
            verdict.status = "passed"
        except TimeoutError:
            verdict.status, verdict.reason = "failed", "Skipped by the tester"
        except CaseFailedError as failure:
            verdict.status, verdict.reason = "failed", str(failure)
            if case.trades and self._venue.timetable.today != day:
                verdict.reason += ". The venue opened or closed during the case, which may be why; run it again"
        finally:
            self._trial = self._skipping = None
            self._judged.set()
            evidence = self._evidence(trial)
            self._budget -= sum(len(wire.raw) for wire in evidence)
            verdict.ended, verdict.notes = time.time_ns(), trial.notes[:_LAST_FEW]
            verdict.omitted = len(trial.transcript.wires) - len(evidence)
            self._archive.save_evidence(self.run, self._index, evidence)
            self._archive.save(self.run)
            if trial.faulted and self._acceptor.get(self.run.session) is self._session:
                self._acceptor.clear_faults(self.run.session)
            self.arena.close()

    async def _await_logon(self, trial: Trial) -> None:
        """A resend that is under way is let finish, too."""
        session, name, timeout = self._session, self.run.session, self.run.timeout
        try:
            async with asyncio.timeout(timeout):
                while (state := self._state()) != "logged-on":
                    if state == "disconnected":
                        self._instruct(0, {"action": "logon", "instruction": f"Log on as {name}."})
                    await trial.transcript.wait(None if state == "disconnected" else _RECOVERY_POLL)
        except TimeoutError:
            refusals = [seen for seen in trial.transcript.fresh() if seen.type == "5" and seen.wire.way is Way.RESENT]
            came = f"its Logon was refused: {refusals[-1].text}" if refusals else f"it was still {state}"
            # Every later case would wait as long, for the same result.
            self._cut_short = f"{name} was not logged on"
            raise CaseFailedError(f"Expected {name} to be logged on within {timeout:g} seconds, but {came}") from None
        self.run.version = session.numbers.version
        trial.begin()

    def _state(self) -> str:
        if self._acceptor.get(self.run.session) is not self._session:
            self._cut_short = "the session was removed"
            raise CaseFailedError(f"Expected {self.run.session} to log on, but {self._cut_short}")
        return self._acceptor.status(self.run.session).state

    async def _play(self, trial: Trial, case: Case) -> None:
        number, timeout = 0, self.run.timeout
        try:
            async with asyncio.timeout(timeout):
                if case.trades:
                    self.arena.open(case, self.run.session, self._session.settings.firm)
                for number, step in enumerate(case.steps, 1):
                    if step.stage:
                        stage(trial, step)
                    else:
                        await self._expect(trial, number, step)
        except TimeoutError:
            came = f"only this happened: {trial.instead}" if trial.instead else "none came"
            raise trial.failure(f"in the case's {timeout:g} seconds {came}") from None
        except CommandError as error:
            raise CaseFailedError(f"Step {max(number, 1)} could not be staged: {error}") from None

    async def _expect(self, trial: Trial, number: int, step: Step) -> None:
        trial.instead = ""
        check = RequestCheck(trial, step) if step.trades else None
        self._instruct(number, instructions.task(trial, step))
        await (check.run() if check else session_checks.CHECKS[step.expect](trial, step))

    def _instruct(self, number: int, keys: dict[str, Any]) -> None:
        verdict, task_id = self.run.cases[self._index], f"{self.run.id}.{self._index + 1}.{number}"
        if not (self.task and self.task["id"] == task_id):
            verdict.instructions.append(keys["instruction"])
            self.task = {"id": task_id, "case": verdict.name, "after": self._session.numbers.next_out - 1, **keys}

    def _evidence(self, trial: Trial) -> list[Wire]:
        wires = trial.transcript.wires[-(MOST_EVIDENCE if self._budget > 0 else _LAST_FEW) :]
        return [replace(wire, raw=wire.raw[:MOST_EVIDENCE_BYTES]) for wire in wires]
