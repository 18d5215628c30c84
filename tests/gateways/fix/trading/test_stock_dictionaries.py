"""Every kind of message that we send passes the real QuickFIX engine's validation, in every version.

The rig puts each message to the engine as it is sent, so these tests have only to cause every kind.
"""

import pytest

from exchange.commands import TwoSided
from exchange.reasons import Reason
from exchange.times import SECOND
from gateways.fix.dialect import OUTBOUND
from gateways.fix.dictionary import VERSIONS
from gateways.fix.trading.refusals import reject_code
from router.commands import Script, ScriptReply, SetAwayQuote
from tests.gateways.fix.trading import oracle
from tests.gateways.fix.trading.rig import CALL, leg
from tests.venues import C50

pytestmark = pytest.mark.skipif(not oracle.AVAILABLE, reason="needs the quickfix package")

# Tags and values that some version lacks.
RICH = "1=ACCT|204=8|528=W|77=R|18=5 a|7928=N|50=DESK|115=HUB"


@pytest.mark.parametrize("version", VERSIONS)
def test_the_engine_does_refuse_what_a_version_lacks(version):
    report = "37=1\x0117=1\x01150=0\x0139=0\x0155=XYZ\x0154=1\x0114=0\x01151=1\x016=0\x01"
    report += "20=0\x01" if version == "FIX.4.2" else ""
    oracle.validate(version, "8", "", report)

    for wrong in (report + "204=0\x01", report + "18=5 #\x01", report.replace("17=1\x01", "")):
        with pytest.raises(Exception, match=r"(?i)tag|value"):
            oracle.validate(version, "8", "", wrong)


@pytest.mark.parametrize("extended", [False, True])
@pytest.mark.parametrize("version", VERSIONS)
def test_every_type_of_message_is_valid(market, version, extended):
    client = market.client("MM1", version, extended_tags=extended)
    copies = [market.client(f"COPY{n}", other, drop_copy=("MM1",)) for n, other in enumerate(VERSIONS)]
    client.ask("V", f"262=V1|263=1|265=1|267=2|269=0|269=2|146=2|{CALL}|55=XYZ")
    client.ask("V", "262=V2|263=0|267=1|269=0|146=1|55=NOPE")
    client.buy(5, "2.10", "11=A1|59=6|126=20270105-15:00:00|111=2", RICH)
    market.client("B").sell(1, "2.10")
    client.replace("A1", "11=A2|38=6"), client.cancel("A1"), client.ask("H", "11=A2"), client.cancel("A2")
    client.buy("1.5", "2.10", "54=G|40=K|59=7", RICH), client.buy(1, None, on="55=NOPE|167=MLEG")
    client.spread(1, "-0.10", leg(50, 1, "564=O|654=L1"), leg(55, -1), tags=f"54=B|453=1|448=ME|447=D|452=3|{RICH}")
    client.ask("q", "11=M1|530=7"), client.ask("q", "11=M1|530=A"), client.ask("B")
    client.quote("117=Q1|132=2.00|134=1"), client.quote("117=Q2|132=2.01|134=1"), client.ask("Z", "298=4")
    client.ask("i", "117=Q3|296=1|302=S|295=1|299=E|55=NOPE")
    client.ask("c", "320=C|55=XYZ"), client.ask("x", "320=X"), client.ask("e", "324=E|55=XYZ"), client.ask("g", "335=G")

    expected = {kind for kind in OUTBOUND if client.dictionary.has_message(kind)}
    assert {message[35] for message in client.inbox} == expected - ({"AI"} if version == "FIX.4.2" else set())
    assert len({len(copy.inbox) for copy in copies}) == 1


@pytest.mark.parametrize("version", VERSIONS)
def test_busts_and_corrections_are_valid_and_name_the_fill(market, version):
    client = market.client("A", version)

    _, busted, bust = client.buy(2, "2.10", RICH, on="55=ZBUST")
    _, corrected, correction = client.buy(2, "2.10", RICH, on="55=ZCORR")

    assert bust.has(("20=1" if version == "FIX.4.2" else "150=H") + f"|19={busted[17]}|32=2|31=2.10|14=0")
    assert correction.has(("20=2" if version == "FIX.4.2" else "150=G") + f"|19={corrected[17]}|31=2.09|14=2")


@pytest.mark.parametrize(("msg_type", "tags", "pending", "done"), [("F", "", "6", "4"), ("G", "40=2|38=4", "E", "5")])
@pytest.mark.parametrize("version", VERSIONS)
def test_an_amendment_is_validly_pending_while_size_is_away(market, version, msg_type, tags, pending, done):
    client = market.client("A", version)
    market.venue.submit(SetAwayQuote("XCBO", C50, TwoSided(20000, 10, 21000, 10)))
    market.venue.submit(ScriptReply("XCBO", Script(silent=True)))
    client.buy(5, "2.10", "11=A1")

    assert client.ask(msg_type, "11=A2|41=A1", tags)[0].has(f"150={pending}|39={pending}|11=A2|41=A1")
    assert client.cancel("A1")[0].has(f"35=9|39={pending}|102=3")
    market.venue.advance(4 * SECOND)
    assert client.unread()[0].has(f"150={done}|11=A2|41=A1")


@pytest.mark.parametrize("version", VERSIONS)
def test_every_reason_has_an_order_and_a_cancel_reject_code(market, version):
    dictionary = market.client("A", version).dictionary

    for reason in Reason:
        assert reject_code(dictionary, "8", 103, reason) is not None
        assert reject_code(dictionary, "9", 102, reason) is not None
