"""BaseX as a server, with our reply to "everything" as its indexed database."""

import os
import secrets
import subprocess
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path
from random import Random

from harness.waiting import free_port, wait_for
from rig.work import Work

from .basex_client import Client

XQUERY = Path(__file__).with_name("xquery")
QUERIES: dict[str, tuple[str, dict[str, str]]] = {
    "by uid": ("by_uid", {}),
    "one level": ("structure", {"levels": "1"}),
    "one module": ("structure", {"levels": "-1"}),
    "everything": ("structure", {"levels": "-1"}),
}


class Database:
    name = "BaseX"

    def __init__(self, port: int, password: str, document: Path, uids: dict[str, str]) -> None:
        self._port, self._password, self._uids = port, password, uids
        self._random = Random(1)
        with closing(self._connect()) as client:
            client.command("SET ATTRINDEX true")
            client.command(f"CREATE DB plm {document}")

    def reply(self, work: Work, id: str) -> bytes:
        with self._prepared(work) as (client, handle):
            return client.execute(handle, uid=self._uids[id], **QUERIES[work.name][1])

    def rate(self, work: Work, seconds: int) -> float:
        def one_connection(_: int) -> float:
            with self._prepared(work) as (client, handle):
                start, replies = time.perf_counter(), 0
                while time.perf_counter() - start < seconds:
                    uid = self._uids[self._random.choice(work.ids)]
                    assert client.execute(handle, uid=uid, **QUERIES[work.name][1]), f"BaseX lacks {uid}"
                    replies += 1
                return replies / (time.perf_counter() - start)

        with ThreadPoolExecutor(work.connections) as threads:
            return sum(threads.map(one_connection, range(work.connections)))

    def _connect(self) -> Client:
        return Client(self._port, "admin", self._password)

    @contextmanager
    def _prepared(self, work: Work) -> Iterator[tuple[Client, str]]:
        with closing(self._connect()) as client:
            # An open database is not opened again for each query.
            client.command("OPEN plm")
            client.command("SET SERIALIZER indent=no")
            client.command("SET COPYNODE false")
            yield client, client.prepare((XQUERY / f"{QUERIES[work.name][0]}.xq").read_text())


@contextmanager
def basex(folder: Path, document: bytes, uids: dict[str, str]) -> Iterator[Database]:
    port, password, log = free_port(), secrets.token_hex(), folder / "log"
    (folder / "plm.xml").write_bytes(document)
    java = f"-Xmx4g -XX:+UseParallelGC -Dorg.basex.path={folder}/"
    command = ["basexserver", "-z", "-n127.0.0.1", f"-p{port}"]
    with log.open("w") as out:
        process = subprocess.Popen(
            command, cwd=folder, env=os.environ | {"JAVA_ARGS": java}, stdout=out, stderr=out
        )

    def is_ready() -> bool:
        assert process.poll() is None, log.read_text()
        return "Server was started" in log.read_text()

    try:
        wait_for(is_ready)
        # A query can run programs, so the well-known password must not stay.
        with closing(Client(port, "admin", "admin")) as client:
            client.command(f"ALTER PASSWORD admin {password}")
        yield Database(port, password, folder / "plm.xml", uids)
    finally:
        process.kill()
        process.wait()
