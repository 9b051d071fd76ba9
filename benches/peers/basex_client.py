"""As much of BaseX's client protocol as the benchmark needs."""

import socket
from hashlib import md5

QUERY, BIND, EXECUTE = b"\x00", b"\x03", b"\x05"


class Client:
    """Texts end with a zero byte. XML has none, so nothing is escaped."""

    def __init__(self, port: int, user: str, password: str) -> None:
        self._socket = socket.create_connection(("127.0.0.1", port), timeout=300)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._pending = bytearray()
        realm, nonce = self._text().decode().split(":")
        self._send(b"", user, _digest(_digest(f"{user}:{realm}:{password}") + nonce))
        assert self._succeeded(), "BaseX refused the login"

    def command(self, text: str) -> None:
        self._send(b"", text)
        _result, message = self._text(), self._text()
        assert self._succeeded(), message.decode()

    def prepare(self, query: str) -> str:
        self._send(QUERY, query)
        return self._answer().decode()

    def execute(self, handle: str, **variables: str) -> bytes:
        """Takes one round trip."""
        messages = [_message(BIND, handle, name, value, "") for name, value in variables.items()]
        self._socket.sendall(b"".join([*messages, _message(EXECUTE, handle)]))
        for _ in variables:
            self._answer()
        return self._answer()

    def close(self) -> None:
        self._socket.close()

    def _send(self, code: bytes, *texts: str) -> None:
        self._socket.sendall(_message(code, *texts))

    def _answer(self) -> bytes:
        answer = self._text()
        assert self._succeeded(), self._text().decode()
        return answer

    def _succeeded(self) -> bool:
        if not self._pending:
            self._receive()
        return self._pending.pop(0) == 0

    def _text(self) -> bytes:
        searched = 0
        while (end := self._pending.find(0, searched)) < 0:
            searched = len(self._pending)
            self._receive()
        text = bytes(self._pending[:end])
        del self._pending[: end + 1]
        return text

    def _receive(self) -> None:
        # BaseX sends a reply in pieces, and would wait 40 ms for a delayed acknowledgement of each.
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
        received = self._socket.recv(1 << 16)
        assert received, "BaseX closed the connection"
        self._pending += received


def _message(code: bytes, *texts: str) -> bytes:
    return code + b"".join(text.encode() + b"\0" for text in texts)


def _digest(text: str) -> str:
    return md5(text.encode()).hexdigest()
