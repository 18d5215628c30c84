"""The stock dictionaries as judges: the real QuickFIX engine, and the order of fields in groups, which it overlooks."""

import sys
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from xml.etree import ElementTree

FOLDER = Path(sys.prefix, "share", "quickfix")
FILES = {"FIX.4.2": "FIX42.xml", "FIX.4.4": "FIX44.xml", "FIXT.1.1": "FIX50SP2.xml"}
AVAILABLE = find_spec("quickfix") is not None and FOLDER.is_dir()


@cache
def _engine_dictionary(name):
    import quickfix

    return quickfix.DataDictionary(str(FOLDER / name))


def validate(version, msg_type, header, body):
    """Raises what a QuickFIX client would reject the message for."""
    import quickfix

    text = f"35={msg_type}\x0134=1\x0149=OX\x0152=20270104-15:00:00\x0156=A\x01{header}{body}"
    # The binding takes text as UTF-8, so lengths agree only for ASCII.
    text = text.encode("ascii", "replace").decode()
    text = f"8={version}\x019={len(text)}\x01{text}"
    text += f"10={sum(text.encode()) % 256:03}\x01"
    application = _engine_dictionary(FILES[version])
    transport = _engine_dictionary("FIXT11.xml") if version == "FIXT.1.1" else application
    quickfix.DataDictionary.validate(quickfix.Message(text, transport, application, True), transport, application)
    _check_groups([int(field.partition("=")[0]) for field in body.split("\x01")[:-1]], _groups(version, msg_type))


@cache
def _sections(version):
    root = ElementTree.parse(FOLDER / FILES[version]).getroot()
    numbers = {field.get("name"): int(field.get("number")) for field in root.find("fields")}
    components = {component.get("name"): component for component in root.find("components")}
    return numbers, components, {message.get("msgtype"): message for message in root.find("messages")}


@cache
def _groups(version, msg_type):
    """Each group's own members in order, by the tag that counts it."""
    numbers, components, messages = _sections(version)
    groups = {}

    def members(parent):
        for child in parent:
            if child.tag == "component":
                yield from members(components[child.get("name")])
            else:
                yield numbers[child.get("name")]
                if child.tag == "group":
                    groups[numbers[child.get("name")]] = list(members(child))

    list(members(messages[msg_type]))
    return groups


def _check_groups(tags, groups):
    for start, count_tag in enumerate(tags):
        members, last = groups.get(count_tag, ()), -1
        for tag in tags[start + 1 :]:
            if tag not in members:
                break
            place = members.index(tag)
            assert place == 0 or place > last, f"tag {tag} is out of order in group {count_tag}"
            last = place
