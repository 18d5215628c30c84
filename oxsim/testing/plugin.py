"""The pytest fixtures. A failed test's report ends with the log of each venue that it started."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from oxsim.testing.sandbox import Sandbox

_STARTED: pytest.StashKey[list[Sandbox]] = pytest.StashKey()
_LOG_TAIL = 8000


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "oxsim(*settings): TOML texts or dicts that change the oxsim_sandbox fixture")


@pytest.fixture
def oxsim_start(request: pytest.FixtureRequest) -> Iterator[Callable[..., Sandbox]]:
    """A function that starts a private venue with the settings given. Each is ended with the test."""
    from oxsim.testing.sandbox import Sandbox

    started = request.node.stash[_STARTED] = []
    with ExitStack() as stack:

        def start(*settings: str | Mapping[str, Any]) -> Sandbox:
            sandbox = stack.enter_context(Sandbox(*settings))
            started.append(sandbox)
            return sandbox

        yield start


@pytest.fixture
def oxsim_sandbox(request: pytest.FixtureRequest, oxsim_start: Callable[..., Sandbox]) -> Sandbox:
    """A running private venue. `@pytest.mark.oxsim(...)` changes its settings; the nearest mark wins."""
    marks = reversed(list(request.node.iter_markers("oxsim")))
    return oxsim_start(*(settings for mark in marks for settings in mark.args))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    report = yield
    if report.failed and report.when == "call":
        report.sections += [("oxsim log", sandbox.log[-_LOG_TAIL:]) for sandbox in item.stash.get(_STARTED, [])]
    return report
