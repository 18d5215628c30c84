import pytest

from exchange.orders import BUY, SELL
from tests.exchange.floor.pit import Pit


@pytest.fixture(params=[BUY, SELL], ids=["buying", "selling"])
def pit(market, request):
    return Pit(market, request.param)
