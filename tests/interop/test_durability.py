"""The syncs before a reply, and a disk that fails or a process that dies at each step of a commit."""

import errno
import hashlib
import itertools
import json
import os
import re
import shutil
import struct
import subprocess
import zipfile
from collections import Counter
from pathlib import Path
from random import Random
from urllib.error import HTTPError
from urllib.request import Request, urlopen

import pytest

from harness import ROOT, Fault, Server, plm, query
from harness.soap import get

OFF, ONCE, ALIKE, ALL, KILL = range(5)


class Shop:
    """A server with an organization and a file, of which each change sets the name or the content."""

    def __init__(self, folder, binary=None):
        self.folder, self.binary = folder, binary
        add_user = [os.environ["PLM"], "user", "add", "admin", "--admin", "--password-stdin"]
        subprocess.run(add_user, cwd=folder, input=b"secret", check=True)
        self.token = plm("user", "token", "admin", cwd=folder).strip()
        self.start()
        self.organization = self.rename("0", uid="new")
        file = '<Document_file uid="f" xsi:type="Digital_file"><File_id>f</File_id></Document_file>'
        self.file = self.write(file)
        self.upload("0")

    def start(self):
        self.server = Server(self.folder, binary=self.binary)
        self.session = self.server.connect(password=self.token)

    def kill(self):
        self.server.kill()
        assert "panicked" not in self.server.log

    def write(self, objects):
        reply = self.session.call("write", f'<data uid="c" version_id="1.0">{objects}</data>')
        return reply.findtext(".//New_object_uid")

    def rename(self, name, ballast=0, uid=None):
        return self.write(
            f'<Organization uid="{uid or self.organization}"><Organization_name>{name}</Organization_name>'
            f"<Organization_type>{'x' * ballast}</Organization_type><Id>shop</Id></Organization>"
        )

    def url(self, operation):
        return self.session.call(operation, f"<file_uid>{self.file}</file_uid>").findtext("*")

    def upload(self, content):
        urlopen(Request(self.url("get_upload_URL"), content.encode(), method="PUT"), timeout=120)

    def state(self):
        """Takes a login, a query and a download."""
        reply = self.server.connect(password=self.token).query(query("Organization_query"))
        return [*reply.texts("Organization/Organization_name"), get(self.url("get_download_URL")).decode()]


@pytest.fixture
def open_shop(tmp_path):
    shops = []
    yield lambda **options: shops.append(Shop(tmp_path, **options)) or shops[-1]
    for shop in shops:
        shop.server.kill()


def traced(folder, calls, *arguments):
    """The calls that a command makes on files of the store, each as its name and the file."""
    command = ["strace", "-f", "-y", "-z", "-o", "trace", "-e", f"trace={calls}", os.environ["PLM"]]
    subprocess.run([*command, *arguments], cwd=folder, check=True, capture_output=True)
    found = re.findall(r"^\d+ +(\w+)\(.*plm-data/?([^>\"]*)", (folder / "trace").read_text(), re.MULTILINE)
    return [" ".join(call).strip() for call in found]


def unpack_fixture(number, folder):
    with zipfile.ZipFile(ROOT / f"tests/fixtures/stores/format-{number}.zip") as archive:
        archive.extractall(folder)


def everything(folder, *flags):
    return plm("query", "--extensions", "--xpath", "//*[@uid]", *flags, cwd=folder)


def test_a_start_reads_nothing_of_the_history(tmp_path):
    unpack_fixture(2, tmp_path)

    def reads(*arguments):
        return Counter(traced(tmp_path, "read,pread64,readv,mmap,getdents64", *arguments))

    at_start = reads("tree")
    assert any("sled/" in call for call in at_start)
    # It lists that folder, to remove what a killed prune has left.
    assert {call for call in at_start if "history" in call or "audit" in call} == {"getdents64 history"}
    assert reads("tree", "--as-of", "2")["read history/1"] > 0


def test_a_prune_syncs_the_new_history_before_the_head_names_it(tmp_path):
    unpack_fixture(2, tmp_path)
    calls = traced(tmp_path, "write,fsync,fdatasync,unlink,unlinkat", "history", "prune", "--before", "4")
    expected = "fsync history/2, fsync history, write audit, fdatasync audit, write head, fdatasync head, "
    assert re.search(f"{expected}unlink(at)? history/1", ", ".join(calls)), calls


def test_the_syncs_come_before_the_reply(tmp_path, open_shop):
    calls = "write,writev,sendto,pwrite64,fsync,fdatasync,rename,renameat,renameat2"
    script = tmp_path / "traced"
    script.write_text(f'#!/bin/sh\nexec strace -D -f -y -z -o trace -e trace={calls} "$PLM" "$@"\n')
    script.chmod(0o755)
    shop = open_shop(binary=script)
    shop.rename("1", ballast=300_000)
    shop.rename("2")
    shop.upload("2")
    # The trace holds a reply for sure once the next one has come.
    shop.url("get_download_URL")

    # With -z, a call is printed when it has ended well.
    steps = []
    for line in (tmp_path / "trace").read_text().splitlines():
        if '"HTTP/1.1 2' in line:
            steps.append("reply")
        elif found := re.search(
            r"(write|sync|rename)\w*\(.*plm-data/([a-z]+(?:/\d+(?:/db)?)?(?=[/>]))", line
        ):
            steps.append(" ".join(found.groups()))
    replies = ", ".join(step for step, _ in itertools.groupby(steps)).split("reply")

    def commit(pages):
        steps = (f"write {file}, sync {file}, " for file in (pages, "history/0", "audit", "head"))
        return "".join(steps)

    plain = commit("sled/0/db")
    assert replies[2] == f", {plain}"
    assert f", write spool, sync spool, rename files, sync files, {plain}" in replies
    # A content moves into the history's folder before the commit that replaces it.
    assert any("sync files, rename history, sync history, sync files, write sled/" in one for one in replies)
    # A compaction syncs the new database, and the folders that name it, before the head names it.
    compaction = next(reply for reply in replies if "sled/1" in reply)
    assert compaction.startswith(f", {plain}sync sled, ")
    assert "sync sled/1, write sled/1/db, sync sled/1/db, write head, sync head, " in compaction


class Disk:
    """Steers faulty_disk.c."""

    def __init__(self, plan):
        self.plan = plan
        plan.write_bytes(bytes(44))

    def fail(self, mode, step=0, error=0):
        with self.plan.open("r+b") as plan:
            plan.write(struct.pack("3i32x", mode, step, error))

    def failed_call(self):
        return self.plan.read_bytes()[12:].split(b"\0")[0].decode()


@pytest.fixture
def disk(tmp_path, monkeypatch):
    library = tmp_path / "faulty_disk.so"
    source = Path(__file__).with_name("faulty_disk.c")
    subprocess.run(["cc", "-shared", "-fPIC", "-Wall", "-Werror", "-o", library, source, "-ldl"], check=True)
    disk = Disk(tmp_path / "plan")
    monkeypatch.setenv("FAULT_PLAN", str(disk.plan))
    monkeypatch.setenv("LD_PRELOAD", str(library))
    return disk


def refusal(change):
    """The message with which the server refuses a change, if it does."""
    try:
        change()
    except Fault as fault:
        return str(fault)
    except HTTPError as error:
        assert error.code == 500
        return error.read().decode()
    return None


@pytest.mark.parametrize(("mode", "error"), [(ONCE, errno.EIO), (ALIKE, errno.ENOSPC), (ALL, errno.EIO)])
@pytest.mark.parametrize("kind", ["write", "large write", "upload", "compaction", "write after a failure"])
def test_a_disk_that_fails_at_each_step_of_a_commit(disk, open_shop, kind, mode, error):
    shop, names, failed = open_shop(), map(str, itertools.count(1)), Counter()
    for step, restarts in ((step, restarts) for step in itertools.count(1) for restarts in (False, True)):
        shop.rename(next(names), ballast=200_000 if kind == "compaction" else 0)
        if kind == "write after a failure":
            disk.fail(ONCE, 1, error)
            assert refusal(lambda: shop.rename("refused"))
        old, name = shop.state(), next(names)
        new = [old[0], name] if kind == "upload" else [name, old[1]]

        disk.fail(mode, step, error)
        if kind == "upload":
            message = refusal(lambda name=name: shop.upload(name))
        else:
            message = refusal(lambda name=name: shop.rename(name, 700_000 if kind == "large write" else 0))
        if not (call := disk.failed_call()):
            assert message is None
            # sled joins its writes as they come, so the number of steps varies a little.
            break
        failed[call, "refused" if message else "stands"] += 1
        assert message is None or os.strerror(error) in message
        # "Input/output error" has a slash of its own.
        rest = (message or "").replace(os.strerror(error), "")
        assert not any(inside in rest for inside in ("plm-data", "/", "{", "os error")), message
        assert shop.state() == (old if message else new), (step, call)

        if restarts:
            shop.kill()
            disk.fail(OFF)
            shop.start()
            # Only a disk that takes the head, fails its sync and then takes no write leaves a doubt.
            is_in_doubt = mode == ALL and "may yet turn out to be stored" in (message or "")
            assert shop.state() in ([old, new] if is_in_doubt else [old if message else new]), (step, call)
        disk.fail(OFF)

    disk.fail(OFF)
    shop.kill()
    assert plm("check", cwd=shop.folder).endswith(" 0 faults\n")
    print(dict(failed))
    refused = {call for call, outcome in failed if outcome == "refused"}
    assert refused >= {"pwrite64", "sync_file_range", "fdatasync", "write"}
    assert kind != "upload" or refused >= {"open64", "fsync"}
    assert kind != "compaction" or ("mkdir", "stands") in failed


def test_an_upload_whose_rename_fails(open_shop):
    """That call bypasses the C library, so here a folder stands in its way."""
    shop = open_shop()
    obstacle = shop.folder / "plm-data/files" / hashlib.sha256(b"1").hexdigest()
    obstacle.mkdir()
    assert os.strerror(errno.EISDIR) in refusal(lambda: shop.upload("1"))
    assert shop.state() == ["0", "0"]
    obstacle.rmdir()
    shop.upload("1")
    assert shop.state() == ["0", "1"]


@pytest.mark.parametrize("mode", [KILL, ONCE, ALL])
@pytest.mark.parametrize("is_new", [True, False])
def test_an_import_that_dies_or_fails_at_each_step_from_opening_to_closing(tmp_path, disk, is_new, mode):
    def items():
        return json.loads(plm("tree", "--json", cwd=tmp_path))["items"]

    data, gearbox = tmp_path / "plm-data", Path(__file__).with_name("data") / "gearbox.stp"
    plm("import", gearbox, "--data", "start", cwd=tmp_path)
    found = Counter()
    for step in itertools.count(1):
        if not is_new:
            shutil.copytree(tmp_path / "start", data)
        disk.fail(mode, step, errno.EIO)
        command = [os.environ["PLM"], "import", ROOT / "samples/winch.stp"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
        call = disk.failed_call()
        disk.fail(OFF)
        assert done.returncode in (0, -9 if mode == KILL else 1) and "panicked" not in done.stderr
        assert "damaged" not in done.stderr

        plm("import", gearbox, cwd=tmp_path)
        is_stored = {4: False, 18: True}[items()]
        assert mode == KILL or "may yet" in done.stderr or is_stored == (done.returncode == 0), (step, call)
        assert plm("check", cwd=tmp_path).endswith(" 0 faults\n")
        found[is_stored] += 1
        shutil.rmtree(data)
        if not call:
            break
    print(dict(found))
    assert found[False] > 10 and found[True] > 1


def interrupted_at_each_step(folder, disk, mode, number, *arguments):
    """Runs a command on a fresh store of this format, again and again. It yields after each run."""
    for step in itertools.count(1):
        unpack_fixture(number, folder)
        disk.fail(mode, step, errno.EIO)
        command = [os.environ["PLM"], *arguments]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)
        call = disk.failed_call()
        disk.fail(OFF)
        assert done.returncode in (0, -9 if mode == KILL else 1), done.stderr
        assert "panicked" not in done.stderr and "damaged" not in done.stderr
        yield done
        shutil.rmtree(folder / "plm-data")
        if not call:
            return


@pytest.mark.parametrize("mode", [KILL, ALL])
def test_a_migration_that_dies_or_fails_at_each_step_loses_nothing(tmp_path, disk, mode):
    unpack_fixture(1, tmp_path / "whole")
    expected, found = (everything(tmp_path / "whole"), plm("check", cwd=tmp_path / "whole")), Counter()
    for _ in interrupted_at_each_step(tmp_path, disk, mode, 1, "tree"):
        head = (tmp_path / "plm-data/head").read_text()
        found[head.splitlines()[0][-1], f"commits {1:020}" in head] += 1
        assert (everything(tmp_path, "--as-of", "1"), plm("check", cwd=tmp_path)) == expected
    assert set(found) == {("1", False), ("2", False), ("2", True)}, found


@pytest.mark.parametrize("mode", [KILL, ONCE])
def test_a_prune_that_dies_or_fails_at_each_step_is_whole_or_not_at_all(tmp_path, disk, mode):
    def contents(folder):
        return sorted(path.name for path in folder.glob("plm-data/**/files/*"))

    whole, found = tmp_path / "whole", Counter()
    unpack_fixture(2, whole)
    number = str(max(int(state.stem) for state in (whole / "states").iterdir()) - 1)
    prune = ["history", "prune", "--before", number]
    checks, expected, before = (
        [plm("check", cwd=whole)],
        everything(whole, "--as-of", number),
        contents(whole),
    )
    plm(*prune, cwd=whole)
    checks.append(plm("check", cwd=whole))
    assert len(contents(whole)) < len(before)

    for done in interrupted_at_each_step(tmp_path, disk, mode, 2, *prune):
        # The report counts the commits, the contents that they name, and the audit entries.
        is_pruned = checks.index(plm("check", cwd=tmp_path)) == 1
        assert mode == KILL or is_pruned == (done.returncode == 0 or "is pruned" in done.stderr), done.stderr
        assert everything(tmp_path, "--as-of", number) == expected
        found[is_pruned] += 1
        plm(*prune, cwd=tmp_path)
        assert contents(tmp_path) == contents(whole)
        assert sorted(path.name for path in (tmp_path / "plm-data/history").iterdir()) == ["2", "files"]
    assert found[False] > 5 and found[True] > 5, found


def test_kills_while_sled_reuses_the_segments_of_a_growing_database(disk, open_shop):
    """A compaction starts afresh, so here nothing is outdated. $KILLS makes more."""
    shop, random, stored = open_shop(), Random(10303), 1
    for _ in range(int(os.environ.get("KILLS", "20"))):
        disk.fail(KILL, random.randrange(1, 25))
        with pytest.raises(OSError):
            while True:
                shop.rename("more", random.choice([10, 20_000, 100_000, 600_000]), uid="new")
                stored += 1
        shop.kill()
        disk.fail(OFF)
        shop.start()
        last = "//Organization[position() = {}]"
        found = [shop.session.query(query("X_path", Expression=last.format(stored + n))) for n in range(3)]
        counts = [len(reply.xpath("Organization")) for reply in found]
        assert counts in ([1, 0, 0], [1, 1, 0])
        stored += counts[1]
    assert [path.name for path in (shop.folder / "plm-data/sled").iterdir()] == ["0"]
    print(stored, "commits in", (shop.folder / "plm-data/sled/0/db").stat().st_size, "bytes")
