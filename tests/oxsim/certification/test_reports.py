import json
from xml.etree import ElementTree

import pytest

from gateways.ports import Way, Wire
from oxsim.certification import views
from oxsim.certification.reports import to_html, to_json, to_junit
from oxsim.certification.results import Run, Verdict
from oxsim.client import Message

MARKUP = '<script>alert("x")</script>]]>&'
EVERY_BYTE = bytes(range(256))


@pytest.fixture
def report():
    def verdict(name, status, decisive=True, reason=""):
        return Verdict(name, "desk", f"{name} {MARKUP}\x1b", decisive, decisive, MARKUP, status, [MARKUP], reason)

    order = Message({8: "FIX.4.2", 35: "D", 34: 2, 54: 1, 58: MARKUP}).encode()
    cases = [
        verdict("good", "passed"),
        verdict("bad", "failed", reason=f"Expected 3, but {MARKUP}\x00\uffff"),
        verdict("extra", "failed", decisive=False, reason="Expected 4"),
        verdict("later", "waiting"),
    ]
    evidence = [[Wire("A", 0, Way.RECEIVED, 2, 0, order)], [Wire("A", 0, Way.GARBLED, 0, 0, EVERY_BYTE)], [], []]
    return views.report(Run(1, "A", "desk", 5, 0, cases), evidence)


def test_junit_is_valid_whatever_the_client_sent_and_only_a_pass_is_a_pass(report):
    root = ElementTree.fromstring(to_junit(report).encode())

    assert {case.get("name"): case[0].tag for case in root.iter("testcase")} == {
        "good": "system-out",
        "bad": "failure",
        "extra": "skipped",
        "later": "error",
    }
    assert [root.get(count) for count in ("tests", "failures", "skipped", "errors")] == ["4", "1", "1", "1"]
    assert root.find(".//failure").get("message") == f"Expected 3, but {MARKUP}\\x00\\uffff"


def test_the_page_decodes_messages_keeps_text_as_text_and_needs_nothing_else(report):
    page = to_html(report)

    assert '<td class="word">54</td><td class="word">Side</td><td>1</td><td class="quiet">Buy<' in page
    assert "&lt;script&gt;" in page
    assert [text for text in ("<script", "<link", "src=", "url(", "http:", "https:", "\x1b") if text in page] == []


def test_json_has_every_byte_and_the_decoded_fields(report):
    good, bad, *_ = json.loads(to_json(report))["cases"]

    assert [field["name"] for field in good["evidence"][0]["fields"]][4:6] == ["Side", "Text"]
    assert bad["evidence"][0]["text"].encode("latin-1") == EVERY_BYTE


def test_a_folded_message_shows_its_telling_fields(report):
    assert "<code>54=Buy  58=&lt;script&gt;" in to_html(report).split("</summary>")[0]
