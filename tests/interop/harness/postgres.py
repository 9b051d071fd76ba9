"""Debian's PostgreSQL, in a temporary folder and on a free port of loopback.

with Postgres() as postgres:
    plm("import", file, "--store", postgres.new_database(), cwd=folder)
"""

import os
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

from .waiting import free_port, wait_for

PASSWORD = "store-secret-314159"
# PostgreSQL refuses to run as root.
ACCOUNT = "nobody" if os.geteuid() == 0 else None


def program(name: str) -> Path:
    found = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), key=lambda path: float(path.parts[-3]))
    assert found, "install Debian's postgresql"
    return found[-1]


class Postgres:
    """The role `plm` logs in with `PASSWORD`. `settings` are those of postgresql.conf."""

    def __init__(self, **settings: str) -> None:
        self.port = free_port()
        self._databases = 0
        self._settings = {"listen_addresses": "127.0.0.1", "unix_socket_directories": ""} | settings
        # The folders of pytest are closed to other accounts.
        self._folder = Path(tempfile.mkdtemp(prefix="plm-postgres-"))
        if ACCOUNT:
            shutil.chown(self._folder, ACCOUNT)
        self._data = self._folder / "data"
        password = self.add_file("password", PASSWORD.encode())
        options = ["--no-sync", "--auth=scram-sha-256", "--username=plm", "--locale=C", "--encoding=UTF8"]
        command = [str(program("initdb")), *options, f"--pwfile={password}", str(self._data)]
        subprocess.run(command, user=ACCOUNT, cwd=self._folder, check=True, stdout=subprocess.DEVNULL)
        self.start()

    def add_file(self, name: str, content: bytes) -> Path:
        """A file that only the database may read, such as a key."""
        path = self._folder / name
        path.write_bytes(content)
        path.chmod(0o600)
        if ACCOUNT:
            shutil.chown(path, ACCOUNT)
        return path

    def start(self, **settings: str) -> None:
        self._settings |= settings
        command = [str(program("postgres")), "-D", str(self._data), "-p", str(self.port)]
        command += [f"--{name}={value}" for name, value in self._settings.items()]
        log = self._folder / "log"
        with log.open("a") as out:
            self._process = subprocess.Popen(command, user=ACCOUNT, cwd=self._folder, stderr=out)

        def is_ready() -> bool:
            assert self._process.poll() is None, log.read_text()
            asking = [str(program("pg_isready")), "--quiet", "--host=127.0.0.1", f"--port={self.port}"]
            return subprocess.run(asking).returncode == 0

        wait_for(is_ready)

    def stop(self) -> None:
        """Ends it with no checkpoint, so the next start recovers as after a crash."""
        self._process.send_signal(signal.SIGQUIT)
        self._process.wait()

    @contextmanager
    def down(self) -> Iterator[None]:
        self.stop()
        try:
            yield
        finally:
            self.start()

    @contextmanager
    def hanging(self) -> Iterator[None]:
        """Its connections stay open, and nothing answers."""
        main = self._process.pid
        os.kill(main, signal.SIGSTOP)
        children = [int(pid) for pid in Path(f"/proc/{main}/task/{main}/children").read_text().split()]
        try:
            _signal_all(children, signal.SIGSTOP)
            yield
        finally:
            _signal_all([*children, main], signal.SIGCONT)

    def url(self, database: str = "postgres") -> str:
        return f"postgres://plm:{PASSWORD}@127.0.0.1:{self.port}/{database}"

    def new_database(self) -> str:
        """The URL of an empty database."""
        self._databases += 1
        sql(self.url(), f"CREATE DATABASE plm{self._databases}")
        return self.url(f"plm{self._databases}")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
        shutil.rmtree(self._folder)


def sql(url: str, statement: str) -> str:
    """The rows, one a line."""
    command = [*_psql(url), "--command", statement]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def load_dump(url: str, dump: Path) -> None:
    command = [*_psql(url), "--set", "ON_ERROR_STOP=1", "--file", str(dump)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


@contextmanager
def open_transaction(url: str, query: str) -> Iterator[None]:
    """Keeps the locks that a query for one row takes."""
    with subprocess.Popen(_psql(url), stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as psql:
        print(f"BEGIN; {query};", file=psql.stdin, flush=True)
        assert psql.stdout and psql.stdout.readline()
        yield


def _psql(url: str) -> list[str]:
    return [str(program("psql")), "--no-psqlrc", "-qAt", "--dbname", url]


def _signal_all(processes: list[int], number: int) -> None:
    for process in processes:
        with suppress(ProcessLookupError):
            os.kill(process, number)
