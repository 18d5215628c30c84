import pytest

from tests.exchange.harness import Harness


@pytest.fixture
def market():
    """An open class. For other settings, build a Harness."""
    return Harness()
