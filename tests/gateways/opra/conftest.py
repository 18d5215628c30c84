import pytest

from tests.gateways.opra.rig import FakeVenue, Inbox, running


@pytest.fixture
def venue():
    return FakeVenue()


@pytest.fixture
def inbox():
    return Inbox()


@pytest.fixture
async def feed(venue, inbox):
    """One line to `inbox`, which has already taken the Start of Day."""
    async with running(venue, inbox) as feed:
        inbox.raw()
        yield feed
