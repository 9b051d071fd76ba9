"""Our server with a logged-in user, and what can be read off its process."""

import os
import re
import time
from functools import cached_property
from http.client import HTTPConnection, HTTPResponse
from pathlib import Path
from urllib.parse import urlsplit

from harness import Server, Session, query
from harness.soap import envelope

from .machine import cpu_seconds, proc_bytes

LOGIN = {"user": "engineer", "password": "only for the benchmark"}


class Ours(Server):
    def __init__(self, folder: Path, *arguments: str | Path) -> None:
        # What others have written must not count towards our own flush.
        os.sync()
        start = time.perf_counter()
        super().__init__(folder, *arguments)
        self.start_seconds = time.perf_counter() - start
        self.folder = folder

    @cached_property
    def session(self) -> Session:
        return self.connect(extensions=True, **LOGIN)

    def request(self, parts: str, operation: str = "query") -> bytes:
        return envelope(operation, parts, self.session.header)

    def connection(self) -> HTTPConnection:
        return HTTPConnection(urlsplit(self.url).netloc, timeout=120)

    def send(self, request: bytes, connection: HTTPConnection | None = None) -> HTTPResponse:
        """Returns when the head of the reply has come."""
        headers = {"Content-Type": "text/xml"} | ({} if connection else {"Connection": "close"})
        connection = connection or self.connection()
        connection.request("POST", urlsplit(self.session.location).path, request, headers)
        reply = connection.getresponse()
        assert reply.status == 200, f"status {reply.status}: {reply.read(1000)!r}"
        return reply

    def ask(self, xml: str) -> bytes:
        return self.send(self.request(xml)).read()

    def uids(self, pattern: str) -> dict[str, str]:
        """The uids of the items whose ids match, by id."""
        reply = self.ask(query("Item_query", Id=pattern)).decode()
        return {id: uid for uid, id in re.findall(r'<plm:Item uid="([^"]+)"><plm:Id>([^<]+)', reply)}

    def cpu_seconds(self) -> float:
        return cpu_seconds(self.pid)

    def memory(self) -> int:
        return proc_bytes(f"{self.pid}/status", "VmRSS")

    def peak_memory(self) -> int:
        return proc_bytes(f"{self.pid}/status", "VmHWM")

    def forget_peak(self) -> None:
        Path(f"/proc/{self.pid}/clear_refs").write_text("5")


def drain(reply: HTTPResponse) -> int:
    """Reads a reply without keeping it, and returns its size. One that breaks off raises an error."""
    return sum(map(len, iter(lambda: reply.read(1 << 20), b"")))
