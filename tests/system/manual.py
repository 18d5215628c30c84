"""Runs the commands on a page of the manual against a sandbox, and compares what they print with the page.

Only fenced `console` blocks are run; write `sh` for what must not be, such as `oxsim serve`. A command starts with
`$ `, and goes on after a backslash. The lines below it are its output, where `...` stands for any text within a line
or, alone on its line, for any lines. A page runs in one shell, so its variables and functions last, in the sandbox's
folder. The default addresses lead to the sandbox.

    def test_the_page_is_true(oxsim_start):
        manual.check("docs/rules/routing.md", oxsim_start(manual.configuration("examples/routing.toml")))
"""

import os
import re
import shutil
import signal
import subprocess
import sys
import tomllib
from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).parents[2]
_SECONDS = 120
_END = "\x1e"  # printed round each command's exit status


class Command(NamedTuple):
    line: int
    text: str
    expected: list[str]


def configuration(path):
    """A file's settings without its addresses, so that a sandbox keeps its own."""
    settings = tomllib.loads((ROOT / path).read_text("utf-8"))
    settings.pop("feed", None)
    for table in ("fix", "http"):
        settings.get(table, {}).pop("listen", None)
    return settings


def commands(page):
    found, in_console, continues = [], False, False
    for number, line in enumerate(page.splitlines(), 1):
        if line.startswith("```"):
            in_console = line.strip() == "```console"
        elif in_console and (continues or line.startswith("$ ")):
            if continues:
                found[-1] = found[-1]._replace(text=f"{found[-1].text}\n{line}")
            else:
                found.append(Command(number, line[2:], []))
            continues = line.endswith("\\")
        elif in_console and line.strip():
            found[-1].expected.append(line.rstrip())
    return found


def matches(expected, printed):
    """Blank lines and trailing spaces do not count."""
    pattern = "".join(
        r"(?:.*\n)*" if line.strip() == "..." else ".*".join(map(re.escape, line.split("..."))) + "\n"
        for line in expected
    )
    return bool(re.fullmatch(pattern, "".join(f"{line.rstrip()}\n" for line in printed.splitlines() if line.strip())))


def check(path, sandbox, environ=None):
    """Fail at the first command that prints anything else than the page says, or that fails without a word."""
    steps = commands((ROOT / path).read_text("utf-8"))
    assert steps, f"{path} has no console block"
    results = run([step.text for step in steps], sandbox, environ)
    for step, (printed, status) in zip(steps, results, strict=False):
        if not matches(step.expected, printed) or (status and not step.expected):
            expected = "\n".join(step.expected)
            pytest.fail(
                f"{path}:{step.line}: $ {step.text}\nthe page says:\n{expected}\nexit {status}, with:\n{printed}",
                pytrace=False,
            )
    assert len(results) == len(steps), f"{path}:{steps[len(results)].line}: the shell ended here"


def run(texts, sandbox, environ=None):
    """What each command printed, on either stream, and its exit status."""
    if not (shutil.which("bash") and shutil.which("curl")):
        pytest.skip("the manual's commands need bash and curl")
    addresses = {8080: sandbox.settings["http"]["listen"], 9878: sandbox.fix_address, 9880: sandbox.feed_address}
    script = "".join(f"{text}\nprintf '{_END}%d{_END}' $?\n" for text in texts)
    for port, address in addresses.items():
        script = re.sub(rf"(?:127\.0\.0\.1|localhost):{port}\b", address, script)
    output = _shell(script, sandbox.folder, _environment(sandbox) | (environ or {}))
    for port, address in addresses.items():
        output = output.replace(address, f"127.0.0.1:{port}")
    parts = output.split(_END)
    return [(printed, int(status)) for printed, status in zip(parts[::2], parts[1::2], strict=False)]


def _environment(sandbox):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("OXSIM_")}
    return inherited | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "OXSIM_CONNECT": sandbox.fix_address,
        "OXSIM_URL": sandbox.http.url,
        "OXSIM_CONFIG": str(sandbox.config),
        "OXSIM_DATA": str(sandbox.data),
        "no_proxy": "*",
        "NO_COLOR": "1",
        "COLUMNS": "120",
    }


def _shell(script, folder, environ):
    with subprocess.Popen(
        ["bash", "-c", script],
        cwd=folder,
        env=environ,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        start_new_session=True,
    ) as shell:
        try:
            return shell.communicate(timeout=_SECONDS)[0]
        except BaseException:
            os.killpg(shell.pid, signal.SIGKILL)
            raise
