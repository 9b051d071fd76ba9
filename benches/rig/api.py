"""A client of the JSON API."""

import json
from pathlib import Path
from typing import Any
from urllib.parse import quote

from .ours import Ours

BOUNDARY = "benchmark-boundary"


class Api:
    """One connection. Every reply must have the status 200."""

    def __init__(self, ours: Ours, token: str) -> None:
        self._connection = ours.connection()
        self.token = token

    def fetch(self, path: str, form: bytes | None = None) -> bytes:
        headers = {"Authorization": f"Bearer {self.token}"}
        if form:
            headers["Content-Type"] = f"multipart/form-data; boundary={BOUNDARY}"
        self._connection.request("POST" if form else "GET", f"/api/v1/{path}", form, headers)
        reply = self._connection.getresponse()
        body = reply.read()
        assert reply.status == 200, f"{path}: status {reply.status}: {body[:1000]!r}"
        return body

    def get(self, path: str) -> Any:
        return json.loads(self.fetch(path))

    def search(self, text: str) -> list[str]:
        """The ids on the first page."""
        return [hit["id"] for hit in self.get(f"search?q={quote(text)}")["items"]]

    def upload(self, file: Path, parameters: str) -> None:
        head = f'--{BOUNDARY}\r\nContent-Disposition: form-data; name="file"; filename="{file.name}"\r\n\r\n'
        self.fetch(
            f"imports?{parameters}", head.encode() + file.read_bytes() + f"\r\n--{BOUNDARY}--\r\n".encode()
        )
