from hypothesis import given
from hypothesis import strategies as st

from gateways.opra import merging
from gateways.opra.merging import PATIENCE, RECOVERY_PATIENCE, Merger, Received
from gateways.opra.messages import Block, Control, Message


def data(sequence, count=1, time=0, replayed=False):
    return Block(sequence, time, replayed, (Message("N", "a", "I"),) * count)


def control(kind, sequence, time=0):
    return Block(sequence, time, False, (Control("O", "H", kind),))


class Listener:
    """Keeps each message as its number, and each notice as its name and numbers."""

    def __init__(self, recovers=False):
        self.merger, self.now, self.seen = Merger(1, "ab", recovers), 0.0, []

    def hear(self, stream, *blocks):
        for block in blocks:
            self._note(self.merger.receive(stream, block, self.now))
        return self

    def wait(self, seconds):
        self.now += seconds
        self._note(self.merger.tick(self.now))
        return self

    def _note(self, items):
        self.seen += [i.sequence if isinstance(i, Received) else (i.notice, i.first, i.last) for i in items]


def test_what_one_stream_loses_the_other_supplies_without_a_word():
    line = Listener().hear("a", data(7), data(10)).hear("b", data(7), data(8, 2), data(10))

    assert line.wait(10).seen == [7, 8, 9, 10]


def test_what_both_streams_lose_is_a_gap_once_the_slower_has_had_its_time():
    line = Listener().hear("a", data(1), data(6)).hear("b", data(3)).wait(PATIENCE / 2)
    assert line.seen == [1]

    assert line.wait(PATIENCE).seen == [1, ("gap", 2, 2), 3, ("gap", 4, 5), 6]


def test_line_integrity_reveals_a_loss_at_the_end():
    assert Listener().hear("a", data(1), control("N", 3)).wait(PATIENCE).seen == [1, ("gap", 2, 3)]


def test_line_integrity_is_reported_once_and_only_on_an_idle_line():
    line = Listener().hear("a", data(1), control("N", 1)).wait(5).hear("a", control("N", 1)).hear("b", control("N", 1))

    assert line.seen == [1, ("idle", None, 1)]


def test_a_block_that_one_stream_repeats_is_reported_and_delivered_once():
    line = Listener().hear("a", control("K", 1), control("K", 1), data(2, 2), data(2, 2))

    assert line.seen == [("reset", 1, None), 1, ("duplicate", 1, 1), 2, 3, ("duplicate", 2, 3)]


def test_a_gap_is_held_open_for_its_retransmission():
    line = Listener(recovers=True).hear("a", data(1), data(4)).wait(PATIENCE)
    line.hear("replay", data(1, 3, replayed=True), data(5, replayed=True))

    assert line.wait(60).seen == [1, ("gap", 2, 3), 2, 3, ("recovered", 2, 3), 4]


def test_what_is_not_retransmitted_in_time_is_lost():
    line = Listener(recovers=True).hear("a", data(1), data(4)).wait(PATIENCE).hear("replay", data(2, replayed=True))

    assert line.wait(RECOVERY_PATIENCE).seen == [1, ("gap", 2, 3), 2, ("lost", 3, 3), 4]


def test_messages_that_wait_are_limited(monkeypatch):
    monkeypatch.setattr(merging, "MOST_WAITING", 2)
    line = Listener(recovers=True).hear("a", data(1), data(3, 3))

    assert line.wait(0).seen == [1, ("gap", 2, 2), ("lost", 2, 2), 3, 4, 5]


def test_a_stream_that_lags_across_a_reset_causes_neither_a_gap_nor_a_second_reset():
    blocks = data(99), data(100), control("K", 1), data(2)
    line = Listener().hear("a", *blocks).hear("b", *blocks, data(3))

    assert line.wait(10).seen == [99, 100, ("reset", 1, None), 1, 2, 3]


def test_a_reset_first_delivers_what_waits_under_the_old_numbers():
    line = Listener(recovers=True).hear("a", data(1), data(3), control("K", 1))

    assert line.seen == [1, ("gap", 2, 2), ("lost", 2, 2), 3, ("reset", 1, None), 1]


def test_a_new_day_restarts_the_numbers_and_two_resets_may_look_alike():
    line = Listener().hear("a", data(9), control("C", 0), data(1), control("K", 1), data(2), control("K", 1), data(2))

    assert line.seen == [9, 0, 1, ("reset", 1, None), 1, 2, ("reset", 1, None), 1, 2]


def test_a_reset_that_one_stream_loses_is_taken_from_the_other():
    for to in (1, 4_000_000_000):
        line = Listener().hear("a", data(99), data(to + 1, time=5))
        line.hear("b", data(99), control("K", to, time=5), data(to + 1, time=5)).wait(1).hear("a", data(to + 2, time=5))

        assert line.wait(1).seen == [99, ("reset", to, None), to, to + 1, to + 2]


def test_a_stream_that_lost_the_reset_does_not_invent_another_with_its_heartbeat():
    line = Listener().hear("b", data(99)).hear("a", control("K", 1)).wait(0.5).hear("b", control("N", 1))

    assert line.seen == [99, ("reset", 1, None), 1]


def test_a_reset_that_every_stream_loses_is_noticed_even_if_the_clock_stands_still():
    line = Listener().hear("a", data(99), control("N", 1)).wait(PATIENCE).hear("a", data(2))

    assert line.seen == [99, ("reset", 1, None), ("gap", 1, 1), 2]


def test_a_gap_of_billions_is_reported_at_once():
    line = Listener().hear("a", data(1), data(4_000_000_000)).wait(PATIENCE)

    assert line.seen == [1, ("gap", 2, 3_999_999_999), 4_000_000_000]


@given(st.lists(st.tuples(st.sampled_from("ab"), st.integers(1, 15)), max_size=40))
def test_in_any_order_of_arrival_each_number_is_delivered_once_or_reported_missing(arrivals):
    line = Listener().hear("a", data(0, 2))
    for stream, pair in arrivals:
        line.hear(stream, data(pair * 2, 2, time=pair))
    line.hear("a", control("N", 31, time=99)).wait(PATIENCE)

    came = {number for _, pair in [("a", 0), *arrivals] for number in (pair * 2, pair * 2 + 1)}
    gaps = [item for item in line.seen if isinstance(item, tuple) and item[0] == "gap"]
    assert [item for item in line.seen if isinstance(item, int)] == sorted(came)
    assert [number for _, first, last in gaps for number in range(first, last + 1)] == sorted(set(range(32)) - came)
