"""The manual's commands run and print what it says, and its links lead somewhere."""

import re

import pytest

from tests.system import manual

PAGES = sorted([manual.ROOT / "README.md", *manual.ROOT.glob("docs/**/*.md")])


@pytest.mark.parametrize("page", ["docs/recipes.md", "docs/http.md", "docs/commands.md"])
def test_the_page_is_true(oxsim_start, page):
    manual.check(page, oxsim_start(manual.configuration("examples/recipes.toml")))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_to_a_file_and_a_heading():
    broken = []
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)", page.read_text("utf-8")):
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert broken == []


def test_the_readmes_first_order_fills_on_the_demo(demo):
    (step,) = manual.commands((manual.ROOT / "README.md").read_text("utf-8"))
    ((printed, status),) = manual.run([step.text.removeprefix(".venv/bin/")], demo)
    assert (
        status,
        manual.matches([*step.expected[:2], "...", step.expected[2].replace("5 at", "... at")], printed),
    ) == (0, True), printed
