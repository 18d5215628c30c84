import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from gateways.fix import reference
from gateways.fix.dialect import MEANINGS, MESSAGES, SERIES_TAGS, describe, dialect
from gateways.fix.dictionary import HEADER, TRAILER, VERSIONS, read_layout, stock, tags_in
from gateways.fix.export import quickfix_xml
from tests.gateways.fix.bench import framed

INSTALLED = Path(sys.prefix, "share", "quickfix")
FILES = {"FIX.4.2": ["FIX42"], "FIX.4.4": ["FIX44"], "FIXT.1.1": ["FIX50SP2", "FIXT11"]}


def layouts_of(root):
    numbers = {field.get("name"): int(field.get("number")) for field in root.find("fields")}
    components = {component.get("name"): component for component in root.findall("components/*")}

    def members(parent, needed=True):
        for child in parent:
            required = needed and child.get("required") == "Y"
            if child.tag == "component":
                yield from members(components[child.get("name")], required)
            else:
                yield numbers[child.get("name")], required, tuple(members(child))

    parts = {m.get("msgtype"): m for m in root.find("messages") if m.get("msgtype") in MESSAGES}
    parts |= {part: root.find(part) for part in (HEADER, TRAILER) if len(root.find(part))}
    return {key: tuple(members(part)) for key, part in parts.items()}


@pytest.mark.skipif(not INSTALLED.exists(), reason="needs QuickFIX's dictionaries")
@pytest.mark.parametrize("version", VERSIONS)
def test_the_tables_agree_with_quickfix(version):
    ours, layouts, names, fields = stock(version), {}, {}, {}
    for name in FILES[version]:
        root = ElementTree.parse(INSTALLED / f"{name}.xml").getroot()
        layouts |= layouts_of(root)
        names |= {message.get("msgtype"): message.get("name") for message in root.find("messages")}
        fields = {int(field.get("number")): field for field in root.find("fields")} | fields

    if version == "FIXT.1.1":  # QuickFIX leaves the Logon's NoMsgTypes (384) group empty, though the standard has it
        assert tuple(member for member in ours.layout("A") if member.tag != 384) == layouts["A"]
        layouts["A"] = ours.layout("A")

    assert ours.message_names == names
    assert {key: ours.layout(key) for key in (HEADER, TRAILER, *ours.messages)} == layouts
    assert {tag: known[:2] for tag, known in ours.tags.items()} == {
        tag: (field.get("name"), field.get("type").lower()) for tag, field in fields.items()
    }
    for tag in {tag for layout in map(ours.layout, layouts) for tag in tags_in(layout)} - {35}:
        assert set(ours.tags[tag].values) >= {value.get("enum") for value in fields[tag]}, tag
        assert not len(fields[tag]) or len(ours.tags[tag].values) == len(fields[tag]), tag


@pytest.mark.parametrize(
    ("msg_type", "tag", "value", "in_stock"),
    [
        ("8", 150, "2", True),
        ("8", 9730, "A", False),
        ("D", 204, "8", False),
        ("D", 18, "G d", False),
        ("AB", 54, "B", False),
    ],
)
def test_the_dialect_adds_to_the_stock_dictionary(msg_type, tag, value, in_stock):
    assert dialect("FIX.4.2").allows(msg_type, tag, value)
    assert stock("FIX.4.2").allows(msg_type, tag, value) == in_stock


def test_what_only_we_send_keeps_to_the_values_of_its_version():
    assert not dialect("FIX.4.2").allows("8", 150, "F")


def test_a_value_that_breaks_its_own_type_is_never_sent():
    assert stock("FIX.4.4").allows("r", 532, "1") and not stock("FIX.4.4").allows("r", 532, "99")


def test_tags_and_values_have_names():
    assert [describe(tag) for tag in (44, 9730, 5000)] == ["Price (44)", "LiquidityIndicator (9730)", "tag 5000"]
    assert dialect("FIX.4.4").value_name(18, "G 6") == "All-or-None, PNP"


def test_every_meaning_belongs_to_a_tag_in_use():
    used = {tag for message in MESSAGES.values() for tag in tags_in(read_layout(message.uses))}
    assert set(MEANINGS) <= used | set(SERIES_TAGS)


def test_the_reference_page_is_current():
    assert (Path(__file__).parents[3] / "docs" / "fix-reference.md").read_text() == reference.markdown()


@pytest.mark.parametrize(("version", "names"), [("FIX.4.2", ["4.2"]), ("FIXT.1.1", ["5.0sp2", "fixt1.1"])])
def test_the_exported_dictionary_has_the_dialects_layouts(version, names):
    layouts = {}
    for name in names:
        layouts |= layouts_of(ElementTree.fromstring(quickfix_xml(name)))
    assert layouts == {key: dialect(version).layout(key) for key in (HEADER, TRAILER, *MESSAGES)}


def test_an_unknown_dictionary_is_refused_with_the_choices():
    with pytest.raises(ValueError, match=r"choose 4\.2, 4\.4"):
        quickfix_xml("4.3")


@pytest.mark.parametrize(
    ("version", "names", "fill"),
    [("FIX.4.2", ["4.2"], "20=0|150=2"), ("FIX.4.4", ["4.4"], "150=F"), ("FIXT.1.1", ["fixt1.1", "5.0sp2"], "150=F")],
)
def test_quickfix_accepts_an_extended_report_with_the_exported_dictionary(version, names, fill, tmp_path):
    quickfix = pytest.importorskip("quickfix")
    loaded = []
    for name in names:
        (tmp_path / name).write_text(quickfix_xml(name))
        loaded.append(quickfix.DataDictionary(str(tmp_path / name)))

    def validate(extra):
        head = f"35=8|34=2|49=OX|56=A|52=20270104-15:00:00|37=1|17=1|{fill}|39=2|55=XYZ|54=B|151=0|14=1|6=2|"
        text = framed(f"{head}555=1|600=XYZ|623=1|{extra}|", version).decode()
        quickfix.DataDictionary.validate(quickfix.Message(text, loaded[0], loaded[-1], True), loaded[0], loaded[-1])

    validate("204=8|18=6 G|9417=B|9730=A")
    with pytest.raises(Exception, match="Value is incorrect"):
        validate("9730=Q")
