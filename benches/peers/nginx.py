"""nginx with our own replies as static files: the practical limit."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from harness.nginx import LISTEN, Nginx
from harness.soap import get
from rig.machine import CORES
from rig.ours import Ours
from rig.work import Work
from rig.wrk import Job

SETTINGS = "sendfile on; tcp_nopush on; keepalive_requests 100000000; open_file_cache max=100;"


class Files:
    name = "nginx"

    def __init__(self, url: str, folder: Path, ours: Ours) -> None:
        self._url, self._folder, self._ours = url, folder, ours

    def reply(self, work: Work, id: str) -> bytes:
        return get(self._publish(work, id)[0])

    def rate(self, work: Work, seconds: int) -> float:
        url, size = self._publish(work, work.samples[0])
        job = Job(url, [b""], [range(size, size + 1)], work.connections, work.is_large, checks_each=False)
        return job.rate(seconds)

    def _publish(self, work: Work, id: str) -> tuple[str, int]:
        file = self._folder / f"{work.name.replace(' ', '-')}-{id}.xml"
        if not file.exists():
            file.write_bytes(self._ours.ask(work.parts(id)))
        return f"{self._url}/{file.name}", file.stat().st_size


@contextmanager
def nginx(folder: Path, ours: Ours) -> Iterator[Files]:
    http = f'{SETTINGS} server {{ listen {LISTEN} reuseport; root "{folder}"; }}'
    with Nginx(folder, http, workers=CORES) as server:
        yield Files(server.url, folder, ours)
