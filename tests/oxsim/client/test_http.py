import json
import threading
from decimal import Decimal
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from oxsim.client import ClientError, HttpClient, HttpError
from oxsim.testing.ports import Ports


class Recorder(BaseHTTPRequestHandler):
    def answer(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.seen.append((self.command, self.path, self.headers["Authorization"], json.loads(body or "null")))
        self.send_response(self.server.status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Location", "/elsewhere")
        self.end_headers()
        self.wfile.write(b'{"detail": "no such market"}')

    do_GET = do_PUT = do_POST = answer

    def log_message(self, *_):
        pass


@pytest.fixture
def server():
    with HTTPServer(("127.0.0.1", 0), Recorder) as server:
        server.seen, server.status, server.url = [], 200, f"127.0.0.1:{server.server_port}"
        thread = threading.Thread(target=server.serve_forever, args=(0.005,))
        thread.start()
        yield server
        server.shutdown()
        thread.join()


@pytest.fixture
def nobody():
    ports = Ports()
    yield f"http://{ports.take()}"
    ports.close()


def test_a_request_carries_the_token_and_prices_as_strings_past_any_proxy(server, nobody, monkeypatch):
    monkeypatch.setenv("http_proxy", nobody)

    HttpClient(server.url, "secret").away_quote("XCBO", "XYZ", 2.05, 10, Decimal("2.10"), 20)

    body = {"bid": "2.05", "bid_size": 10, "ask": "2.10", "ask_size": 20}
    assert server.seen == [("PUT", "/api/away/XCBO/quotes/XYZ", "Bearer secret", body)]


def test_a_name_cannot_change_the_path(server):
    HttpClient(server.url).order("../day/end?")

    assert server.seen[0][1] == "/api/orders/..%2Fday%2Fend%3F"


@pytest.mark.parametrize("status", [302, 404])
def test_anything_but_success_is_an_error_with_the_venues_message(server, status):
    server.status = status

    with pytest.raises(HttpError, match=f"POST /api/settle: {status} no such market"):
        HttpClient(server.url).settle()
    assert len(server.seen) == 1


def test_an_absent_venue_is_named(nobody):
    with pytest.raises(ClientError, match=f"no HTTP answer from {nobody}: Connection refused"):
        HttpClient(nobody).routes()
    assert not HttpClient(nobody).healthy()
