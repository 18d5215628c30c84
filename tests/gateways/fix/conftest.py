import pytest

from tests.gateways.fix.bench import Bench


@pytest.fixture
def bench():
    return Bench()


@pytest.fixture
def client(bench):
    return bench.logon()
