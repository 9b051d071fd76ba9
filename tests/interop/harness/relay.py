"""Stands between a server and its database on loopback, and breaks the line on request."""

import socket
import threading
from contextlib import suppress
from typing import Self


class Relay:
    def __init__(self, port: int) -> None:
        self._target = ("127.0.0.1", port)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._lines: list[socket.socket] = []
        self.port: int = self._listener.getsockname()[1]
        self.is_cut = False
        # The next COMMIT: "lose" it, lose its "answer", "cut" all lines after it, or "stall" before it.
        self.at_commit: str | None = None
        self.bytes_from_database = 0
        threading.Thread(target=self._accept, daemon=True).start()

    def cut(self) -> None:
        """Ends all connections, and new ones too while `is_cut`."""
        self.is_cut = True
        _end(*self._lines)

    def _accept(self) -> None:
        with suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                if self.is_cut:
                    client.close()
                    continue
                database = socket.create_connection(self._target)
                self._lines += [client, database]
                for line in (client, database):
                    line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
                for direction in (self._ask, self._answer):
                    threading.Thread(target=direction, args=(client, database), daemon=True).start()

    def _ask(self, client: socket.socket, database: socket.socket) -> None:
        with suppress(OSError):
            while data := client.recv(1 << 16):
                if self.at_commit and b"COMMIT\0" in data:
                    self._meddle(data, client, database)
                    return
                database.sendall(data)
        _end(database)

    def _meddle(self, commit: bytes, client: socket.socket, database: socket.socket) -> None:
        action, self.at_commit = self.at_commit, None
        if action == "stall":
            return
        self.is_cut = action == "cut"
        _end(client)
        if action != "lose":
            database.sendall(commit)
        database.shutdown(socket.SHUT_WR)
        if self.is_cut:
            _end(*(line for line in self._lines if line is not database))

    def _answer(self, client: socket.socket, database: socket.socket) -> None:
        with suppress(OSError):
            while data := database.recv(1 << 16):
                self.bytes_from_database += len(data)
                client.sendall(data)
        _end(client)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.cut()
        _end(self._listener)
        for line in (self._listener, *self._lines):
            line.close()


def _end(*lines: socket.socket) -> None:
    for line in lines:
        with suppress(OSError):
            line.shutdown(socket.SHUT_RDWR)
