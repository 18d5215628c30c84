import pytest

from tests.gateways.fix.trading.rig import Market


@pytest.fixture
def market():
    return Market()
