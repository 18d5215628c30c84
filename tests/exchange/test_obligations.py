from exchange.obligations import standings
from exchange.orders import Capacity
from exchange.times import SECOND
from tests.exchange.harness import Harness
from tests.venues import C55


def standing(market, firm):
    return next(found for found in standings(market.venue.markets(), market.venue.now()) if found.firm == firm)


def seconds(market, firm):
    (quoting,) = standing(market, firm).classes
    return quoting.time_open // SECOND, quoting.time_quoted // SECOND, quoting.series_time // SECOND


def test_the_lmm_owes_99_percent_and_other_makers_60(market):
    assert [standing(market, firm).classes[0].required for firm in ("LMM", "MM1")] == [0.99, 0.60]


def test_only_two_sided_time_while_the_class_is_open_counts(market):
    market.quote("MM1", bid="2.00")
    market.advance(10)
    market.quote("MM1", "1@2.00", "2.10")
    market.advance(20)
    market.halt()
    market.advance(1000)
    market.restart()
    market.open()
    market.quote("MM1", "1@1.00", "1.10", on=C55)
    market.advance(30)
    market.sell(1, "2.00")
    market.sell(1, "1.00", on=C55)
    market.advance(40)

    assert (seconds(market, "MM1"), seconds(market, "LMM")) == ((100, 50, 80), (100, 0, 0))


def test_volume_counts_a_makers_quotes_and_orders_in_and_out_of_its_appointment():
    market = Harness(classes=[{"symbol": "ABC", "expirations": ["2027-12-17"], "strikes": [50]}])
    elsewhere = "ABC271217C00050000"
    market.quote("MM1", ask="2.10")
    market.buy(30, "2.10")
    market.sell(10, "2.10", on=elsewhere, firm="MM1", capacity=Capacity.MARKET_MAKER)
    market.buy(10, "2.10", on=elsewhere)

    found = standing(market, "MM1")

    assert (found.appointed_volume, found.volume) == (30, 40)


def test_a_new_quarter_starts_from_nothing():
    market = Harness(venue={"start": "2027-03-31T23:00:00-04:00"})
    market.quote("MM1", "2.00", "2.10")
    market.buy(30, "2.10")

    market.advance(3600 + 5)

    assert (seconds(market, "MM1"), standing(market, "MM1").volume) == ((5, 0, 0), 0)
