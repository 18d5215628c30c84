"""ClOrdIDs belong to a session, and lead to nobody else's orders."""

import pytest


def test_a_duplicate_is_rejected_and_the_id_still_names_the_first_order(market):
    client = market.client("A")
    (first,) = client.buy(1, "2.10", "11=A1")

    assert client.buy(2, "2.05", "11=A1")[0].has("150=8|103=6")
    assert client.cancel("A1")[0].has(f"150=4|37={first[37]}")


def test_sessions_may_use_the_same_id_even_in_one_firm(market):
    market.client("A").buy(1, "2.10", "11=SAME")

    assert market.client("A2", firm="A").buy(1, "2.10", "11=SAME")[0].has("150=0")


@pytest.mark.parametrize("price", ["2.10", "2.12", "2.123456"])
def test_a_possible_resend_of_a_seen_id_is_ignored_even_if_it_was_rejected(market, price):
    client = market.client("A")

    assert len(client.buy(1, price, "11=A1|97=Y")) == 1
    assert client.buy(1, price, "11=A1|97=Y") == []


def test_a_cancel_uses_up_its_id_even_when_refused(market):
    client = market.client("A")
    client.buy(1, "2.10", "11=A1")
    client.cancel("NOBODY", "11=C1")

    assert client.cancel("A1", "11=C1")[0].has("35=9|102=6|39=0")
    assert client.cancel("A1", "11=C1|97=Y") == []


def test_an_id_is_free_the_next_day_unless_its_order_is_open(market):
    client = market.client("A")
    client.buy(1, "2.10", "11=DAY"), client.buy(1, "2.10", "11=GTC|59=1")

    market.next_day()

    assert client.buy(1, "2.10", "11=DAY")[0].has("150=0")
    assert client.buy(1, "2.10", "11=GTC")[0].has("150=8|103=6")


def test_an_id_over_the_limit_is_refused_under_its_whole_name(market):
    client, longest = market.client("A"), "x" * 64

    assert client.buy(1, "2.10", f"11={longest}")[0].has("150=0")
    (reject,) = client.buy(1, "2.10", f"11={longest * 50}")
    (cancel_reject,) = client.cancel(longest, f"11={longest}y")

    assert reject.has(f"150=8|11={longest * 50}")
    assert "the limit is 64" in reject[58]
    assert len(market.terms(reject).client_id) == 64
    assert cancel_reject.has(f"35=9|11={longest}y")


@pytest.mark.parametrize(("msg_type", "tags"), [("F", "11=C1"), ("G", "11=C1|40=2|38=9"), ("H", "")])
def test_anothers_order_looks_exactly_like_one_that_does_not_exist(market, msg_type, tags):
    owner, before, after = market.client("A"), market.client("B", "FIXT.1.1"), market.client("A2", "FIXT.1.1", firm="A")
    order_id = owner.buy(1, "2.05")[0][37]
    foreign = after.ask(msg_type, f"37={order_id}", tags)
    unknown = before.ask(msg_type, "37=NOTHING", tags)

    assert str(foreign).replace(order_id, "NOTHING").replace("STATUS.A2", "STATUS.B") == str(unknown)
    assert foreign[0].has("37=NONE|39=8")
    assert owner.unread() == []
