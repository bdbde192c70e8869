"""`download`, against servers of the tests' own on the loopback address."""

import gzip
import json
import os
import re
import socket
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace

import pytest

from factordemand.data import limits
from factordemand.data.remote import transfer
from tests.data.economy import economy

ACCOUNTS = economy("ab", shares={"labour": 0.4, "materials": 0.6})
OLD = ACCOUNTS.query("period < 2014").to_csv(index=False).encode()
NEW = ACCOUNTS.assign(value=ACCOUNTS["value"].mask(ACCOUNTS.index == 3, 1.0)).to_csv(index=False).encode()
DEFERRED = {"status": 413, "label": "ASYNCHRONOUS_RESPONSE. Your request will be treated asynchronously."}


def reply(content=b"", status=200, **headers):
    content = content if isinstance(content, bytes) else json.dumps(content).encode()

    def send(handler):
        handler.send_response(status)
        for name, value in ({"Content_Length": len(content)} | headers).items():
            if value is not None:
                handler.send_header(name.replace("_", "-"), str(value))
        handler.end_headers()
        handler.wfile.write(content)

    return send


@pytest.fixture
def serve(monkeypatch):
    """Starts a server that gives its replies in turn, and the last from then on."""
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("no_proxy", "127.0.0.1")  # Or the system's own proxy would be used.
    servers = []

    def start(*replies):
        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
                server.seen.append((self.command, self.path, json.loads(body or "null")))
                with suppress(OSError):
                    replies[min(len(server.seen), len(replies)) - 1](self)

            do_POST = do_GET

            def log_message(self, *_):
                pass

        server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        server.seen, server.url = [], f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        servers.append(server)
        return server

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


@pytest.fixture
def pauses(monkeypatch):
    taken = []
    monkeypatch.setattr(
        transfer, "time", SimpleNamespace(sleep=taken.append, monotonic=transfer.time.monotonic)
    )
    return taken


def study(url, more="", old=OLD):
    Path("study.toml").write_text(f'[[data]]\nfile = "accounts.csv"\nurl = "{url}/t"\n{more}\n[cobb_douglas]')
    if old:
        Path("accounts.csv").write_bytes(old)


def test_a_first_file_an_unchanged_one_and_a_new_vintage(command, serve):
    reordered = b"\r\n".join([OLD.splitlines()[0], *OLD.splitlines()[:0:-1]])
    server = serve(reply(OLD), reply(gzip.compress(reordered), Content_Encoding="gzip"), reply(NEW))
    study(server.url, old=None)
    for verdict in (
        "a new file, with 288 figures",
        "the figures are unchanged",
        "the figures changed: 1 revised, 12 new, 0 gone",
    ):
        assert command("download study.toml")[:2] == (0, f"accounts.csv: {verdict}.\n")
    assert Path("accounts.csv").read_bytes() == NEW
    assert sorted(path.name for path in Path().iterdir()) == ["accounts.csv", "study.toml"]
    assert command("run study.toml --until check --no-report")[0] == 0
    assert len(server.seen) == 3


@pytest.mark.parametrize(
    ("query", "sent"),
    [
        ('query = { geo = "DK", unit = ["A", "B"] }', ("GET", "/t?geo=DK&unit=A&unit=B", None)),
        ('query."valueCodes[Tid]" = [2020, 2021]', ("GET", "/t?valueCodes%5BTid%5D=2020%2C2021", None)),
        ('query = "geo=DK"', ("GET", "/t?geo=DK", None)),
        ('query = { table = "T", format = "CSV" }', ("POST", "/t", {"table": "T", "format": "CSV"})),
        (
            """query = '{"query": [], "response": {"format": "px"}}'""",
            ("POST", "/t", {"query": [], "response": {"format": "px"}}),
        ),
        ('query.geo = "DK"\nmethod = "POST"', ("POST", "/t", {"geo": "DK"})),
    ],
)
def test_each_office_s_form_of_query(command, serve, query, sent):
    server = serve(reply(NEW))
    study(server.url, query)
    assert (command("download study.toml")[0], server.seen) == (0, [sent])


def test_it_waits_when_asked_to(command, serve, pauses):
    busy = [reply(status=429, Retry_After=7), reply({"warning": DEFERRED}), reply({"error": [DEFERRED]}, 413)]
    study(serve(*busy, reply(status=429, Retry_After="Wed, 21 Oct 2015 07:28:00 GMT"), reply(NEW)).url)
    assert (command("download study.toml")[0], pauses) == (0, [7, 2, 4, 0])


def silent(handler):
    handler.rfile.read(1)


def trickle(handler):
    reply(Content_Length=None)(handler)
    while not threading.Event().wait(0.01):
        handler.wfile.write(b" ")


FAILURES = {
    "Norway": (
        reply({"title": "Too many cells selected", "status": 403}, 403),
        "403 Forbidden: Too many cells",
    ),
    "Denmark": (
        reply({"errorTypeCode": "EXTRACT-TOOBIG", "message": "For stort"}, 400),
        "EXTRACT-TOOBIG: For stort",
    ),
    "Eurostat": (
        reply({"error": [{"status": 413, "label": "EXTRACTION_TOO_BIG"}]}, 413),
        "refused .* EXTRACTION_TOO_BIG",
    ),
    "error under 200": (reply({"error": {"label": "No results"}}), "200 OK: No results"),
    "page": (reply(b"<html><style>p {}</style><p>Down \x1b[2Jtoday</p>", 500), r"Error: Down \[2Jtoday"),
    "never ready": (reply(status=429, Retry_After=0), "still not ready"),
    "long wait": (reply(status=429, Retry_After=9999), "asks for 9999 s more"),
    "log-in page": (reply(b"<html>Log in</html>"), "is a web page"),
    "empty": (reply(), "is empty"),
    "broken off": (reply(NEW[:-99], Content_Length=len(NEW)), "broke off"),
    "ends unmeasured": (
        reply(NEW[: NEW.rindex(b"\n", 0, -400) + 1], Content_Length=None),
        "may be cut short",
    ),
    "default slice": (reply(b"\n".join(NEW.splitlines()[:9])), "default slice"),
    "other columns": (reply(NEW.replace(b"industry", b"code")), "the study cannot read the reply"),
    "large": (reply(Content_Length=10**9), "the limit is 50,000"),
    "large unpacked": (reply(gzip.compress(bytes(10**7)), Content_Encoding="gzip"), "the limit is 50,000"),
    "silent": (silent, "timed out"),
    "trickle": (trickle, "timed out"),
    "redirect to a file": (reply(status=302, Location="file:accounts.csv"), "not http or https"),
    "circle": (reply(status=302, Location="/t"), "in a circle"),
}


@pytest.mark.parametrize("failure", FAILURES)
def test_a_failure_is_named_and_leaves_the_file_alone(command, serve, pauses, monkeypatch, failure):
    monkeypatch.setattr(limits, "FILE_BYTES", 50_000)
    answer, expected = FAILURES[failure]
    study(serve(answer).url)
    status, _, messages = command(
        f"download study.toml --timeout {0.1 if answer in (silent, trickle) else 30}"
    )
    assert status == 2 and re.search(expected, messages), messages
    assert Path("accounts.csv").read_bytes() == OLD


def test_force_takes_a_smaller_table(command, serve):
    study(serve(FAILURES["default slice"][0]).url)
    assert "272 gone" in command("download study.toml --force")[1]


def test_no_file_is_replaced_unless_all_have_come(command, serve):
    server = serve(reply(NEW), reply(status=404))
    study(server.url, f'[[data]]\nfile = "hours.csv"\nurl = "{server.url}/h"')
    assert command("download study.toml")[0] == 2
    assert Path("accounts.csv").read_bytes() == OLD


def test_a_redirect_is_followed_without_reading_its_body(command, serve):
    study(serve(reply(status=302, Location="/moved", Content_Length=10**9), reply(NEW)).url)
    assert command("download study.toml")[0] == 0


def test_the_user_s_proxy_is_used(command, serve, monkeypatch):
    office, proxy = serve(reply(OLD)), serve(reply(NEW))
    study(office.url)
    monkeypatch.setenv("http_proxy", proxy.url)
    assert "unchanged" in command("download study.toml")[1]
    monkeypatch.delenv("no_proxy")
    assert "1 revised" in command("download study.toml")[1]
    assert (len(office.seen), proxy.seen) == (1, [("GET", f"{office.url}/t", None)])


def test_a_port_that_does_not_listen(command, serve):
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        study(f"http://127.0.0.1:{own.getsockname()[1]}")
        assert "there is no connection" in command("download study.toml --timeout 1")[2]


def test_only_http_and_https_are_taken(command, serve):
    server = serve(reply(NEW))
    for url in (server.url.replace("http", "ftp"), Path.cwd().as_uri(), "accounts.csv"):
        study(url)
        assert "line 3: data.url: Only http and https" in command("download study.toml")[2]
    assert not server.seen
