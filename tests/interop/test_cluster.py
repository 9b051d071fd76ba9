"""Several servers on one PostgreSQL database, and what they do when a part fails."""

import itertools
import json
import random
import re
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from urllib.request import urlopen

import pytest
from lxml import etree

from harness import ROOT, Fault, Session, query
from harness.cluster import add_item, at, everything, file_url, item_ids, put, run, write
from harness.nginx import LISTEN, Nginx
from harness.postgres import PASSWORD, open_transaction, sql
from harness.relay import Relay
from harness.soap import get
from harness.waiting import wait_for

FILE = '<Document_file uid="file" xsi:type="Digital_file"><File_id>plan.pdf</File_id></Document_file>'


@pytest.fixture
def token(cluster):
    return cluster.add_user("lead", "--admin")


@pytest.fixture
def relay(postgres):
    with Relay(postgres.port) as relay:
        yield relay


def through(relay, cluster):
    return re.sub(r":\d+/", f":{relay.port}/", cluster.url)


def balancer(cluster, first, second):
    """nginx as the manual sets it up."""
    (http,) = re.findall(r"```nginx\n(.*?)```", (ROOT / "docs/guide/cluster.md").read_text(), re.DOTALL)
    for number, server in enumerate((first, second), 1):
        http = http.replace(f"10.0.0.{number}:8080", server.url.removeprefix("http://"))
    return cluster.enter_context(Nginx(cluster.folder, http.replace("listen 80", f"listen {LISTEN}")))


def is_current(server):
    with urlopen(server.wsdl) as reply:
        return "PLM-Lag" not in reply.headers


def metric(server, name):
    return float(
        re.findall(rf"^plm_store_{name} (.*)", get(f"{server.url}/metrics").decode(), re.MULTILINE)[0]
    )


def fault(call, *arguments, **properties):
    with pytest.raises(Fault) as raised:
        call(*arguments, **properties)
    return str(raised.value)


def test_the_conformance_suite_passes_on_two_servers_in_turn(cluster):
    tokens = [
        cluster.add_user(name, "--grant", f"default={right}")
        for name, right in [("a", "owner"), ("b", "view")]
    ]
    cluster.plm("conformance", "--write-data", cluster.folder / "data")
    cluster.plm("import", cluster.folder / "data")
    proxy = balancer(cluster, cluster.serve(), cluster.serve())
    users = ["--user", "a", "--password-stdin", "--writes", "--reader", "b"]
    done = run("conformance", proxy.url, *users, stdin="\n".join(tokens))
    assert done.returncode == 0, done.stdout + done.stderr
    _, passed, failed, skipped = done.stdout.splitlines()[-1].split()
    assert int(passed) > 100 and failed == skipped == "0"


def test_no_acknowledged_commit_is_lost_when_a_server_and_the_database_die(cluster, token, postgres):
    first, second = cluster.serve(), cluster.serve()
    proxy = balancer(cluster, first, second)
    session = Session.open(f"{proxy.url}/PLM_connection_factory", False, {"password": token})
    numbers, acknowledged, refused, is_over = itertools.count(), {}, set(), threading.Event()

    def keep_writing(session):
        while not is_over.is_set():
            id = f"part-{next(numbers)}"
            try:
                acknowledged[id] = add_item(session, id)
            except Fault as fault:
                refused.update([id] if "Nothing was changed" in str(fault) else [])
                time.sleep(0.05)
            except (OSError, AssertionError, etree.XMLSyntaxError):
                time.sleep(0.05)  # nginx answers for a server that died.

    def await_commits():
        goal = len(acknowledged) + 40
        wait_for(lambda: len(acknowledged) >= goal)

    with ThreadPoolExecutor(6) as pool:
        writers = [pool.submit(keep_writing, session) for _ in range(4)]
        try:
            await_commits()
            first.kill()
            await_commits()
            first = cluster.serve()
            writers += [pool.submit(keep_writing, at(first, session)) for _ in range(2)]
            await_commits()
            with postgres.down():
                wait_for(lambda: refused)
            await_commits()
        finally:
            is_over.set()
    for writer in writers:
        writer.result()

    items = at(first, session).query(query("Item_query")).xpath("Item")
    stored = {item.findtext("{*}Id"): item.get("uid") for item in items}
    assert len(stored) == len(items) and acknowledged.items() <= stored.items() and not refused & set(stored)
    assert everything(at(first, session)) == everything(at(second, session))
    assert everything(at(cluster.serve(), session)) == everything(at(second, session))
    assert f" {len(stored)} commits, " in cluster.plm("check")
    assert cluster.plm("log").count(" write ") == len(stored)
    assert PASSWORD not in first.log + second.log


def test_a_server_shows_what_another_has_just_acknowledged(cluster, token):
    first, second = cluster.serve(), cluster.serve()
    session = first.connect(password=token)
    for number in range(20):
        add_item(at((first, second)[number % 2], session), f"part-{number}")
        assert len(item_ids(at((second, first)[number % 2], session))) == number + 1

    # The request is there before the second server can have read a byte of the commit.
    with ThreadPoolExecutor(1) as pool:
        with second.frozen():
            later = first.connect(password=token)
            add_item(later, "large", "x" * 3_000_000)
            reading = pool.submit(item_ids, at(second, later), Id="large")
            time.sleep(0.1)
        assert reading.result() == ["large"]


def test_a_long_commit_elsewhere_holds_up_only_other_commits(cluster, token):
    server = cluster.serve(queue_seconds=1)
    with open_transaction(cluster.url, "SELECT mark FROM plm_head FOR UPDATE"):
        session = server.connect(password=token)
        assert item_ids(session) == [] and is_current(server)
        assert "limits.queue_seconds" in fault(add_item, session, "late")
    assert add_item(session, "later")


def test_sessions_users_and_failed_logins_hold_on_every_server(cluster, token):
    first, second = (cluster.serve(sessions_per_user=2, failed_logins_per_minute=2) for _ in range(2))
    cluster.plm("import", ROOT / "samples/winch.stp")
    closed, kept = first.connect(password=token), second.connect(password=token)
    assert "sessions_per_user" in fault(first.connect, password=token)
    assert "has expired" in fault(item_ids, replace(at(second, closed), signature="0" * 32))
    at(second, closed).call("close")
    assert "is closed" in fault(item_ids, closed)

    buyer = cluster.add_user("buyer", "--grant", "default=view")
    session = at(second, first.connect(password=buyer))
    assert item_ids(session) == item_ids(kept) != []
    remote = ["--password-stdin", "--server"]
    assert run("subscription", "add", "HW-121", *remote, first.url, stdin=buyer).returncode == 0
    assert "HW-121" in run("subscription", "list", *remote, second.url, stdin=buyer).stdout
    cluster.plm("user", "revoke", "buyer", "default=view")
    assert item_ids(session) == []
    cluster.plm("user", "token", "buyer", "--revoke")
    assert "no longer valid" in fault(item_ids, session)

    for server in (first, second):
        assert "is wrong" in fault(server.connect, password=buyer)
    assert "too many failed logins" in fault(first.connect, password=token)
    actions = [json.loads(line)["action"] for line in cluster.plm("log", "--json").splitlines()]
    assert (actions.count("login"), actions.count("failed-login")) == (6, 2)


def test_a_session_is_idle_only_if_no_server_sees_it_used(cluster, token):
    first, second = (cluster.serve(idle_session_seconds=2) for _ in range(2))
    used, unused = first.connect(password=token), first.connect(password=token)
    end = time.monotonic() + 4.6
    while time.monotonic() < end:
        item_ids(used)
        time.sleep(0.1)
    assert item_ids(at(second, used)) == []
    assert all("has expired" in fault(item_ids, at(server, unused)) for server in (first, second))
    wait_for(
        lambda: sql(cluster.url, f"SELECT count(value) FROM plm_records WHERE key ~ '{unused.id}'") == "0"
    )


def test_urls_content_and_exports_hold_on_every_server(cluster, token):
    first, second = (cluster.serve(unused_content_seconds=2) for _ in range(2))
    session = first.connect(password=token)
    file, old = write(session, FILE), random.Random(1).randbytes(24 << 20)
    put(file_url(session, "upload", file).replace(first.url, second.url), old)
    add_item(session, "drum")
    as_csv = "<properties><PLM_property><Name>format</Name><Value>csv</Value></PLM_property></properties>"
    export = session.call("export", query("Item_query") + as_csv).find(".//{*}Document_file").get("uid")

    with urlopen(file_url(session, "download", file).replace(first.url, second.url)) as download:
        start = download.read(1000)
        put(file_url(session, "upload", file), b"new")
        cluster.plm("history", "prune", "--before", "4")
        time.sleep(3.5)
        assert start + download.read() == old
    wait_for(lambda: sql(cluster.url, "SELECT count(*) FROM plm_chunks") == "2")
    first.kill()
    assert get(file_url(at(second, session), "download", file)) == b"new"
    assert b"drum" in get(file_url(at(second, session), "download", export))


def test_every_server_knows_the_history_and_sweeps_only_what_no_kept_state_names(cluster, token):
    def stored():
        return sql(cluster.url, "SELECT encode(bytes, 'escape') FROM plm_chunks ORDER BY 1").split()

    def sweep():
        """Waits until the sweeper has removed a content that nothing names."""
        sql(cluster.url, "INSERT INTO plm_contents VALUES (repeat('0', 64), 0, now())")
        wait_for(lambda: sql(cluster.url, "SELECT count(*) FROM plm_contents WHERE length = 0") == "0")

    first, second = (cluster.serve(unused_content_seconds=1) for _ in range(2))
    session = first.connect(password=token)
    file, states = write(session, FILE), {}
    for number, server in enumerate([first, second, first], 2):
        put(file_url(at(server, session), "upload", file), f"v{number}".encode())
        states[number] = everything(session)
    sweep()
    assert stored() == ["v2", "v3", "v4"]
    for server, number in itertools.product((first, second), states):
        assert everything(server.connect(password=token, as_of=str(number))) == states[number]

    cluster.plm("history", "prune", "--before", "3")
    sweep()
    wait_for(lambda: stored() == ["v3", "v4"])
    assert "starts with commit 3" in fault(lambda: everything(second.connect(password=token, as_of="2")))
    assert " 2 commits, 2 files, " in cluster.plm("check")


@pytest.mark.parametrize("outage", ["down", "hanging"])
def test_without_the_database_reads_go_on_and_writes_get_a_fault(cluster, token, postgres, outage):
    first, second = cluster.serve(), cluster.serve()
    session, closed = first.connect(password=token), first.connect(password=token)
    add_item(session, "before")
    assert is_current(second)
    with getattr(postgres, outage)():
        for server in (first, second):
            assert item_ids(at(server, session)) == ["before"] and not is_current(server)
            message = fault(add_item, at(server, session), "during")
            assert "the database" in message and "Nothing was changed" in message
        assert b"for reading only" in get(f"{first.url}/readyz") and metric(first, "up") == 0
        assert metric(first, "lag_seconds") > 0
        closed.call("close")
        assert "is closed" in fault(item_ids, closed)
        new = first.connect(password=token)
        assert item_ids(new) == ["before"]
    wait_for(lambda: is_current(first))
    add_item(session, "after")
    assert (metric(first, "up"), metric(first, "objects")) == (1, 4) and metric(first, "bytes") > 0
    assert item_ids(at(second, session)) == ["after", "before"]
    wait_for(
        lambda: sql(cluster.url, f"SELECT count(value) FROM plm_records WHERE key ~ '{closed.id}'") == "0"
    )
    wait_for(lambda: new.id in sql(cluster.url, "SELECT key FROM plm_records"))
    assert item_ids(at(second, new)) and "is closed" in fault(item_ids, at(second, closed))


def test_a_commit_that_gets_no_answer_is_resolved_or_said_to_be_unknown(cluster, token, relay):
    server = cluster.serve(f"{through(relay, cluster)}?connect_timeout=10", store_seconds=1)
    other = cluster.serve()
    session = server.connect(password=token)

    def attempt(what):
        wait_for(lambda: is_current(server))
        relay.at_commit = what
        return add_item(session, what)

    assert attempt("answer")
    assert "Nothing was changed" in fault(attempt, "lose")
    # The database frees the lock of a server that it no longer hears from.
    with ThreadPoolExecutor(1) as pool:
        stalled = pool.submit(fault, attempt, "stall")
        wait_for(
            lambda: (
                "idle in transaction" in sql(cluster.url, "SELECT state FROM pg_stat_activity")
                or stalled.done()
            )
        )
        add_item(at(other, session), "other")
        assert "Nothing was changed" in stalled.result()
    assert "It is not known whether the change is stored" in fault(attempt, "cut")
    relay.is_cut = False
    wait_for(lambda: is_current(server))
    assert item_ids(session) == item_ids(at(other, session)) == ["answer", "cut", "other"]


def test_catching_up_costs_what_has_changed_also_after_a_compaction(cluster, token, relay):
    writer, reader = cluster.serve(), cluster.serve(through(relay, cluster))
    session = writer.connect(password=token)
    large = add_item(session, "large", "x" * 300_000)

    def rename(letter):
        write(session, f'<Item uid="{large}"><Id>large</Id><Name>{letter * 300_000}</Name></Item>')

    def bytes_to_catch_up():
        relay.bytes_from_database, relay.is_cut = 0, False
        wait_for(lambda: is_current(reader))
        assert everything(at(reader, session)) == everything(session)
        return relay.bytes_from_database

    add_item(session, "steady", "y" * 300_000)
    for letter in "ab":
        rename(letter)
    assert is_current(reader) and "compacted" not in writer.log
    relay.cut()
    rename("c")
    add_item(session, "small")
    assert writer.log.count("compacted") == 1
    assert 300_000 < bytes_to_catch_up() < 400_000 and "whole store" not in reader.log

    relay.cut()
    for letter in "defghi":
        rename(letter)
    assert writer.log.count("compacted") == 3
    assert bytes_to_catch_up() < 700_000 and "whole store" in reader.log


def test_a_server_follows_a_database_that_has_gone_back_and_leaves_newer_tables_alone(cluster, token, relay):
    cut_off = cluster.serve(through(relay, cluster))
    session = cut_off.connect(password=token)
    add_item(session, "kept")
    add_item(session, "lost")
    relay.cut()
    sql(cluster.url, "DELETE FROM plm_pages WHERE number = 2; DELETE FROM plm_history WHERE number = 2")
    sql(cluster.url, "UPDATE plm_head SET pages = 1, stamp = (SELECT stamp FROM plm_pages)")
    add_item(at(cluster.serve(), session), "instead")
    relay.is_cut = False
    wait_for(lambda: is_current(cut_off))
    assert item_ids(session) == ["instead", "kept"]

    sql(cluster.url, "UPDATE plm_head SET schema = 3")
    assert "Use a newer plm" in fault(add_item, session, "refused")
    assert item_ids(session) == ["instead", "kept"]


@pytest.mark.parametrize("closed_at", ["the server that is cut off", "another server"])
def test_a_session_whose_storing_got_no_answer_stays_closed(cluster, token, relay, closed_at):
    cut_off, other = cluster.serve(through(relay, cluster)), cluster.serve()
    waiting = "SELECT count(*) FROM pg_stat_activity WHERE wait_event_type = 'Lock'"
    with ThreadPoolExecutor(1) as pool, open_transaction(cluster.url, "SELECT 1 FROM plm_state FOR UPDATE"):
        login = pool.submit(cut_off.connect, password=token)
        wait_for(lambda: sql(cluster.url, waiting) == "1")
        relay.cut()
        session = login.result()
    stored = f"SELECT count(value) FROM plm_records WHERE key ~ '{session.id}'"
    wait_for(lambda: sql(cluster.url, stored) == "1" and not is_current(cut_off))

    at(other if closed_at == "another server" else cut_off, session).call("close")
    relay.is_cut = False
    wait_for(lambda: is_current(cut_off))
    assert "is closed" in fault(item_ids, session)
    wait_for(lambda: sql(cluster.url, stored) == "0")
    assert "is closed" in fault(item_ids, at(other, session))


def test_a_running_server_leaves_a_store_alone_that_was_restored_in_its_place(cluster, token):
    server = cluster.serve()
    session = server.connect(password=token)
    cluster.plm("backup", cluster.folder / "plm.zip")
    with server.frozen():
        sql(cluster.url, "DROP SCHEMA public CASCADE; CREATE SCHEMA public")
        cluster.plm("restore", cluster.folder / "plm.zip")
    assert "Start this server again" in fault(add_item, session, "refused")
    assert add_item(cluster.serve().connect(password=token), "stored")
