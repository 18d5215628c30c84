"""A private venue for tests: `Sandbox`, and the pytest fixtures `oxsim_sandbox` and `oxsim_start`."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from oxsim.testing.sandbox import Sandbox

__all__ = ["C45", "C50", "C55", "P45", "P50", "P55", "Sandbox"]

# The series that a sandbox lists by default.
C45, C50, C55, P45, P50, P55 = (f"XYZ271217{right}000{strike}000" for right in "CP" for strike in (45, 50, 55))


def __getattr__(name: str) -> object:
    # pytest imports this package in every run wherever oxsim is installed, so it must cost nothing.
    if name != "Sandbox":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from oxsim.testing.sandbox import Sandbox

    return Sandbox
