"""Mail about subscriptions, against a real SMTP server on loopback."""

import asyncio
import base64
import email
import json
import os
import socket
import ssl
import subprocess
import threading
import time

import pytest
from aiosmtpd.smtp import SMTP, AuthResult

from harness import ROOT, Server, plm
from harness.postgres import Postgres
from harness.waiting import wait_for

PASSWORD = "mail-secret-271828"


class Mailbox:
    """Holds its port from the start, and refuses connections until `listen` or `serve`."""

    def __init__(self):
        self.socket = socket.socket()
        self.socket.bind(("127.0.0.1", 0))
        self.loop = asyncio.new_event_loop()
        self.thread = threading.Thread(target=self.loop.run_forever)
        self.thread.start()
        self.mails, self.attempts, self.refusals, self.delay = [], [], 0, 0

    def serve(self, tls=None, **options):
        def protocol():
            return SMTP(self, hostname="localhost", loop=self.loop, **options)

        starting = self.loop.create_server(protocol, sock=self.socket, ssl=tls)
        asyncio.run_coroutine_threadsafe(starting, self.loop).result()

    async def handle_DATA(self, _server, _session, envelope):
        self.attempts.append(time.time())
        if len(self.attempts) <= self.refusals:
            return "451 try later"
        await asyncio.sleep(self.delay)
        self.mails.append(envelope)
        return "250 OK"


class Site:
    """A store with the hand winch, and a user who watches its drum."""

    def __init__(self, folder, mailbox):
        self.folder, self.mailbox, self.changes = folder, mailbox, 0
        self.change()
        self.add_user("lead", "--admin")
        self.token = plm("user", "token", "lead", cwd=folder).strip()

    def add_user(self, name, *flags):
        command = [
            os.environ["PLM"],
            "user",
            "add",
            name,
            "--password-stdin",
            "--mail",
            f"{name}@example.org",
        ]
        subprocess.run([*command, *flags], cwd=self.folder, input=b"secret\n", check=True)

    def start(self, **settings):
        port = self.mailbox.socket.getsockname()[1]
        mail = {"host": "127.0.0.1", "port": port, "from": "plm@example.org", "security": "none"}
        mail |= {"check_seconds": 0.05, "retry_seconds": 0.1} | settings
        lines = [f"{name} = {json.dumps(value)}" for name, value in mail.items()]
        (self.folder / "plm.toml").write_text("\n".join(['log = "trace,sled=warn"', "[mail]", *lines]))
        server = Server(self.folder, "--config", "plm.toml")
        self.ask(server, "subscription", "add", "HW-121")
        return server

    def ask(self, server, *command, token=None):
        command = [os.environ["PLM"], *command, "--server", server.url, "--password-stdin"]
        subprocess.run(command, cwd=self.folder, input=(token or self.token).encode(), check=True)

    def change(self, server=None):
        """Renames the drum."""
        self.changes += 1
        text = (ROOT / "samples/winch.stp").read_text().replace("'Drum'", f"'Drum {self.changes}'")
        (self.folder / "winch.stp").write_text(text)
        command = ["import", "winch.stp", "--on-conflict", "update"]
        self.ask(server, *command) if server else plm(*command, cwd=self.folder)

    def retry(self):
        (record,) = (self.folder / "plm-data/records").iterdir()
        return json.loads(record.read_text().partition(" ")[2]).get("retry")


@pytest.fixture
def mailbox():
    mailbox = Mailbox()
    yield mailbox
    mailbox.loop.call_soon_threadsafe(mailbox.loop.stop)
    mailbox.thread.join()
    mailbox.socket.close()


@pytest.fixture
def site(tmp_path, mailbox):
    return Site(tmp_path, mailbox)


@pytest.fixture
def tls(tmp_path):
    """The server's side. Its certificate is in cert.pem."""
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=mail"
    command += " -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=critical,CA:FALSE"
    subprocess.run([*command.split(), "-keyout", "key.pem", "-out", "cert.pem"], cwd=tmp_path, check=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "cert.pem", tmp_path / "key.pem")
    return context


def test_each_change_is_mailed_once_and_without_product_data(site, mailbox):
    mailbox.serve()
    with site.start() as server:
        site.change(server)
        wait_for(lambda: mailbox.mails and not site.retry())
    with site.start() as server:
        time.sleep(0.5)
        assert len(mailbox.mails) == 1
        site.change(server)
        wait_for(lambda: len(mailbox.mails) == 2)

    first, second = mailbox.mails
    assert (first.mail_from, first.rcpt_tos) == ("plm@example.org", ["lead@example.org"])
    message = email.message_from_bytes(first.content)
    assert message["Auto-Submitted"] == "auto-generated"
    assert "plm subscription list" in message.get_payload()
    assert message.get_payload() == email.message_from_bytes(second.content).get_payload()
    assert not [word for word in (b"HW-", b"Drum") if word in first.content]


def test_of_several_servers_one_sends_each_mail(tmp_path, mailbox, monkeypatch):
    mailbox.serve()
    # The first attempt fails, and the others take longer than the wait between two.
    mailbox.refusals, mailbox.delay = 1, 0.5
    with Postgres() as postgres:
        monkeypatch.setenv("PLM_STORE", postgres.url())
        site = Site(tmp_path, mailbox)
        with site.start() as first, site.start() as second:
            for server in (first, second, first):
                site.change(server)
                wait_for(lambda: len(mailbox.mails) >= site.changes - 1)
            time.sleep(1)
    assert (len(mailbox.attempts), len(mailbox.mails)) == (4, 3)


def test_a_hidden_change_sends_no_mail(site, mailbox):
    mailbox.serve()
    # Users are served in the order of their names, so a mail to this one would come first.
    site.add_user("buyer", "--grant", "default=view")
    token = plm("user", "token", "buyer", cwd=site.folder).strip()
    for version in "AB":
        (site.folder / f"{version}.stp").write_text(
            "ISO-10303-21;HEADER;FILE_SCHEMA(('PDM_SCHEMA'));ENDSEC;DATA;#1=PRODUCT('arm','Arm','',());"
            f"#2=PRODUCT_DEFINITION_FORMATION('{version}','',#1);ENDSEC;END-ISO-10303-21;"
        )
    plm("import", "A.stp", cwd=site.folder)
    with site.start() as server:
        site.ask(server, "subscription", "add", "arm", token=token)
        site.ask(server, "subscription", "add", "arm")
        site.ask(server, "import", "B.stp", "--project", "secret")
        wait_for(lambda: mailbox.mails)
        time.sleep(0.5)
    assert [mail.rcpt_tos for mail in mailbox.mails] == [["lead@example.org"]]


def test_mail_outlasts_a_server_that_is_down_and_a_crash(site, mailbox):
    server = site.start(retry_seconds=2)
    try:
        site.change(server)
        wait_for(lambda: "cannot send mail" in server.log)
    finally:
        server.kill()
    not_before = site.retry()["not_before"] / 1000
    mailbox.serve()
    with site.start():
        wait_for(lambda: mailbox.mails and not site.retry())
    assert len(mailbox.attempts) == 1
    assert mailbox.attempts[0] >= not_before


def test_each_wait_is_twice_as_long(site, mailbox):
    mailbox.refusals = 4
    mailbox.serve()
    with site.start() as server:
        site.change(server)
        changed = time.time()
        wait_for(lambda: mailbox.mails)
        assert server.log.count("the mail server answers 451") == 4
    # 0.1 + 0.2 + 0.4 + 0.8 seconds, of which the first may have begun before the commit's reply came.
    assert mailbox.attempts[-1] - min(changed, mailbox.attempts[0]) > 1


def test_a_silent_mail_server_holds_up_neither_commits_nor_the_shutdown(site, mailbox):
    mailbox.socket.listen()
    mailbox.socket.settimeout(60)
    with site.start() as server:
        site.change(server)
        waiting, _ = mailbox.socket.accept()
        site.change(server)
        site.ask(server, "subscription", "confirm", "--all")
    waiting.close()
    # It would have logged this had it waited for the attempt to end.
    assert "cannot send mail" not in server.log


@pytest.mark.parametrize("security", ["starttls", "tls"])
def test_a_login_over_tls_leaves_no_password_in_the_log(site, mailbox, tls, security):
    logins = []

    def authenticator(_server, _session, _envelope, _mechanism, login):
        logins.append(tuple(login))
        if len(logins) == 1:
            return AuthResult(success=False, handled=False, message=f"535 {PASSWORD} is wrong")
        return AuthResult(success=True)

    way = {"tls_context": tls} if security == "starttls" else {"tls": tls, "auth_require_tls": False}
    mailbox.serve(authenticator=authenticator, **way)
    with site.start(security=security, ca_file="cert.pem", user="plm", password=PASSWORD) as server:
        site.change(server)
        wait_for(lambda: mailbox.mails)
    assert logins == [(b"plm", PASSWORD.encode())] * 2
    assert "the mail server answers 535" in server.log
    assert PASSWORD not in server.log
    assert base64.b64encode(f"\0plm\0{PASSWORD}".encode()).decode() not in server.log


@pytest.mark.parametrize("offers_tls", [False, True])
def test_nothing_is_sent_without_a_trusted_certificate(site, mailbox, tls, offers_tls):
    mailbox.serve(tls_context=tls if offers_tls else None)
    with site.start(security="starttls") as server:
        site.change(server)
        wait_for(lambda: "cannot send mail" in server.log)
    assert ("certificate" if offers_tls else "STARTTLS") in server.log.partition("cannot send mail")[2]
    assert not mailbox.attempts
