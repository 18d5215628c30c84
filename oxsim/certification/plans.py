"""Plans and their cases, read from TOML. A mistake is reported with its file, line, case and step."""

from pathlib import Path, PurePath
from typing import Annotated, Any, Self

from pydantic import Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from oxsim.certification.results import MOST_CASES
from oxsim.certification.steps import Step
from oxsim.certification.values import Count, Name, Prose
from oxsim.errors import SettingsError
from oxsim.settings.files import parse_toml, read_text
from oxsim.settings.lines import Key, line_of, spell
from oxsim.settings.market import Table
from oxsim.settings.shapes import unknown_key
from oxsim.settings.values import shown
from oxsim.settings.venue import ConflictError

MOST_STEPS = 50
_MOST_ERRORS_SHOWN = 10
_WANTED = {
    "missing": "is required",
    "string_type": "must be text in quotes",
    "bool_type": "must be true or false",
    "bool_parsing": "must be true or false",
    "tuple_type": "must be a list in brackets",
    "model_type": "must be a table",
}


class Case(Table):
    name: Name
    title: Prose = Field(default_factory=lambda keys: keys.get("name", ""))
    description: Prose = ""
    mandatory: bool = True
    pre_open: bool = False
    price_improving: bool = False
    market_maker: bool = False
    risk_limit: Annotated[Count, Field(ge=5, le=100)] = 50
    steps: tuple[Step, ...] = Field(max_length=MOST_STEPS)

    @property
    def trades(self) -> bool:
        return any(step.trades for step in self.steps)

    @model_validator(mode="after")
    def _steps_follow(self) -> Self:
        if not any(step.expect for step in self.steps):
            raise ValueError("no step expects anything of the client, so the case could not fail")
        labels: list[str | None] = []
        for index, step in enumerate(self.steps):
            earlier = {before.stage for before in self.steps[:index]}
            if step.refers and not (step.of in labels if step.of else labels):
                wanted = f"an order with label = {shown(step.of)}" if step.of else "an order"
                raise ConflictError(("steps", index), f"no earlier step expects {wanted}")
            if step.label and step.label in labels:
                raise ConflictError(("steps", index), f"an earlier order already has the label {step.label}")
            if step.expect == "resend-request" and not earlier & {"gap", "garbled", "skip-number"}:
                raise ConflictError(("steps", index), "no earlier step stages gap, garbled or skip-number")
            if step.expect == "resend" and not any(before.expect for before in self.steps[:index]):
                raise ConflictError(("steps", index), "no earlier step expects a message that could be sent again")
            if step.expect in ("quote", "mass-quote") and step.answer == "accepted" and not self.market_maker:
                raise ConflictError(("steps", index), "a quote is accepted only in a case with market_maker = true")
            labels += [step.label] if step.enters else []
        return self


class Plan(Table):
    name: Name
    title: Prose = Field(default_factory=lambda keys: keys.get("name", ""))
    description: Prose = ""
    cases: tuple[Case, ...] = Field(max_length=MOST_CASES)

    @model_validator(mode="after")
    def _cases_are_distinct(self) -> Self:
        if not self.cases:
            raise ValueError("the plan has no cases; head each with [[cases]]")
        names = [case.name for case in self.cases]
        for index, name in enumerate(names):
            if name in names[:index]:
                raise ConflictError(("cases", index, "name"), "an earlier case has this name")
        return self


def read_plan(path: Path) -> Plan:
    return parse_plan(read_text(path), str(path))


def parse_plan(text: str, source: str) -> Plan:
    """Without a name of its own, a plan takes its file's."""
    stem = "-".join(PurePath(source).stem.replace(".", " ").split())
    tables = {"name": stem} | parse_toml(text, source)
    try:
        return Plan.model_validate(tables)
    except ValidationError as failure:
        # These only follow from another error, which is in the list.
        errors = [error for error in failure.errors() if error["type"] != "default_factory_not_called"]
        errors = [error for error in errors if error["type"] != "too_short"] or errors
    lines = [_report(error, tables, text, source) for error in errors[:_MOST_ERRORS_SHOWN]]
    more = [f"and {len(errors) - len(lines)} more"] if len(errors) > len(lines) else []
    raise SettingsError("\n".join(lines + more))


def _report(error: ErrorDetails, tables: dict[str, Any], text: str, source: str) -> str:
    cause = error.get("ctx", {}).get("error")
    key: Key = (*error["loc"], *(cause.key if isinstance(cause, ConflictError) else ()))
    line = line_of(text, key)
    place = [source, *([f"line {line}"] if line else [])]
    if key[:1] == ("cases",) and len(key) > 1 and isinstance(index := key[1], int):
        case, key = tables["cases"][index], key[2:]
        name = case.get("name") if isinstance(case, dict) else None
        place.append(f"case {shown(name) if isinstance(name, str) else index + 1}")
        if key[:1] == ("steps",) and len(key) > 1 and isinstance(step := key[1], int):
            place.append(f"step {step + 1}")
            key = key[2:]
    return ": ".join(filter(None, (", ".join(place), spell(key), _explain(error))))


def _explain(error: ErrorDetails) -> str:
    if error["type"] == "extra_forbidden":
        return unknown_key(Plan, error["loc"])
    if error["type"] == "value_error":
        return error["msg"].removeprefix("Value error, ")
    if error["type"] in ("too_long", "too_short"):
        limit = error["ctx"].get("max_length")
        return (
            f"has more than the limit of {limit} entries" if limit else f"needs at least {error['ctx']['min_length']}"
        )
    wanted = _WANTED.get(error["type"]) or error["msg"].replace("Input should", "must")
    return wanted if isinstance(error["input"], dict | list) else f"{wanted}, not {shown(error['input'])}"
