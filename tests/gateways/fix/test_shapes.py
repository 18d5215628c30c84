import pytest
from hypothesis import given
from hypothesis import strategies as st

from gateways.fix.shapes import MOST_SHAPES, SIGHTINGS, Shapes
from gateways.fix.validation import validator
from tests.gateways.fix.bench import ORDER, START, Bench, brief, framed, utc

READER = validator("FIX.4.4")
PARTIES = "453=2|448=DESK|447=D|452=3|448=FIRM|447=D|452=1"


def text_of(body, msg_type="D"):
    return framed(f"35={msg_type}|34=2|49=A|56=OX|52=20270104-15:00:00|{body}|").decode("latin-1")


def teach(shapes, *bodies, times=SIGHTINGS, ignore_unknown=False):
    for number in range(times):
        text = text_of(bodies[number % len(bodies)])
        message, problem = READER.read(text, ignore_unknown)
        assert problem is None
        shapes.learn(message, text)
    return shapes


def taught(*bodies, **options):
    return teach(Shapes(READER.dictionary), *bodies, **options)


def with_value(body, tag, value):
    return "|".join(f"{tag}={value}" if field.startswith(f"{tag}=") else field for field in body.split("|"))


def test_a_shape_is_compiled_once_it_has_been_seen_often():
    shapes = taught(ORDER, times=SIGHTINGS - 1)
    assert shapes.match(text_of(ORDER)) is None

    teach(shapes, ORDER, times=1)

    assert shapes.match(text_of(ORDER)).values == READER.read(text_of(ORDER))[0].values
    assert shapes.match(text_of(ORDER, "G")) is None


def test_a_value_that_starts_to_vary_is_checked_in_full_until_the_shape_is_widened():
    shapes, sell = taught(ORDER, with_value(ORDER, 11, "LONGER")), with_value(ORDER, 54, "2")
    assert shapes.match(text_of(sell)) is None

    teach(shapes, sell)

    assert [shapes.match(text_of(body)).values[54] for body in (ORDER, sell)] == ["1", "2"]
    assert shapes.match(text_of(sell)).shape.varying == (9, 11, 54, 10)


def test_a_shape_holds_repeating_groups_only_as_they_were_written():
    body = f"{ORDER}|{PARTIES}"
    shapes = taught(body, with_value(body, 11, "B2"))

    assert shapes.match(text_of(body)).groups == READER.read(text_of(body))[0].groups
    assert shapes.match(text_of(body.replace("DESK", "DISK"))) is None


@pytest.mark.parametrize("extra", ["5000=X", "354=3|355=abc", f"58={'x' * 1024}"], ids=["ignored", "data", "long"])
def test_some_messages_always_take_the_full_check(extra):
    assert taught(f"{ORDER}|{extra}", ignore_unknown=True).match(text_of(f"{ORDER}|{extra}")) is None


def test_messages_that_never_repeat_push_out_no_shape():
    shapes, later = taught(ORDER), f"{ORDER}|59=1"
    for number in range(100):
        teach(shapes, later, f"{ORDER}|453=1|448=P{number}|447=D|452=3", times=2)

    assert [shapes.match(text_of(body)) is not None for body in (ORDER, later)] == [True, True]


def test_only_so_many_shapes_are_kept():
    shapes, bodies = taught(ORDER), [f"{ORDER}|453=1|448=P{number}|447=D|452=3" for number in range(MOST_SHAPES)]
    for body in bodies:
        teach(shapes, body)

    assert [shapes.match(text_of(body)) is not None for body in (ORDER, *bodies)] == [False] + [True] * MOST_SHAPES


def test_new_shapes_that_take_turns_are_learned_when_there_is_no_room_left():
    shapes, bodies = taught(ORDER), [f"{ORDER}|453=1|448=P{number}|447=D|452=3" for number in range(MOST_SHAPES + 2)]
    for body in bodies[:-2]:
        teach(shapes, body)

    teach(shapes, *bodies[-2:], times=2 * SIGHTINGS)

    assert all(shapes.match(text_of(body)) for body in bodies[-2:])


class TestWithEveryValueVarying:
    BODY = f"{ORDER}|18=G|201=1|200=202712|114=N"
    OTHER = "11=B|21=2|55=ABC|54=2|60=20270105-15:00:00.123|38=7|40=1|44=2|18=1 6|201=0|200=20271217|114=Y"
    shapes = taught(BODY, OTHER)

    @pytest.mark.parametrize("tag", [11, 54, 60, 44, 18, 201, 200, 114])
    @given(value=st.text("012.-G YNw:\n\xb2=", max_size=8))
    def test_a_shape_judges_as_the_full_check_does(self, tag, value):
        text = text_of(with_value(self.BODY, tag, value))
        quick, (message, problem) = self.shapes.match(text), READER.read(text)

        assert (quick and quick.values) == (None if problem else message.values)


class TestOnAConnectionWithAHabit:
    @pytest.fixture
    def client(self):
        client = Bench().logon()
        for number in range(2 * SIGHTINGS):
            client.send("D", f"43=N|{with_value(ORDER, 11, number)}", sent=utc(START + number % 2))
        assert client.bench.application.received[-1].shape is not None
        return client

    def test_a_number_that_is_too_high_opens_a_gap(self, client):
        assert brief(client.send("D", f"43=N|{ORDER}", number=99), 7) == [f"2 7={client.number}"]

    def test_a_number_that_is_too_low_ends_the_logon(self, client):
        assert (brief(client.send("D", f"43=N|{ORDER}", number=10)), client.closed) == (["5"], True)

    def test_a_stale_time_is_rejected(self, client):
        assert brief(client.send("D", f"43=N|{ORDER}", sent=utc(START - 999)), 373) == ["3 373=10", "5"]

    def test_another_sender_is_rejected(self, client):
        client.name = "B"
        assert brief(client.send("D", f"43=N|{ORDER}"), 373) == ["3 373=9", "5"]

    def test_a_possible_duplicate_needs_its_original_time(self, client):
        assert brief(client.send("D", f"43=Y|{ORDER}"), 371) == ["3 371=122"]
