"""Drives HTTP with wrk, and checks the replies."""

import json
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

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

    def warm_up(self) -> None:
        replace(self, is_large=False).rate(1)

    def rate(self, seconds: int) -> float:
        """Replies a second."""
        while True:
            with self.running(seconds) as run:
                result = run.result()
            # The server may still be at work on a request that wrk has dropped.
            time.sleep(result.mean)
            if result.replies or result.failed or seconds > 60:
                break
            seconds *= 2
        self.check(result)
        # Of few replies, the unfinished last one would distort a count.
        return 1 / result.mean if self.is_large else result.replies / result.seconds

    def check(self, result: Result) -> None:
        assert result.replies and not result.failed and not result.odd, (
            f"bad replies from {self.url}: {result}"
        )
        least = result.replies * min(size.start for size in self.sizes)
        most = (result.replies + self.connections) * (max(size.stop for size in self.sizes) + HEAD_BYTES)
        assert least <= result.bytes <= most, f"replies of the wrong size from {self.url}: {result}"

    @contextmanager
    def running(self, seconds: int) -> Iterator["Run"]:
        """Enters when wrk has built its requests."""
        with tempfile.NamedTemporaryFile() as bodies:
            bodies.writelines(body + b"\n" for body in self.bodies)
            bodies.flush()
            # To hand a large reply to Lua takes longer than to send it. Then only the total is checked.
            sizes = [] if self.is_large else [f"{size.start}-{size.stop}" for size in self.sizes]
            # With more threads, the first would send while the next prepares, before the clock starts.
            options = ["-t1", f"-c{self.connections}", f"-d{seconds}s", "--timeout=60s", f"--script={SCRIPT}"]
            command = ["wrk", *options, self.url, "--", bodies.name, str(time.time_ns() // 10**6), *sizes]
            with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
                try:
                    yield Run(process)
                finally:
                    process.kill()


class Run:
    def __init__(self, process: "subprocess.Popen[str]") -> None:
        self._process = process
        self._line("ready")

    def is_going(self) -> bool:
        return self._process.poll() is None

    def result(self) -> Result:
        return Result(**json.loads(self._line("{")))

    def _line(self, start: str) -> str:
        line = next((line for line in self._process.stdout or () if line.startswith(start)), None)
        assert line, f"wrk ended with {self._process.wait()}"
        return line
