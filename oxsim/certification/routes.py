"""Certification's part of the HTTP API."""

import asyncio
from typing import TYPE_CHECKING, Annotated, Self

from fastapi import APIRouter, Path, Query, Response
from pydantic import Field, model_validator

from gateways.http.context import Here
from gateways.http.values import Body, Limit
from oxsim.certification import views
from oxsim.certification.results import MOST_CASES
from oxsim.certification.views import PlanCase, PlanOutline, Progress, RunReport, RunSummary

if TYPE_CHECKING:
    from oxsim.certification.certifier import Certifier

DEFAULT_TIMEOUT = 120.0

Name = Annotated[str, Field(min_length=1, max_length=64)]
RunId = Annotated[str, Path(max_length=64)]
# The page needs nothing but its own styles, so even a fault in escaping could run nothing.
_PAGE_HEADERS = {"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'"}


class Start(Body):
    session: Name
    plan: Name | Annotated[list[Name], Field(max_length=100)] | None = Field(
        default=None, description="A plan's name, or several"
    )
    cases: list[Name] | None = Field(
        default=None, max_length=MOST_CASES, description="Only these cases: of the plan if one is given, or else of any"
    )
    mandatory_only: bool = Field(default=False, description="Leave out the plans' optional cases")
    plan_text: str | None = Field(default=None, description="A plan of your own, as TOML, in place of `plan`")
    plan_file: str = Field(default="plan.toml", max_length=256, description="What errors in `plan_text` call it")
    timeout: float = Field(default=DEFAULT_TIMEOUT, gt=0, le=86_400, description="Real seconds for each case")

    @model_validator(mode="after")
    def _names_something(self) -> Self:
        if self.plan and self.plan_text is not None:
            raise ValueError("give plan or plan_text, not both")
        if not (self.plan or self.cases or self.plan_text is not None):
            raise ValueError("give a plan, some cases, or a plan_text")
        return self


def make_routes(certifier: "Certifier") -> APIRouter:
    routes = APIRouter(prefix="/api", tags=["certification"])

    def report(run_id: str, with_evidence: bool = True) -> RunReport:
        run = certifier.find(run_id)
        evidence = certifier.evidence(run) if with_evidence else [[] for _ in run.cases]
        return views.report(run, evidence, certifier.task(run))

    @routes.get("/certification-plans")
    async def plans() -> list[PlanOutline]:
        return [
            PlanOutline(
                name=plan.name,
                title=plan.title,
                description=plan.description,
                cases=[PlanCase.model_validate(case, from_attributes=True) for case in plan.cases],
            )
            for plan in certifier.library.plans.values()
        ]

    @routes.get("/certifications")
    async def runs(
        here: Here,
        before: Annotated[int | None, Query(ge=0, description="The `id` of the last run already seen")] = None,
        limit: Limit = 100,
    ) -> list[RunSummary]:
        """Newest first."""
        earlier = [run for run in reversed(certifier.runs) if before is None or run.id < before]
        return [views.summary(run) for run in earlier[:limit]]

    @routes.post("/certifications")
    async def start(here: Here, body: Start) -> RunSummary:
        """Start a run. A session has one at a time."""
        names = [body.plan] if isinstance(body.plan, str) else body.plan or []
        sent = None if body.plan_text is None else (body.plan_text, body.plan_file)
        choices = certifier.library.choose(names, body.cases or [], sent, body.mandatory_only)
        run = certifier.start(body.session, choices, body.timeout)
        await asyncio.sleep(0)  # The first case begins, so that a client may act as soon as this returns.
        here.venue.commit()
        return views.summary(run)

    @routes.get("/certifications/{run_id}")
    async def run(here: Here, run_id: RunId, evidence: bool = True) -> RunReport:
        """Poll with `evidence=false`, which leaves the messages out."""
        return report(run_id, evidence)

    @routes.get("/certifications/{run_id}/task")
    async def task(here: Here, run_id: RunId) -> Progress:
        """All that an unattended client needs."""
        run = certifier.find(run_id)
        return Progress(status=run.status, task=certifier.task(run))

    @routes.delete("/certifications/{run_id}")
    async def abandon(here: Here, run_id: RunId) -> RunSummary:
        """End a run now, as failed. One that has ended is left as it is."""
        run = certifier.find(run_id)
        await certifier.abandon(run)
        here.venue.commit()
        return views.summary(run)

    @routes.post("/certifications/{run_id}/cases/{name}/skip")
    async def skip(here: Here, run_id: RunId, name: Annotated[str, Path(max_length=64)]) -> RunSummary:
        """Fail the running case now, without waiting out its time, and go on to the next."""
        run = certifier.find(run_id)
        await certifier.skip(run, name)
        here.venue.commit()
        return views.summary(run)

    # Decoding a whole run's messages takes long enough to hold up trading, so reports are written in a thread.

    @routes.get("/certifications/{run_id}/report.html", response_class=Response)
    async def html(here: Here, run_id: RunId) -> Response:
        from oxsim.certification.reports import to_html

        page = await asyncio.to_thread(to_html, report(run_id))
        return Response(page, media_type="text/html", headers=_PAGE_HEADERS)

    @routes.get("/certifications/{run_id}/junit.xml", response_class=Response)
    async def junit(here: Here, run_id: RunId) -> Response:
        from oxsim.certification.reports import to_junit

        return Response(await asyncio.to_thread(to_junit, report(run_id)), media_type="application/xml")

    @routes.get("/certifications/{run_id}/report.json", response_class=Response)
    async def json(here: Here, run_id: RunId) -> Response:
        """The run, with each message's decoded `fields`."""
        from oxsim.certification.reports import to_json

        return Response(await asyncio.to_thread(to_json, report(run_id)), media_type="application/json")

    return routes
