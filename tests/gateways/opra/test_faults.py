import pytest
from pydantic import ValidationError

from exchange.commands import CommandError
from gateways.opra.faults import MOST_ARMED, Armed, FeedFault
from tests.gateways.opra.rig import OTHER, Inbox, printed, running


@pytest.mark.parametrize(
    ("kind", "numbers"),
    [("drop", [3, 4, 5]), ("duplicate", [1, 1, 2, 2, 3, 4, 5]), ("reorder", [2, 1, 4, 3, 5])],
)
async def test_a_fault_hits_its_count_of_blocks_on_one_stream(venue, kind, numbers):
    a, b = Inbox(), Inbox()
    async with running(venue, {"a": a.address, "b": b.address}) as feed:
        feed.inject(FeedFault(kind=kind, stream="b", count=2))
        assert feed.status().lines[0].faults == [Armed("b", kind, 2)]

        for _ in range(5):
            venue.turn(printed())

        assert (a.numbers(), b.numbers()) == ([0, 1, 2, 3, 4, 5], [0, *numbers])
        assert feed.status().lines[0].faults == []


async def test_on_a_quiet_line_a_held_block_follows_the_next_heartbeat(venue, inbox):
    async with running(venue, inbox, heartbeat_seconds=0.01) as feed:
        inbox.raw()
        feed.inject(FeedFault(kind="reorder"))
        venue.turn(printed())

        assert [(await inbox.next()).control, (await inbox.next()).control] == ["N", None]


async def test_a_reset_waits_for_the_commit_and_reaches_only_its_line(venue):
    one, two = Inbox(), Inbox()
    async with running(venue, one, two) as feed:
        venue.turn(printed(), printed(on=OTHER))
        feed.inject(FeedFault(kind="reset", line=2, to=500))
        assert two.numbers() == [0, 1]

        venue.turn(printed())

        assert (one.numbers(), two.numbers()) == ([0, 1], [500, 501])


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"kind": "drop", "line": 2}, "no line 2: its lines are 1 to 1"),
        ({"kind": "reset", "line": 0}, "no line 0"),
        ({"kind": "drop", "stream": "b"}, "the feed has no stream b"),
        ({"kind": "drop", "stream": "tcp", "line": 1}, "line 1 has no stream tcp"),
        ({"kind": "reset", "to": 2}, "goes to 1, or to 3 or more"),
    ],
)
async def test_a_fault_that_cannot_be_staged_is_refused_and_changes_nothing(feed, venue, inbox, fault, cause):
    venue.turn(printed(), printed())

    with pytest.raises(CommandError, match=cause):
        feed.inject(FeedFault(**fault))

    venue.turn(printed())
    assert inbox.numbers() == [1, 3]


async def test_faults_are_limited_in_count_and_in_number(feed):
    with pytest.raises(ValidationError, match="10000"):
        FeedFault(kind="drop", count=10_001)
    for _ in range(MOST_ARMED):
        feed.inject(FeedFault(kind="drop"))
    with pytest.raises(CommandError, match="limit of 100"):
        feed.inject(FeedFault(kind="drop"))
