"""FIX framing and validation, on any bytes, and on the same bytes inside a sound frame."""

from gateways.fix.codec import GarbledError, frame, masked, masked_garble, split
from gateways.fix.dictionary import VERSIONS
from gateways.fix.framing import Framer, OversizeError
from gateways.fix.validation import validator
from tests.fuzz.messages import BODIES, TIME


def seeds():
    for number, (msg_type, body) in enumerate(BODIES):
        text = f"35={msg_type}|34=2|49=A|56=OX|52={TIME}|{body.format(id='B', old='A', side=1)}".rstrip("|") + "|"
        text = text.replace("|", "\x01")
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
        _, problem = reader.read(text, ignore_unknown)
    except GarbledError:
        return
    masked(raw, length_tags)
    problems = reader.problems(split(text, length_tags))
    assert all(each.text.isascii() and each.text.isprintable() for each in problems), "a text is unfit for tag 58"
    if problem is not None:
        assert problems, "a Reject that the full check does not bear out"
    elif not ignore_unknown and text.split("\x01")[2][3:] in {msg_type for msg_type, _ in BODIES} - {"j", "B"}:
        assert not problems, "the fast path passed what the full check refuses"
