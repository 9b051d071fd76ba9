"""An install gives a `plm` that needs nothing but itself."""

import os
import shutil
from pathlib import Path

import pytest

from harness import CORPUS, ROOT, Server, query
from harness.examples import shell
from harness.soap import get

# `--path` and `--git` see all files of a repository, and a package has only some of those.
INSTALL = """cargo package --quiet --no-verify --target-dir packed
    tar -xmf packed/package/*.crate -C packed
    CARGO_INCREMENTAL=0 cargo install --quiet --debug --locked --target-dir "$TARGET" --root "$PREFIX" \\
        --path packed/plm-services-*"""

# It must not live on what the project's own build has compiled.
CLEAN = 'cargo clean --quiet --package plm-services --target-dir "$TARGET"'

# The files as they are now, committed or not, in a repository that can be removed before `plm` runs.
COPY = """git -C "$ROOT" ls-files -z --cached --others --exclude-standard |
        tar -C "$ROOT" --null --ignore-failed-read -T - -cf - | tar -xmf -
    git init --quiet
    git add .
    git -c user.name=test -c user.email=test@example.org -c commit.gpgsign=false commit --quiet -m Copy"""


@pytest.fixture(scope="module")
def target(tmp_path_factory):
    """Starts with the dependencies of the project's own debug build, so that only the package is compiled."""
    folder = tmp_path_factory.mktemp("target")
    built = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "debug"
    if built.exists():
        own = shutil.ignore_patterns("plm*", "libplm*", "incremental")
        shutil.copytree(built, folder / "debug", ignore=own)
    yield folder
    shutil.rmtree(folder)


def test_an_installed_binary_does_the_main_job_from_another_folder(target, tmp_path):
    source, elsewhere = tmp_path / "source", tmp_path / "elsewhere"
    source.mkdir()
    elsewhere.mkdir()
    shell(f"{COPY}\n{CLEAN}\n{INSTALL}", source, ROOT=str(ROOT), TARGET=str(target), PREFIX=str(tmp_path))
    shutil.rmtree(source)

    with Server(elsewhere, CORPUS / "part21/as1-oc-214.stp", binary=tmp_path / "bin/plm") as server:
        assert b"get_connection" in get(server.wsdl)
        assert b"Assembly_definition" in get(f"{server.url}/xsd/plm.xsd")
        assert len(server.connect().query(query("Item_query")).of_type("Item")) == 9
