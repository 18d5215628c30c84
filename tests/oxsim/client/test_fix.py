from datetime import date
from decimal import Decimal

import pytest

from oxsim.client import Fill, Leg, Status
from oxsim.testing import C45, C50, P50


def report(peer, client, order, tags):
    peer.say("8", f"11={order.client_id}|37=O1|{tags}")
    client.poll(5)


@pytest.mark.parametrize(
    ("price", "terms", "tags"),
    [
        (None, {}, "40=1"),
        (2.1, {"time_in_force": "ioc", "capacity": "firm", "position": "close"}, "40=2|44=2.1|59=3|204=1|77=C"),
        (None, {"stop": "2.50"}, "40=3|99=2.50"),
        (Decimal("1E+1"), {"stop": 9}, "40=4|44=10|99=9"),
        (2, {"display": 1, "expires": date(2027, 2, 1)}, "111=1|59=6|432=20270201"),
        (2, {"kind": "inside-limit"}, "40=7"),
        (2, {"kind": "pnp-blind", "self_trade": "cancel-oldest"}, "18=6|9417=B|7928=O"),
    ],
)
def test_terms_become_their_tags(peer, client, price, terms, tags):
    client.sell(5, P50, price, **terms)

    assert peer.hear().has(f"35=D|54=2|38=5|55=XYZ|200=202712|205=17|201=0|202=50.00|{tags}")


def test_extra_tags_replace_the_usual_ones_and_header_tags_go_to_the_header(peer, client):
    client.buy(5, C50, 2, trader="T1", tags="202=51")
    sent = peer.hear()
    tags = [tag for tag, _ in sent]

    assert sent.all(202) == ["51"] and tags.index(50) < tags.index(11)


def test_a_misspelled_term_is_an_error_and_nothing_is_sent(client):
    with pytest.raises(TypeError, match="tif is not a term"):
        client.buy(5, C50, 2, tif="ioc")
    with pytest.raises(ValueError, match="'never' is not one of day, gtc"):
        client.buy(5, C50, 2, time_in_force="never")

    assert client.next_out == 2


def test_a_spread_keeps_its_legs_when_it_is_replaced(peer, client):
    order = client.spread(2, [Leg(1, C45), Leg(-2, C50)], "-0.10")
    client.replace(order, price="0.05")
    first, second = peer.hear(), peer.hear()

    assert (second.all(612), second.all(623), second.all(624)) == (["45.00", "50.00"], ["1", "2"], ["1", "2"])
    assert second.has({35: "AC", 41: first[11], 38: 2, 44: "0.05"})


def test_after_a_refused_replace_the_order_keeps_its_id_and_terms(peer, client):
    order = client.buy(5, C50, 2)
    first = order.client_id
    client.replace(order, qty=9)
    peer.say("9", f"11={order.client_id}|41={first}|39=0|58=Off the tick")
    client.poll(5)

    client.cancel(order)

    assert order.why == "Off the tick"
    assert [peer.hear() for _ in range(3)][-1].has({35: "F", 41: first, 38: 5})


def test_an_order_that_draws_a_session_reject_is_rejected(peer, client):
    order = client.buy(5, C50, 2)
    assert order.status is Status.PENDING_NEW

    peer.say("3", "45=2|58=Bad tag")
    client.poll(5)

    assert (order.status, order.why) == (Status.REJECTED, "Bad tag")


@pytest.mark.parametrize(
    ("fill", "correct", "bust"), [("20=0|150=1", "20=2|150=1", "20=1|150=1"), ("150=F", "150=G", "150=H")]
)
def test_fills_are_those_that_stand_after_corrections_and_busts(peer, client, fill, correct, bust):
    order = client.buy(9, C50, 3)
    report(peer, client, order, f"{fill}|17=E1|32=2|31=2.10|14=2|39=1")
    report(peer, client, order, f"{fill}|17=E2|32=3|31=2.15|14=5|39=1")
    report(peer, client, order, f"{correct}|17=E3|19=E1|32=1|31=2.05|14=4|39=1")
    assert order.fills == [Fill(1, Decimal("2.05")), Fill(3, Decimal("2.15"))]

    report(peer, client, order, f"{bust}|17=E4|19=E3|32=1|31=2.05|14=3|39=1")

    assert ([str(fill) for fill in order.fills], order.filled) == (["3@2.15"], 3)
