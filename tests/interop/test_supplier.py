"""A supplier with a grant on one assembly gets nothing of the drawings that theirs was derived from."""

import os
import subprocess

from harness import SHARED, plm


def test_a_supplier_finds_and_exports_only_the_drawing_of_their_own_part(serve, tmp_path):
    plm("import", SHARED / "cases/access/derived-drawings/top.stp", cwd=tmp_path)
    add = [os.environ["PLM"], "user", "add", "supplier", "--password-stdin"]
    subprocess.run(add, input=b"a long secret", cwd=tmp_path, check=True)
    plm("user", "grant", "supplier", "default=owner", "--assembly", "MINE", cwd=tmp_path)
    token = plm("user", "token", "supplier", cwd=tmp_path)
    assert "DWG-RIVAL1" in plm("query", "--xpath", "//Document", cwd=tmp_path)
    server = serve("--data", tmp_path / "plm-data")

    def as_supplier(*arguments):
        command = [os.environ["PLM"], *arguments, "--server", server.url, "--password-stdin"]
        return subprocess.run(command, input=token.encode(), stdout=subprocess.PIPE, check=True).stdout

    everything = as_supplier("query", "--xpath", "/")
    assert b"DWG-MINE" in everything and b"RIVAL" not in everything
    as_supplier("export", "MINE", "--format", "part21", "--out", tmp_path / "mine.stp")
    exported = (tmp_path / "mine.stp").read_text()
    assert "DWG-MINE" in exported and "RIVAL" not in exported
