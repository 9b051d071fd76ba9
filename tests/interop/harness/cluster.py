"""Servers and commands on one store in PostgreSQL."""

import os
import subprocess
import tempfile
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Self
from urllib.request import Request, urlopen

from lxml import etree

from .server import PATIENCE_SECONDS, Server
from .soap import Session, query


def run(*arguments: str | Path, stdin: str = "", **variables: str) -> subprocess.CompletedProcess[str]:
    """Runs a command that may fail."""
    command, environment = [os.environ["PLM"], *arguments], os.environ | variables
    return subprocess.run(
        command, input=stdin, env=environment, capture_output=True, text=True, timeout=PATIENCE_SECONDS
    )


class Cluster(ExitStack):
    """The servers that it starts are killed at the end of its `with`."""

    def __init__(self, folder: Path, url: str) -> None:
        super().__init__()
        self.folder, self.url = folder, url

    def __enter__(self) -> Self:
        return self

    def plm(self, *arguments: str | Path, stdin: str = "") -> str:
        """The output of a command that must succeed."""
        done = run(*arguments, "--store", self.url, stdin=stdin)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def add_user(self, name: str, *flags: str) -> str:
        """Returns a token."""
        self.plm("user", "add", name, "--password-stdin", *flags, stdin="secret")
        return self.plm("user", "token", name).strip()

    def serve(self, url: str | None = None, **limits: float) -> Server:
        """`url` is another way to the same database."""
        folder = Path(tempfile.mkdtemp(dir=self.folder))
        lines = [f'store = "{url or self.url}"', 'log = "debug"', "[limits]"]
        lines += [f"{name} = {value}" for name, value in limits.items()]
        (folder / "plm.toml").write_text("\n".join(lines))
        server = Server(folder, "--config", "plm.toml")
        self.callback(server.kill)
        return server


def at(server: Server, session: Session) -> Session:
    """The same session, at another server."""
    return replace(session, location=f"{server.url}/PLM_connection")


def write(session: Session, roots: str) -> str:
    """Returns the uid of the first new object."""
    reply = session.call("write", f"<data>{roots}</data><fill_result_list>true</fill_result_list>")
    return reply.findtext(".//New_object_uid", "")


def add_item(session: Session, id: str, name: str = "Part") -> str:
    version = '<Item_version uid="version"><Id>A</Id></Item_version>'
    return write(session, f'<Item uid="item"><Id>{id}</Id><Name>{name}</Name>{version}</Item>')


def item_ids(session: Session, **parameters: str) -> list[str]:
    return session.query(query("Item_query", **parameters)).texts("Item/Id")


def everything(session: Session) -> bytes:
    return etree.tostring(session.call("query", query("X_path", Expression="//*")))


def file_url(session: Session, direction: str, uid: str) -> str:
    return session.call(f"get_{direction}_URL", f"<file_uid>{uid}</file_uid>").findtext("response", "")


def put(url: str, content: bytes) -> None:
    urlopen(Request(url, content, method="PUT"), timeout=PATIENCE_SECONDS).close()
