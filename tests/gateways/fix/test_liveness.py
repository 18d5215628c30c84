from tests.gateways.fix.bench import Bench, brief


def test_a_silent_client_gets_a_heartbeat_then_a_test_request_then_a_logout():
    bench = Bench()
    client, heard = bench.logon(interval=10), []
    for second in range(1, 30):
        bench.advance(1)
        heard += [(second, message[35]) for message in client.read()]
    assert heard == [(10, "0"), (12, "1"), (22, "5")]
    assert bench.status.last_disconnect.cause == "timeout" and bench.application.disconnections == ["A"]


def test_messages_that_wait_behind_a_gap_are_signs_of_life():
    bench = Bench()
    client, answers = bench.logon(interval=1), []
    for number in range(10, 15):
        answers += client.send("0", number=number)
        bench.advance(1)
    assert set(brief(answers + client.read())) == {"2", "0"}


def test_an_interval_of_zero_turns_heartbeats_off():
    bench = Bench()
    client = bench.logon(interval=0)
    bench.advance(300)
    assert client.read() == [] and not client.closed


def test_a_jump_of_the_real_time_trips_no_timer():
    bench = Bench()
    client = bench.logon()
    bench.real += 86_400
    bench.advance(1)
    assert client.read() == []


def test_a_stall_of_the_venue_does_not_count_against_the_client():
    bench = Bench()
    client = bench.logon()
    bench.steady += 600
    bench.advance(1)
    assert brief(client.read()) == ["1"] and not client.closed


def test_a_client_that_stops_reading_is_closed_and_its_reports_wait_for_a_resend():
    bench = Bench({"max_unread_bytes": 65536})
    client = bench.logon()
    client.stalled = True
    bench.report(70, f"58={'x' * 1000}|")
    bench.advance(0.25)
    assert client.closed and "max_unread_bytes" in bench.status.last_disconnect.text
    assert brief(bench.logon(number=2).send("2", "7=2|16=71")) == ["8"] * 70
