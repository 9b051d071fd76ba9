"""Debian's Chromium under Playwright, and small web servers to stand beside the one under test."""

import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

from playwright.sync_api import Browser, Page, sync_playwright

PATIENCE_MS = 60_000


@contextmanager
def chromium() -> Iterator[Browser]:
    path = shutil.which("chromium")
    assert path, "chromium is not on the PATH"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])
        yield browser
        browser.close()


def collect_complaints(page: Page) -> list[str]:
    """A list that takes every error and warning of the page. A breach of its security policy is one."""
    complaints: list[str] = []
    page.on(
        "console", lambda line: complaints.append(line.text) if line.type in ("error", "warning") else None
    )
    page.on("pageerror", lambda error: complaints.append(str(error)))
    return complaints


def expect_failure(complaints: list[str], status: int) -> None:
    """Takes out what Chromium reports of replies with this status. There must be some, and no other."""
    assert {f"status of {status}" in complaint for complaint in complaints} == {True}, complaints
    complaints.clear()


class Neighbour(ThreadingHTTPServer):
    """Another origin on loopback. It has an empty page, and is a proxy for `upstream` under PREFIX."""

    PREFIX = "/tools/plm"
    upstream = ""

    def __init__(self) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def __exit__(self, *_: object) -> None:
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    server: Neighbour

    def answer(self) -> None:
        status, headers, body = 200, [("Content-Type", "text/html")], b"<!doctype html><body>"
        if self.path.startswith(Neighbour.PREFIX):
            upstream = HTTPConnection(urlsplit(self.server.upstream).netloc)
            content = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            passed_on = {name: value for name, value in self.headers.items() if name != "Host"}
            upstream.request(self.command, self.path.removeprefix(Neighbour.PREFIX), content, passed_on)
            reply = upstream.getresponse()
            status, headers, body = reply.status, reply.getheaders(), reply.read()
            upstream.close()
        self.send_response_only(status)
        for name, value in headers:
            if name.lower() != "transfer-encoding":
                self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    do_GET = do_POST = do_PUT = do_DELETE = answer
