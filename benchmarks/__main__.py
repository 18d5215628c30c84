"""`python -m benchmarks [NAME...]` runs the named benchmarks, or all of them."""

import os
import platform
import sys

from benchmarks import console, flow, resend, scale

BENCHMARKS = {
    "orders": flow.orders,
    "sessions": flow.sessions,
    "quotes": flow.mass_quotes,
    "routed": flow.routed,
    "complex": flow.complex_orders,
    "resting": scale.resting,
    "listed": scale.listed,
    "history": scale.history,
    "resend": resend.resend,
    "idle": scale.idle_demo,
    "console": console.console,
}


def main(names: list[str]) -> None:
    if unknown := [name for name in names if name not in BENCHMARKS]:
        sys.exit(f"no benchmark is called {unknown[0]}; choose from {', '.join(BENCHMARKS)}")
    if sys.platform != "linux":
        sys.exit("the benchmarks read a process's memory and CPU time as only Linux gives them")
    print(f"Python {platform.python_version()} on {platform.machine()}, {os.cpu_count()} cores")
    for name in names or BENCHMARKS:
        for what, figure in BENCHMARKS[name]():
            print(f"{name:9} {what}: {figure}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
