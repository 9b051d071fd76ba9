"""The hardware, the versions, and the memory and CPU time of a process."""

import ctypes
import os
import platform
import re
import subprocess
import time
from importlib.metadata import version
from pathlib import Path

from harness import ROOT

CORES = len(os.sched_getaffinity(0))


def proc_field(file: str, name: str) -> str:
    found = re.search(rf"^{name}\s*:\s*(.*)$", Path("/proc", file).read_text(), re.MULTILINE)
    return found[1] if found else ""


def proc_bytes(file: str, name: str) -> int:
    return int(proc_field(file, name).removesuffix("kB")) * 1024


def cpu_seconds(pid: int) -> float:
    """Of all threads of a process. /proc counts in ticks, which are too coarse for one request."""
    clock = ctypes.c_int()
    if error := ctypes.CDLL(None).clock_getcpuclockid(pid, ctypes.byref(clock)):
        raise OSError(error, os.strerror(error))
    return time.clock_gettime(clock.value)


def stolen_seconds() -> float:
    """For how long, since its start, a virtual machine's cores have waited for the host, on average."""
    ticks = int(Path("/proc/stat").read_text().split()[8])
    return ticks / os.sysconf("SC_CLK_TCK") / (os.cpu_count() or 1)


def _output(*command: str | Path) -> str:
    return subprocess.run(command, capture_output=True, text=True).stdout.strip()


def describe() -> dict[str, str]:
    packages = {"PostgreSQL": "postgresql-[0-9]*", "BaseX": "basex", "nginx": "nginx", "wrk": "wrk"}
    peers = [
        f"{name} {_output('dpkg-query', '-W', '-f', '${source:Upstream-Version} ', package) or 'absent'}"
        for name, package in packages.items()
    ]
    return {
        "Processor": f"{proc_field('cpuinfo', 'model name') or platform.machine()}, {CORES} cores",
        "Memory": f"{proc_bytes('meminfo', 'MemTotal') / 2**30:.0f} GiB",
        "File system": _output("findmnt", "--noheadings", "--output", "FSTYPE", "--target", ROOT / "target"),
        "System": f"{platform.freedesktop_os_release()['PRETTY_NAME']}, Linux {platform.release()}",
        "Ours": _output(os.environ["PLM"], "--version"),
        "Peers": ", ".join([*peers, f"Open CASCADE (cadquery-ocp) {version('cadquery-ocp')}"]),
    }
