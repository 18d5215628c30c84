from tests.exchange.routing.rig import make_market, market, uncontained

__all__ = ["make_market", "market", "uncontained"]
