"""FIX framing and validation, on any bytes, and on the same bytes inside a sound frame."""

from functools import cache

from gateways.fix.application import Fields
from gateways.fix.codec import GarbledError, frame, masked, masked_garble, split
from gateways.fix.dialect import INBOUND
from gateways.fix.dictionary import VERSIONS
from gateways.fix.framing import Framer, OversizeError
from gateways.fix.shapes import MOST_SHAPES, SIGHTINGS, Shapes
from gateways.fix.validation import validator
from tests.fuzz.messages import BODIES, TIME


def seeds():
    for number, (msg_type, body) in enumerate(BODIES):
        text = _text(msg_type, body)
        yield bytes([number]) + text.encode()
        yield bytes([number]) + frame(VERSIONS[number % 3], text) * 2


def check(data):
    choice, stream = data[0] if data else 0, data[1:]
    version = VERSIONS[choice % 3]
    whole = _messages(stream, len(stream) or 1)
    assert _messages(stream, 1 + choice) == whole, "how the bytes were cut up changed the messages"
    for raw in (*whole, frame(version, stream.decode("latin-1").removesuffix("\x01") + "\x01")):
        _read(validator(version), raw, ignore_unknown=choice >= 128)


def _messages(stream, step):
    framer, found = Framer(1024), []
    for at in range(0, len(stream), step):
        framer.feed(stream[at : at + step])
        while True:
            try:
                if (raw := framer.next()) is None:
                    break
                found.append(raw)
            except GarbledError as error:
                masked_garble(error.raw)
            except OversizeError:
                return found
    return found


def _read(reader, raw, ignore_unknown):
    text, length_tags = raw.decode("latin-1"), reader.dictionary.length_tags
    try:
        message, problem = reader.read(text, ignore_unknown)
    except GarbledError:
        return
    masked(raw, length_tags)
    problems = reader.problems(split(text, length_tags))
    assert all(each.text.isascii() and each.text.isprintable() for each in problems), "a text is unfit for tag 58"
    if problem is not None:
        assert problems, "a Reject that the full check does not bear out"
    elif not ignore_unknown and message.values[35] in INBOUND:
        assert not problems, "no Reject for what the full check refuses"
    if quick := _shapes(reader).match(text):
        assert problem is None, "a shape passed what the full check refuses"
        assert (quick.values, quick.groups) == (message.values, message.groups), "a shape read other values"


@cache
def _shapes(reader):
    """The shape of each valid message, with every value free to vary that can."""
    shapes = Shapes(reader.dictionary)
    for msg_type, body in [body for body in BODIES if body[0] in INBOUND][-MOST_SHAPES:]:
        text = frame(reader.dictionary.version, _text(msg_type, body)).decode("latin-1")
        message, problem = reader.read(text)
        if problem is None:
            fixed = {8, 35, *message.groups}
            other = {tag: value if tag in fixed else "" for tag, value in message.values.items()}
            shapes.learn(Fields(other, message.groups), text)
            for _ in range(SIGHTINGS):
                shapes.learn(message, text)
    return shapes


def _text(msg_type, body):
    text = f"35={msg_type}|34=2|49=A|56=OX|52={TIME}|{body.format(id='B', old='A', side=1)}".rstrip("|") + "|"
    return text.replace("|", "\x01")
