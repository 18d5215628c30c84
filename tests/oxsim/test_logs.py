import errno
import io
import sys

import pytest
import structlog

from oxsim import logs
from oxsim.settings import LogSettings


class FullDisk(io.StringIO):
    def write(self, _):
        raise OSError(errno.ENOSPC, "No space left on device")


@pytest.fixture
def log_to(monkeypatch):
    before = structlog.get_config()

    def configure(stream, **settings):
        monkeypatch.setattr(sys, "stderr", stream)
        return logs.configure(LogSettings(**settings))

    yield configure
    structlog.configure(**before)


def test_a_log_that_cannot_be_written_does_not_fail_the_work_that_logs(log_to):
    problems = log_to(FullDisk())

    structlog.get_logger().warning("FIX logon refused", why="no session")

    assert [problem.why for problem in problems] == ["no session"]


def test_a_warning_is_a_recent_problem_even_when_the_level_hides_it(log_to):
    problems = log_to(stream := io.StringIO(), level="error")

    structlog.get_logger().warning("FIX logon refused", why="no session")

    assert (len(problems), stream.getvalue()) == (1, "")


def test_a_clients_text_cannot_forge_a_line_or_move_the_cursor(log_to):
    log_to(stream := io.StringIO(), format="text")

    structlog.get_logger().warning("FIX logon refused", why="a\nb\x1b[2J")

    assert (stream.getvalue().count("\n"), "\x1b" in stream.getvalue()) == (1, False)
