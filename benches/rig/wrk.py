"""Drives HTTP with wrk, and checks the replies."""

import json
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from .machine import CORES

SCRIPT = Path(__file__).with_name("wrk.lua")
# wrk.lua puts a new number of the same width here, in each request that it sends.
FRESH = "@" * 20
HEAD_BYTES = 1000


@dataclass(frozen=True)
class Result:
    """Times are in seconds. `failed` counts bad statuses and socket errors, and `odd` implausible replies."""

    replies: int
    bytes: int
    seconds: float
    mean: float
    p99: float
    longest: float
    failed: int
    odd: int


@dataclass(frozen=True)
class Job:
    """The bodies go out in turn, and an empty one is a GET. The size of a reply must be in one of `sizes`."""

    url: str
    bodies: list[bytes]
    sizes: list[range]
    connections: int
    is_large: bool = False
    # Else only each status and the total size are checked. To hand replies to Lua slows wrk down.
    checks_each: bool = True

    def warm_up(self) -> None:
        replace(self, is_large=False, checks_each=True).rate(1)

    def rate(self, seconds: int) -> float:
        """Replies a second. Like pgbench, it has a client for each core."""
        count = min(CORES, self.connections)
        shares = [
            replace(
                self, bodies=self.bodies[n::count] or self.bodies, connections=(self.connections + n) // count
            )
            for n in range(count)
        ]
        while True:
            with running(*((share, seconds) for share in shares)) as runs:
                results = [run.result() for run in runs]
            # The server may still be at work on a request that wrk has dropped.
            time.sleep(results[0].mean)
            if all(result.replies or result.failed for result in results) or seconds > 60:
                break
            seconds *= 2
        for result in results:
            self.check(result)
        # Of few replies, the unfinished last one would distort a count.
        return sum(
            1 / result.mean if self.is_large else result.replies / result.seconds for result in results
        )

    def check(self, result: Result) -> None:
        assert result.replies and not result.failed and not result.odd, (
            f"bad replies from {self.url}: {result}"
        )
        least = result.replies * min(size.start for size in self.sizes)
        most = (result.replies + self.connections) * (max(size.stop for size in self.sizes) + HEAD_BYTES)
        assert least <= result.bytes <= most, f"replies of the wrong size from {self.url}: {result}"

    @contextmanager
    def prepared(self, seconds: int) -> Iterator["Run"]:
        """Enters when wrk has built its requests."""
        with tempfile.NamedTemporaryFile() as bodies:
            bodies.writelines(body + b"\n" for body in self.bodies)
            bodies.flush()
            sizes = [f"{size.start}-{size.stop}" for size in self.sizes if self.checks_each]
            # With more threads, the first would send while the next prepares, before the clock starts.
            options = ["-t1", f"-c{self.connections}", f"-d{seconds}s", "--timeout=60s", f"--script={SCRIPT}"]
            command = ["wrk", *options, self.url, "--", bodies.name, str(time.time_ns() // 10**3), *sizes]
            with subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
            ) as process:
                try:
                    yield Run(process)
                finally:
                    process.kill()


class Run:
    def __init__(self, process: "subprocess.Popen[str]") -> None:
        self._process = process
        self._line("ready")

    def start(self) -> None:
        assert self._process.stdin
        self._process.stdin.close()

    def is_going(self) -> bool:
        return self._process.poll() is None

    def result(self) -> Result:
        return Result(**json.loads(self._line("{")))

    def _line(self, start: str) -> str:
        line = next((line for line in self._process.stdout or () if line.startswith(start)), None)
        assert line, f"wrk ended with {self._process.wait()}"
        return line


@contextmanager
def running(*jobs: tuple[Job, int]) -> Iterator[list[Run]]:
    """Starts the jobs together, each for its number of seconds."""
    with ExitStack() as stack:
        runs = [stack.enter_context(job.prepared(seconds)) for job, seconds in jobs]
        for run in runs:
            run.start()
        yield runs
