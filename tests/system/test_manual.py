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
