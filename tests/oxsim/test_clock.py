import pytest

from exchange.commands import CommandError
from exchange.times import SECOND
from oxsim.clock import WallClock
from tests.venues import make_venue, restart


class Machine:
    def __init__(self):
        self.wall, self.steady = 1000 * SECOND, 0
        self.clock = WallClock(0, lambda: self.wall, lambda: self.steady)

    def wait(self, seconds):
        self.wall += seconds * SECOND
        self.steady += seconds * SECOND
        return self.clock.now() / SECOND


def test_market_time_follows_the_wall_clock_and_its_forward_jumps():
    machine = Machine()
    assert machine.wait(5) == 1005
    machine.wall += 3600 * SECOND
    assert machine.wait(1) == 4606


def test_when_the_wall_clock_jumps_back_market_time_slows_until_they_meet():
    machine = Machine()
    machine.wait(0)
    machine.wall -= 100 * SECOND

    assert [machine.wait(seconds) for seconds in (0, 10, 990, 10)] == [1000, 1009, 1900, 1910]


def test_a_manual_clock_stands_still_and_keeps_its_time_across_a_restart():
    venue = make_venue()
    began = venue.now()
    venue.advance(3 * SECOND)

    assert restart(venue).now() == venue.now() == began + 3 * SECOND


def test_the_wall_clock_cannot_be_advanced():
    with pytest.raises(CommandError, match='clock = "manual"'):
        make_venue(venue={"clock": "wall", "start": None}).advance(SECOND)
