"""The plans that a venue offers, and choosing a run's cases from them."""

from collections.abc import Collection, Sequence
from difflib import get_close_matches
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from exchange.commands import CommandError, NotFoundError
from oxsim.certification.plans import Case, Plan, parse_plan, read_plan
from oxsim.certification.results import MOST_CASES
from oxsim.errors import SettingsError
from oxsim.settings.files import bundled
from oxsim.settings.values import shown

SHIPPED = ("connectivity", "order-entry", "order-types", "routing", "complex-orders", "market-making")
MOST_OWN_PLANS = 100


class Choice(NamedTuple):
    plan: str
    case: Case
    decisive: bool


class Library:
    def __init__(self, own: Sequence[Plan] = ()) -> None:
        self._own = own

    @cached_property
    def plans(self) -> dict[str, Plan]:
        """A firm's own plan takes the place of a shipped one of its name."""
        shipped = [read_plan(bundled("plans") / f"{name}.toml") for name in SHIPPED]
        return {plan.name: plan for plan in (*shipped, *self._own)}

    def choose(
        self,
        plans: Sequence[str],
        cases: Sequence[str],
        sent: tuple[str, str] | None = None,
        mandatory_only: bool = False,
    ) -> list[Choice]:
        """`sent` is the text of a plan and its file's name. With no plan at all, cases are looked for in every one."""
        try:
            pool = [parse_plan(*sent)] if sent else [self._plan(name) for name in dict.fromkeys(plans or self.plans)]
        except SettingsError as error:
            raise CommandError(str(error)) from None
        if cases:
            known = {case.name: Choice(plan.name, case, True) for plan in reversed(pool) for case in plan.cases}
            return [known[_known("case", name, known)] for name in dict.fromkeys(cases)]
        # A run with nothing mandatory in it could not fail, so then every case counts.
        lenient = any(case.mandatory for plan in pool for case in plan.cases)
        chosen = [Choice(plan.name, case, case.mandatory or not lenient) for plan in pool for case in plan.cases]
        if mandatory_only:
            chosen = [choice for choice in chosen if choice.decisive]
        if len(chosen) > MOST_CASES:
            raise CommandError(f"these plans have {len(chosen)} cases, and a run's limit is {MOST_CASES}")
        return chosen

    def _plan(self, name: str) -> Plan:
        return self.plans[_known("plan", name, self.plans)]


def read_folder(folder: Path) -> list[Plan]:
    if not folder.is_dir():
        raise SettingsError(f"certification.plans: {folder} is not a folder")
    paths = sorted(path for path in folder.iterdir() if path.suffix.lower() == ".toml" and path.name[0] != ".")
    if len(paths) > MOST_OWN_PLANS:
        raise SettingsError(f"{folder} holds {len(paths)} plans, and the limit is {MOST_OWN_PLANS}")
    plans, files = [read_plan(path) for path in paths], dict[str, Path]()
    for plan, path in zip(plans, paths, strict=True):
        if files.setdefault(plan.name, path) != path:
            raise SettingsError(f"{path}: {files[plan.name]} already has the name {plan.name}")
    return plans


def _known(what: str, name: str, names: Collection[str]) -> str:
    if name.lower() in names:
        return name.lower()
    nearest = get_close_matches(name.lower(), list(names), n=1)
    advice = f"did you mean {nearest[0]}?" if nearest else "`oxsim certify --list` shows them all"
    raise NotFoundError(f"there is no {what} {shown(name)}; {advice}")
