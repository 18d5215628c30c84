"""The HTTP API's guards, errors and views, on a real venue."""

import json
from http.client import HTTPConnection

import pytest

from oxsim.client import HttpClient, HttpError, Status
from oxsim.testing import C45, C50, C55, Sandbox


@pytest.fixture(scope="module")
def sandbox():
    with Sandbox({"http": {"allowed_hosts": ["venue"]}, "away": [{"mic": "XCBO"}]}) as sandbox:
        yield sandbox


def ask(sandbox, method="GET", path="/api/classes", body=None, **headers):
    connection = HTTPConnection(sandbox.http.url.removeprefix("http://"), timeout=10)
    connection.request(method, path, body, {name.replace("_", "-"): value for name, value in headers.items()})
    reply = connection.getresponse()
    text = reply.read()
    connection.close()
    return reply.status, json.loads(text)


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:1"}, 200),
        ({"Host": "[::1]:1"}, 200),
        ({"Host": "VENUE:8080"}, 200),
        ({"Host": "venue:8080", "Origin": "http://venue:8080"}, 200),
        ({"Host": "rebound.example"}, 403),
        ({"Host": "localhost.example"}, 403),
        ({"Origin": "http://page.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Host": "localhost:1", "Origin": "http://localhost:2"}, 403),
        ({"Sec_Fetch_Site": "cross-site", "Sec_Fetch_Mode": "no-cors"}, 403),
    ],
)
def test_a_web_page_cannot_drive_the_venue(sandbox, headers, status):
    before = sandbox.http.get("clock")["time"]

    found, _ = ask(sandbox, "POST", "/api/clock/advance", b'{"seconds": 1}', **headers)

    assert (found, sandbox.http.get("clock")["time"] != before) == (status, status == 200)


def test_a_body_over_the_limit_is_refused_however_it_is_sent(sandbox):
    large = b" " * (2**20 + 1)
    assert ask(sandbox, "POST", "/api/settle", large[1:])[0] == 200
    for body in (large, iter([large[:9], large[9:]])):
        status, answer = ask(sandbox, "POST", "/api/settle", body)
        assert (status, "1048576 bytes" in answer["detail"]) == (413, True)


@pytest.mark.parametrize(
    ("method", "path", "body", "status", "message"),
    [
        ("GET", "books/NOPE", None, 404, "NOPE is not a listed class; these are: XYZ"),
        ("GET", "books/XYZ271217C00051000", None, 404, "the nearest strikes are 45.00, 50.00, 55.00"),
        ("GET", "orders/XYZ-999", None, 404, "no order has the OrderID XYZ-999"),
        ("GET", "orders?limit=0", None, 422, "limit"),
        ("POST", "clock/advance", '{"seconds": -1}', 422, "seconds"),
        ("POST", "clock/advance", '{"seconds": NaN}', 422, "seconds"),
        ("POST", "clock/advance", '{"seconds": 1e30}', 422, "seconds"),
        ("POST", "clock/advance", '{"second": 1}', 422, "second: Extra inputs"),
        ("POST", "clock/advance", "{seconds", 422, "the body is not JSON"),
        ("POST", "clock/advance", '{"\\ud800": 1}', 422, ""),
        ("POST", "clock/advance", "[" * 100_000, 400, "parsing the body"),
        ("POST", "orders", '{"instrument": "XYZ", "side": "up", "qty": 1}', 422, 'side: must be "buy" or "sell"'),
        ("POST", "orders", '{"instrument": "XYZ", "side": "buy", "qty": 1.5}', 422, "qty"),
        ("POST", "orders", '{"instrument": "XYZ", "side": "buy", "qty": 1, "price": "1,5"}', 422, "not a decimal"),
        ("POST", "classes/XYZ/series", '{"instrument": "XYZ200117C00050000"}', 400, "expired on 2020-01-17"),
        ("POST", "executions/XYZ-999.2/bust", None, 404, "no fill has the ExecID"),
        ("POST", "executions/XYZ-1.2/correct", "{}", 422, "give a price, a qty or both"),
        ("POST", "sessions", '{"comp_id": "S", "sponsor": "NOBODY"}', 400, "NOBODY, is not the firm of any session"),
        ("POST", "sessions/NOBODY/faults", '{"kind": "gap"}', 404, "NOBODY"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_request_is_a_4xx_that_names_the_cause(sandbox, method, path, body, status, message):
    found, answer = ask(sandbox, method, f"/api/{path}", body)
    assert (found, message in answer["detail"]) == (status, True), answer


def test_a_book_shows_depth_the_nbbo_and_what_is_hidden(sandbox):
    client = sandbox.logon("DEPTH")
    client.buy(5, C45, "2.00")
    client.buy(30, C45, "1.95", display=10)
    sandbox.http.away_quote("XCBO", C45, "2.00", 7, "2.20", 9)

    book = sandbox.http.get("books/XYZ%20%20%20271217C00045000")

    assert [book[key] for key in ("bid", "bid_size", "ask", "ask_size")] == ["2.00", 5, None, 0]
    assert book["nbbo"] == {"bid": "2.00", "bid_size": 12, "ask": "2.20", "ask_size": 9}
    assert book["bids"] == [{"price": "2.00", "size": 5}, {"price": "1.95", "size": 10}]
    assert book["hidden"] == [{"price": "1.95", "size": 20, "side": "buy", "queue": "reserve"}]


def test_an_orders_story_gives_each_step_its_rule_who_was_ahead_and_its_messages(sandbox):
    ahead, client = sandbox.logon("AHEAD").sell(3, C50, "2.10"), sandbox.logon("STORY")
    order = client.sell(5, C50, "2.10")
    sandbox.http.post("orders", instrument=C50, side="buy", qty=4, price=2.10)
    client.cancel(order)

    story = sandbox.http.order(order.order_id)

    assert [(step["kind"], step["rule"]) for step in story["events"]] == [
        ("accepted", "6.76"),
        ("rested", "6.76"),
        ("filled", "6.76A"),
        ("cancelled", "oxsim"),
    ]
    assert (story["events"][1]["behind"], story["events"][1]["best_ask"]) == (ahead.order_id, "2.10")
    assert "behind 3 displayed in 1 order" in story["events"][1]["text"]
    assert [message["text"].split("\x0135=")[1][0] for message in story["messages"]] == list("D88F8")
    assert (story["status"], story["filled"], story["average_price"]) == ("cancelled", 1, "2.10")


def test_the_exchange_cancels_unasked_and_listings_page(sandbox):
    client = sandbox.logon("PAGED")
    orders = [client.buy(1, C55, "0.05") for _ in range(5)]

    sandbox.http.delete(f"orders/{orders[3].order_id}")
    sandbox.settle()

    assert (orders[3].status, "Cancelled by the exchange" in orders[3].why) == (Status.CANCELLED, True)
    first = sandbox.http.get("orders", firm="PAGED", open=True, limit=3)
    rest = sandbox.http.get("orders", firm="PAGED", open=True, before=first[-1]["number"])
    assert [row["order_id"] for row in first + rest] == [orders[n].order_id for n in (4, 2, 1, 0)]


def test_metrics_count_and_the_schema_lists_the_routes(sandbox):
    def accepted():
        lines = sandbox.http.metrics().splitlines()
        return sum(float(line.split()[1]) for line in lines if line.startswith('oxsim_events_total{kind="Accepted"}'))

    before = accepted()
    sandbox.logon("COUNTED").buy(1, "ZHOLD", "1.00")

    assert accepted() == before + 1
    assert "/api/books/{instrument}" in sandbox.http.get("/openapi.json")["paths"]
    assert "Warning" not in sandbox.log


def test_a_token_guards_everything_but_health(oxsim_start):
    sandbox = oxsim_start({"http": {"token": "s3cret"}})
    for token in (None, "wrong", "s3cre\xe9"):
        client = HttpClient(sandbox.http.url, token)
        assert client.healthy()
        for path in ("classes", "/metrics", "/api/../api/classes"):
            with pytest.raises(HttpError) as refused:
                client.get(path)
            assert refused.value.status == 401
    assert sandbox.http.get("classes")[0]["symbol"] == "XYZ"
    assert "s3cret" not in sandbox.log


def test_a_sponsor_cannot_be_given_a_sponsor(sandbox):
    for name, sponsor in (("BANK", ""), ("OTHER", ""), ("FUND", "BANK")):
        sandbox.http.add_session(name, **({"sponsor": sponsor} if sponsor else {}))
    for name, sponsor in (("BANK", "OTHER"), ("OTHER", "OTHER")):
        with pytest.raises(HttpError, match="is a sponsor, so it cannot be sponsored"):
            sandbox.http.patch(f"sessions/{name}", sponsor=sponsor)
