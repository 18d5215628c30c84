import pytest

from exchange.orders import BUY, SELL
from tests.exchange.complex.spreads import Mirror


@pytest.fixture(params=[BUY, SELL], ids=["buyer", "seller"])
def mirror(market, request):
    return Mirror(market, request.param)
