"""How the console's files are served."""

import httpx
import pytest

from oxsim.testing import Sandbox


@pytest.fixture(scope="module")
def web():
    with Sandbox({"http": {"token": "sesame"}}) as venue, httpx.Client(base_url=venue.http.url, trust_env=False) as web:
        yield web


def test_the_first_page_needs_no_token_and_forbids_inline_code_and_other_hosts(web):
    page = web.get("/")

    policy = dict(part.strip().split(" ", 1) for part in page.headers["content-security-policy"].split(";"))
    assert (page.status_code, page.headers["content-type"]) == (200, "text/html; charset=utf-8")
    assert (policy["default-src"], policy.pop("require-trusted-types-for")) == ("'none'", "'script'")
    assert set(policy.values()) == {"'none'", "'self'"}


def test_an_unchanged_file_is_not_sent_again(web):
    first = web.get("/console/main.js")

    again = web.get("/console/main.js", headers={"If-None-Match": first.headers["etag"]})

    assert first.headers["content-type"].startswith("text/javascript")
    assert (again.status_code, again.content) == (304, b"")


@pytest.mark.parametrize("name", ["nothing.js", "pages", "..%2fapp.py"])
def test_only_the_consoles_own_files_are_served(web, name):
    assert web.get(f"/console/{name}").status_code == 404


@pytest.mark.parametrize("route", ["orders.csv", "trades.csv", "sessions/A/messages.log", "sessions/A/quickfix.cfg"])
def test_downloads_need_the_token(web, route):
    assert web.get(f"/api/{route}").status_code == 401


def test_an_answer_says_how_long_the_venue_spent_on_it(web):
    name, _, milliseconds = web.get("/health").headers["server-timing"].partition(";dur=")

    assert name == "venue" and float(milliseconds) > 0


def test_the_schema_describes_the_exports_as_csv(web):
    answer = web.get("/openapi.json").json()["paths"]["/api/orders.csv"]["get"]["responses"]["200"]

    assert list(answer["content"]) == ["text/csv"]
