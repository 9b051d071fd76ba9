"""Debian's nginx on a free port of loopback.

with Nginx(folder, f"server {{ listen {LISTEN}; location / {{ proxy_pass {server.url}; }} }}") as proxy:
    get(proxy.url)
"""

import os
import shutil
import socket
import subprocess
from pathlib import Path
from typing import Self

from .waiting import free_port, wait_for

LISTEN = "@LISTEN@"


class Nginx:
    """`http` is the content of the block of that name. `LISTEN` in it stands for the address."""

    def __init__(self, folder: Path, http: str, port: int | None = None, workers: int = 1) -> None:
        self.port = port or free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        paths = "".join(f"{kind}_temp_path nginx-{kind};" for kind in kinds)
        http = http.replace(LISTEN, f"127.0.0.1:{self.port}")
        # It keeps the caller's account, and so may use the folder.
        account = "user root;" if os.geteuid() == 0 else ""
        processes = f"worker_processes {workers}; {account}" if workers > 1 else "master_process off;"
        main = f"daemon off; {processes} pid nginx.pid; events {{}}"
        (folder / "nginx.conf").write_text(f"{main}\nhttp {{ access_log off; {paths}\n{http}\n}}\n")
        program = shutil.which("nginx") or "/usr/sbin/nginx"
        self._process = subprocess.Popen([program, "-p", str(folder), "-c", "nginx.conf", "-e", "nginx.log"])

        def is_listening() -> bool:
            assert self._process.poll() is None, (folder / "nginx.log").read_text()
            with socket.socket() as probe:
                return probe.connect_ex(("127.0.0.1", self.port)) == 0

        wait_for(is_listening)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._process.terminate()
        self._process.wait()
