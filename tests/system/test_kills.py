"""A few of the kills that `make kills` makes hundreds of, and proof that their audit can fail."""

import shutil

import pytest

from oxsim.client import LogonRefusedError, Message
from tests.system.kills import SETTINGS, Ordeal


def test_all_that_clients_were_told_stays_true_across_kills(oxsim_start):
    ordeal = Ordeal(oxsim_start(SETTINGS), seed=1)

    ordeal.run(kills=3)

    ordeal.audit()
    assert ordeal.replay().startswith("No difference")
    assert [kind for kind in ("routed fills", "spread fills", "replaces") if not ordeal.tally()[kind]] == []


def test_the_audit_notices_a_doubled_report_and_a_store_that_has_lost_commits(oxsim_start, tmp_path):
    sandbox = oxsim_start(SETTINGS)
    shutil.copytree(sandbox.data, tmp_path / "early")
    ordeal = Ordeal(sandbox, seed=2)
    ordeal.recover()
    trader = ordeal.traders["A"]
    trader.buy(100, "ZFILL", "10.00")
    ordeal.audit()

    trader.inbox.append(Message(trader.reports[-1]))
    with pytest.raises(AssertionError, match="doubled"):
        ordeal.check_answers()
    trader.inbox.pop()

    sandbox.kill()
    shutil.rmtree(sandbox.data)
    shutil.copytree(tmp_path / "early", sandbox.data)
    sandbox.start()
    with pytest.raises(LogonRefusedError, match="too low"):
        trader.logon()
    with pytest.raises(AssertionError, match="A expected"):
        ordeal.check_numbers()
    with pytest.raises(AssertionError, match="no longer true"):
        ordeal.check_orders()
    sandbox.http.put("sessions/A/sequence", next_in=trader.next_out, next_out=trader.next_in)
    trader.logon()
    with pytest.raises(AssertionError, match="was lost"):
        ordeal.check_resends()
