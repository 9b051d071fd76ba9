"""Runs the binary that $PLM names."""

import os
import signal
import subprocess
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self

from .soap import Session

PATIENCE_SECONDS = 300


def plm(*arguments: str | Path, cwd: Path) -> str:
    """Runs a command that must succeed, and returns its standard output. The store is `cwd`/plm-data."""
    command = [os.environ["PLM"], *arguments]
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=PATIENCE_SECONDS)
    assert done.returncode == 0, done.stderr
    return done.stdout


class Server:
    """`plm serve` on a free port, with its store in `folder`. The fixture `serve` starts and stops one."""

    def __init__(self, folder: Path, *arguments: str | Path, binary: Path | None = None) -> None:
        self._log = folder / "plm.log"
        command = [binary or os.environ["PLM"], "serve", *arguments, "--listen", "127.0.0.1:0"]
        with self._log.open("w") as log:
            self._process = subprocess.Popen(
                command, cwd=folder, stdout=subprocess.PIPE, stderr=log, text=True
            )
        self.pid = self._process.pid
        watchdog = threading.Timer(PATIENCE_SECONDS, self._process.kill)
        watchdog.start()
        lines = (line for line in self._process.stdout or () if line.startswith("listening on "))
        self.url = next(lines, "").removeprefix("listening on ").strip()
        watchdog.cancel()
        assert self.url, f"plm serve ended with {self._process.wait()}:\n{self.log}"
        self.wsdl = f"{self.url}/PLM_connection_factory?wsdl"

    @property
    def log(self) -> str:
        """All that it has written to standard error: warnings and the report of loading."""
        return self._log.read_text()

    def connect(self, extensions: bool = False, **properties: str) -> Session:
        return Session.open(f"{self.url}/PLM_connection_factory", extensions, properties)

    @contextmanager
    def frozen(self) -> Iterator[None]:
        self._process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self._process.send_signal(signal.SIGCONT)

    def kill(self) -> None:
        """Ends it as a crash would. It is then no longer fit for `with`."""
        self._process.kill()
        self._process.wait()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._process.terminate()
        try:
            self._process.communicate(timeout=30)
        finally:
            self._process.kill()
        assert self._process.returncode == 0, f"plm serve did not stop cleanly:\n{self.log}"
