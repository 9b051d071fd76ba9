"""PostgreSQL as the store: its tables, TLS, and backups to and from it."""

import json
import os
import re
import subprocess
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness import ROOT, plm
from harness.cluster import run
from harness.postgres import PASSWORD, Postgres, load_dump, open_transaction, sql
from harness.waiting import free_port, wait_for

WINCH = ROOT / "samples/winch.stp"


def refusal(*arguments, **variables):
    done = run(*arguments, PLM_LOG="trace", **variables)
    assert done.returncode == 1, done.stdout + done.stderr
    assert "secret" not in done.stdout + done.stderr
    return done.stderr


def test_the_suite_of_the_store_passes(postgres):
    """`cargo test` has built it, and has run the same tests on sled."""
    command = ["cargo", "test", "--locked", "--lib", "--", "--include-ignored", "store::tests::"]
    variables = os.environ | {"TEST_DATABASE": postgres.new_database()}
    done = subprocess.run(command, cwd=ROOT, env=variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    on_sled, on_postgres = (
        set(re.findall(rf"store::tests::{store}::(\w+) \.\.\. ok", done.stdout))
        for store in ("sled", "postgres")
    )
    assert on_sled and on_postgres > on_sled, done.stdout


def test_processes_that_start_at_once_make_one_store(cluster):
    names = [f"user{number}" for number in range(6)]
    with ThreadPoolExecutor(len(names)) as pool:
        list(pool.map(cluster.add_user, names))
    users = json.loads(cluster.plm("user", "list", "--json"))
    assert [(user["name"], user["tokens"]) for user in users] == [(name, ["default"]) for name in names]


def test_a_plain_owner_is_enough_and_the_first_host_that_answers_is_used(postgres):
    sql(postgres.url(), "CREATE ROLE owner LOGIN PASSWORD 'a@b'")
    sql(postgres.url(), "CREATE DATABASE owned OWNER owner")
    url = f"postgres://owner:a%40b@127.0.0.1:{free_port()},127.0.0.1:{postgres.port}/owned"
    assert run("import", WINCH, "--store", url).returncode == 0
    assert "HW-121" in run("tree", "--store", url).stdout


def test_commands_that_only_read_make_no_store(cluster):
    for command in (["tree"], ["user", "list"], ["check"]):
        assert "there is no store in postgres://127.0.0.1" in refusal(*command, PLM_STORE=cluster.url)
    cluster.plm("import", WINCH, "--dry-run")
    assert sql(cluster.url, "SELECT count(*) FROM pg_tables WHERE tablename LIKE 'plm%'") == "0"


def test_a_folder_and_a_database_are_not_confused(cluster, tmp_path):
    assert "add --store=" in refusal("import", WINCH, "--data", tmp_path / "data", PLM_STORE=cluster.url)
    assert (
        run("import", WINCH, "--data", tmp_path / "data", "--store=", PLM_STORE=cluster.url).returncode == 0
    )
    assert (tmp_path / "data/head").exists()


def test_newer_tables_and_damage_are_refused_by_name(cluster):
    cluster.plm("import", WINCH)
    for harm, cause in [
        ("UPDATE plm_chunks SET bytes = set_byte(bytes, 9, 0)", "fails its checksum"),
        ("DELETE FROM plm_chunks", "is missing"),
        ("UPDATE plm_history SET replaced = replaced || '\\x02'::bytea", "commit 1 of its history"),
        ("DELETE FROM plm_history", "commit 1 of its history"),
    ]:
        sql(cluster.url, harm)
        done = run("check", "--store", cluster.url)
        assert done.returncode == 1 and cause in done.stdout, done.stdout
    for harm, cause in [
        ("UPDATE plm_pages SET bytes = bytes || '\\x02'::bytea", "page 1 is missing or fails its checksum"),
        ("DELETE FROM plm_pages", "its pages do not end where its head says"),
        ("UPDATE plm_head SET format = 3", "it has format 3"),
        ("UPDATE plm_head SET schema = 3", "its tables have schema 3"),
    ]:
        sql(cluster.url, harm)
        assert cause in refusal("tree", "--store", cluster.url)


def test_no_error_shows_the_password(postgres, tmp_path):
    place = f"127.0.0.1:{postgres.port}"
    for url, cause in [
        (f"postgres://plm:wrong-secret@{place}/postgres", "password authentication failed"),
        (f"postgres://plm:secret@{place.split(':')[0]}:{free_port()}/postgres", "cannot be reached"),
        (postgres.url("other"), '"other" does not exist'),
        (f"postgres://plm:a@secret@{place}/postgres", "write @ as %40"),
        (f"postgres://{place}/postgres?password=a&secret=b", "write & as %26"),
        (f"{postgres.url()}?sslmod=require", "sslmod"),
        (f"{postgres.url()}?sslmode=on", "sslmode is disable"),
        (f"mysql://plm:secret@{place}/postgres", "it is no URL such as"),
    ]:
        assert cause in refusal("tree", "--store", url)
    (tmp_path / "plm.toml").write_text(f"store = {postgres.url()}")
    assert "line 1 is wrong" in refusal("tree", "--config", tmp_path / "plm.toml")
    assert "there is no store" in refusal(
        "tree", PLM_STORE=f"postgres://plm@{place}/postgres", PGPASSWORD=PASSWORD
    )


@pytest.fixture
def certificates(tmp_path):
    """Two authorities, and certificates from the first for the database and for its client."""

    def make(name, *flags):
        command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
        command += f" -subj /CN={name} -keyout {name}.key -out {name}.pem"
        subprocess.run([*command.split(), *flags], cwd=tmp_path, check=True, capture_output=True)

    make("ca")
    make("other")
    signed = ["-CA", "ca.pem", "-CAkey", "ca.key", "-addext", "basicConstraints=CA:FALSE"]
    make("database", *signed, "-addext", "subjectAltName=IP:127.0.0.1")
    make("plm", *signed)
    return tmp_path


def test_tls_follows_sslmode(certificates, monkeypatch):
    monkeypatch.chdir(certificates)
    monkeypatch.setenv("HOME", str(certificates))
    with Postgres() as postgres:

        def outcome(parameters, host="127.0.0.1", **variables):
            return refusal(
                "tree", "--store", f"{postgres.url().replace('127.0.0.1', host)}?{parameters}", **variables
            )

        assert "does not support TLS" in outcome("sslmode=require")
        postgres.stop()
        files = {"ssl_cert_file": "database.pem", "ssl_key_file": "database.key", "ssl_ca_file": "ca.pem"}
        (certificates / "hba").write_text("hostssl template1 all all cert\nhostssl all all all scram-sha-256")
        files["hba_file"] = "hba"
        paths = {
            key: postgres.add_file(name, (certificates / name).read_bytes()) for key, name in files.items()
        }
        postgres.start(ssl="on", **paths)

        connected = "there is no store"
        assert "no encryption" in outcome("sslmode=disable")
        for parameters in (
            "",
            "sslmode=require",
            "sslmode=verify-full&sslrootcert=ca.pem&channel_binding=require",
        ):
            assert connected in outcome(parameters)
        for mode in ("prefer", "require", "verify-ca", "verify-full"):
            assert "UnknownIssuer" in outcome(f"sslmode={mode}&sslrootcert=other.pem")
        assert "UnknownIssuer" in outcome("", PGSSLMODE="verify-ca", PGSSLROOTCERT="other.pem")
        assert "needs a file of authorities" in outcome("sslmode=verify-full")
        assert "holds no certificate" in outcome("sslmode=require&sslrootcert=hba")
        assert connected in outcome("sslmode=verify-ca&sslrootcert=ca.pem", "localhost")
        assert "not valid for name" in outcome("sslmode=verify-full&sslrootcert=ca.pem", "localhost")
        assert connected in outcome("sslrootcert=system", SSL_CERT_FILE="ca.pem")
        assert "requires a valid client certificate" in outcome("dbname=template1")
        assert connected in outcome("dbname=template1&sslcert=plm.pem&sslkey=plm.key")


def test_a_backup_moves_a_store_there_and_back(cluster, tmp_path):
    def members(name):
        with zipfile.ZipFile(tmp_path / name) as backup:
            return {member: backup.read(member) for member in backup.namelist()}

    plm("import", ROOT / "samples", cwd=tmp_path)
    plm("subscription", "add", "HW-121", cwd=tmp_path)
    run("user", "add", "lead", "--admin", "--password-stdin", "--data", tmp_path / "plm-data", stdin="secret")
    plm("backup", "first.zip", cwd=tmp_path)

    restored = cluster.plm("restore", tmp_path / "first.zip")
    assert "into postgres://127.0.0.1" in restored and PASSWORD not in restored
    assert "is not empty" in refusal("restore", tmp_path / "first.zip", "--store", cluster.url)
    assert cluster.plm("check").endswith("0 faults\n")
    cluster.serve().connect(user="lead", password="secret")
    cluster.plm("backup", tmp_path / "second.zip")
    plm("restore", "second.zip", "--data", "back", cwd=tmp_path)
    plm("backup", "third.zip", "--data", "back", cwd=tmp_path)

    for command in (["query", "--xpath", "//*"], ["subscription", "list"], ["user", "list"]):
        there, back = cluster.plm(*command), plm(*command, "--data", "back", cwd=tmp_path)
        assert plm(*command, cwd=tmp_path) == there == back != ""
    first, third = members("first.zip"), members("third.zip")
    later = third.pop("audit.jsonl").removeprefix(first.pop("audit.jsonl"))
    assert [json.loads(line)["action"] for line in later.splitlines()] == ["restore", "login", "restore"]
    # Each restore adds a uid prefix to the first page.
    assert first.pop("pages/0")[-1000:] == third.pop("pages/0")[-1000:] and first == third
    assert {name.split("/")[0] for name in first} >= {"files", "history", "records", "users.toml"}


EVERYTHING = ["query", "--extensions", "--xpath", "//*[@uid]"]


def unpack_fixture(name, folder):
    with zipfile.ZipFile(ROOT / f"tests/fixtures/stores/{name}.zip") as archive:
        archive.extractall(folder)


def test_the_history_of_a_backup_comes_into_a_database_with_its_contents(cluster, tmp_path):
    unpack_fixture("format-2", tmp_path)
    cluster.plm("restore", tmp_path / "backup.zip")
    for state in (tmp_path / "states").iterdir():
        command = [*EVERYTHING, "--as-of", state.stem]
        assert cluster.plm(*command) == plm(*command, cwd=tmp_path)
    counts = [check.split(", ")[:3] for check in (cluster.plm("check"), plm("check", cwd=tmp_path))]
    assert counts[0] == counts[1]
    assert sql(cluster.url, "SELECT count(*) FROM plm_contents WHERE is_retained") == "1"

    # A start does not read the history, so it does not wait for this lock.
    with open_transaction(cluster.url, "LOCK plm_history; SELECT 1"):
        assert cluster.plm(*EVERYTHING) == plm(*EVERYTHING, cwd=tmp_path)


def test_a_database_of_format_1_migrates_once_and_a_kill_loses_nothing(cluster, tmp_path):
    unpack_fixture("format-1", tmp_path)
    unpack_fixture("format-1-postgres", tmp_path)
    load_dump(cluster.url, tmp_path / "dump.sql")
    state = "SELECT schema, format, (SELECT count(*) FROM plm_pages) FROM plm_head"
    waiting = "SELECT count(*) FROM pg_stat_activity WHERE wait_event_type = 'Lock'"

    # The first lock stops it while it changes the tables, and the second in its first commit.
    for table, expected in [("plm_contents", "1|1|1"), ("plm_audit", "2|2|1")]:
        with (
            open_transaction(cluster.url, f"LOCK {table}; SELECT 1"),
            subprocess.Popen([os.environ["PLM"], "tree", "--store", cluster.url]) as migration,
        ):
            wait_for(lambda: sql(cluster.url, waiting) == "1")
            migration.kill()
        wait_for(lambda: sql(cluster.url, waiting) == "0")
        assert sql(cluster.url, state) == expected

    with ThreadPoolExecutor(3) as pool:
        answers = set(pool.map(lambda _: cluster.plm(*EVERYTHING), range(3)))
    assert answers == {plm(*EVERYTHING, cwd=tmp_path), cluster.plm(*EVERYTHING, "--as-of", "1")}
    assert len(answers) == 1 and " 1 commit, " in cluster.plm("check")
    assert "starts with commit 1" in refusal("tree", "--as-of", "0", "--store", cluster.url)
