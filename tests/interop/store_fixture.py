"""Makes the archive that tests/fixtures/stores/ keeps of a format: `PLM=... python store_fixture.py OUT`.

Run it once, when a format is new. The archive is never made again: it stands for users' stores.
"""

import base64
import io
import itertools
import json
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path
from urllib.request import Request, urlopen

from lxml import etree

from harness import ROOT, Server, Session, plm, query
from harness.cluster import run

EVERYTHING = ["query", "--extensions", "--xpath", "//*[@uid]"]


def import_samples(server: Server) -> None:
    """As `plm import --server` does, but under relative names."""
    files = io.BytesIO()
    with zipfile.ZipFile(files, "w") as archive:
        for name in ("winch.stp", "crank.stpx", "change.stpx", "drawings/pawl-b.svg"):
            archive.write(ROOT / "samples" / name, f"samples/{name}")
    options = {"on_conflict": "keep-both", "dry_run": False}
    command = {"import": {"named": ["samples/winch.stp", "samples/change.stpx"], "options": options}}
    headers = {
        "Content-Type": "application/vnd.plm-services.command",
        "Authorization": f"Basic {base64.b64encode(b'admin:secret').decode()}",
    }
    urlopen(Request(f"{server.url}/command", f"{json.dumps(command)}\n".encode() + files.getvalue(), headers))


def write(session: Session, objects: str) -> str:
    reply = session.call("write", f'<data uid="c" version_id="1.0">{objects}</data>')
    assert b"not_written" not in etree.tostring(reply), etree.tostring(reply)
    return reply.findtext(".//New_object_uid", "")


def edit(session: Session, record: Callable[[], None]) -> None:
    """Clears a value, uploads a file twice, and deletes the newest object."""
    found = session.query(query("X_path", Expression="//Organization[Organization_type][1]"))
    organization = found.xpath("Organization")[0]
    organization.remove(organization.find("Organization_type"))
    write(session, etree.tostring(organization, encoding="unicode"))
    record()
    notes = '<Document_file uid="f" xsi:type="Digital_file"><File_id>notes.txt</File_id></Document_file>'
    url = session.call("get_upload_URL", f"<file_uid>{write(session, notes)}</file_uid>").findtext("*", "")
    record()
    for content in (b"Oil the pawl.\n", b"Grease the pawl.\n"):
        urlopen(Request(url, content, method="PUT"))
        record()
    unit = write(session, '<Unit uid="u"><Unit_name>fathom</Unit_name></Unit>')
    record()
    session.call("delete", f"<uids><uid>{unit}</uid></uids>")
    record()


def make(folder: Path, out: Path) -> None:
    add_user = [os.environ["PLM"], "user", "add", "admin", "--admin", "--password-stdin"]
    subprocess.run(add_user, cwd=folder, input=b"secret", check=True)
    token = plm("user", "token", "admin", cwd=folder).strip()
    with Server(folder) as server:
        import_samples(server)
    # After a restore, new objects have uids with another prefix.
    plm("backup", "backup.zip", cwd=folder)
    shutil.rmtree(folder / "plm-data")
    plm("restore", "backup.zip", cwd=folder)
    (folder / "states").mkdir()
    numbers = itertools.count(1)
    with Server(folder) as server:

        def record() -> None:
            """Keeps the answer that is given right after a commit."""
            state = run(*EVERYTHING, "--server", server.url, PLM_TOKEN=token).stdout
            (folder / f"states/{next(numbers)}.xml").write_text(state)

        record()
        edit(server.connect(user="admin", password="secret"), record)
    plm("history", "prune", "--before", "1", cwd=folder)
    (folder / "plm.log").unlink()
    (folder / "everything.xml").write_text(plm(*EVERYTHING, cwd=folder))
    (folder / "log.jsonl").write_text(plm("log", "--json", cwd=folder))
    plm("backup", "backup.zip", cwd=folder)
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(folder.rglob("*")):
            archive.write(path, path.relative_to(folder))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        make(Path(scratch), Path(sys.argv[1]))
