"""The venue's certifications: starting runs, ending them early, and clearing up after a kill."""

import asyncio
import time
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from exchange.commands import CommandError, NotFoundError, Reset
from exchange.events import Event
from gateways.fix.acceptor import Acceptor
from gateways.fix.codec import quoted, whole_number
from gateways.ports import Wire
from oxsim.certification.arena import Arena, remove_class
from oxsim.certification.results import Archive, Run, Verdict
from oxsim.venue import Venue

# Plans and their checks are imported by the first request for them, so that the venue starts as fast without.
if TYPE_CHECKING:
    from oxsim.certification.examiner import Examiner
    from oxsim.certification.library import Choice, Library
    from oxsim.certification.plans import Plan

MOST_LIVE_RUNS = 50
_STOPPED = "the venue stopped"


class Certifier:
    def __init__(self, venue: Venue, acceptor: Acceptor) -> None:
        """Raises SettingsError for a mistake in one of the firm's own plans."""
        self._venue, self._acceptor, self._archive = venue, acceptor, Archive(venue.journal)
        self._live: dict[int, Examiner] = {}
        self._listening = False
        self._own_plans: list[Plan] = []
        if folder := venue.settings.certification.plans:
            from oxsim.certification.library import read_folder

            self._own_plans = read_folder(folder)
        self._clear_leftovers()

    @cached_property
    def library(self) -> "Library":
        from oxsim.certification.library import Library

        return Library(self._own_plans)

    @property
    def runs(self) -> list[Run]:
        """Oldest first."""
        return list(self._archive.runs.values())

    def find(self, run_id: str) -> Run:
        if run := self._archive.runs.get(whole_number(run_id) or 0):
            return run
        raise NotFoundError(f"there is no certification {quoted(run_id)}")

    def task(self, run: Run) -> dict[str, Any] | None:
        return self._live[run.id].task if run.id in self._live else None

    def evidence(self, run: Run) -> list[list[Wire]]:
        current = self._live[run.id].current_evidence() if run.id in self._live else {}
        return [current.get(index, wires) for index, wires in enumerate(self._archive.evidence(run))]

    def start(self, session: str, choices: Sequence["Choice"], timeout: float) -> Run:
        from oxsim.certification.examiner import Examiner

        trading = [choice.case.name for choice in choices if choice.case.trades]
        if self._acceptor.roster.find(session).settings.drop_copy and trading:
            raise CommandError(
                f"{session} is a drop copy and cannot trade, as the case {trading[0]} asks;"
                " choose cases that need no order, such as requests-resend"
            )
        live = [examiner for examiner in self._live.values() if examiner.run.status == "running"]
        if busy := next((examiner.run for examiner in live if examiner.run.session == session), None):
            raise CommandError(f"{session} is busy with certification {busy.id}; wait for it, or abandon it")
        if len(live) >= MOST_LIVE_RUNS:
            raise CommandError(f"{MOST_LIVE_RUNS} certifications are running, which is the limit")
        arena = Arena.unused(self._venue, {examiner.arena.symbol for examiner in live})
        verdicts = [
            Verdict(case.name, plan, case.title, case.mandatory, decisive, case.description)
            for plan, case, decisive in choices
        ]
        plans = ", ".join(dict.fromkeys(choice.plan for choice in choices))
        run = Run(self._archive.next_id, session, plans, timeout, time.time_ns(), verdicts)
        self._archive.add(run)
        examiner = self._live[run.id] = Examiner(self._venue, self._acceptor, self._archive, run, choices, arena)
        examiner.job.add_done_callback(lambda _: self._live.pop(run.id))
        if not self._listening:
            self._listening = True
            self._venue.listen(self._notice_reset)
        return run

    async def abandon(self, run: Run, why: str = "the run was abandoned") -> None:
        if examiner := self._live.get(run.id):
            examiner.interrupt(why)
            await asyncio.wait([examiner.job])

    async def skip(self, run: Run, name: str) -> None:
        """The case is named, so that a late request cannot fail the one that follows."""
        if not any(case.name == name and case.status == "running" for case in run.cases):
            raise CommandError(f"the case {quoted(name)} is not running in certification {run.id}")
        await self._live[run.id].skip()

    async def stop(self) -> None:
        await asyncio.gather(*(self.abandon(examiner.run, _STOPPED) for examiner in self._live.values()))

    def _notice_reset(self, events: Sequence[Event], now: int) -> None:
        if self._live and type(self._venue.journal.steps[-1].command) is Reset:
            for examiner in self._live.values():
                examiner.interrupt("the sandbox was reset")

    def _clear_leftovers(self) -> None:
        for run in self.runs:
            if run.status == "running":
                run.finish(time.time_ns(), _STOPPED)
                self._archive.save(run)
                if self._acceptor.get(run.session):
                    self._acceptor.clear_faults(run.session)
        for listing in self._venue.listings():
            if listing.reserved_for:
                remove_class(self._venue, listing.symbol)
