"""Running in production, with the real programs: nginx, Prometheus's parsers, systemd, bash and man."""

import json
import os
import re
import subprocess
from contextlib import contextmanager

import pytest
import zeep
from prometheus_client import parser
from prometheus_client.openmetrics import parser as strict_parser

from harness import ROOT, Fault, Server, Session, plm, query
from harness.nginx import LISTEN, Nginx
from harness.soap import get
from harness.waiting import free_port

GUIDE = (ROOT / "docs/guide/production.md").read_text()
REFERENCE = (ROOT / "docs/reference/operations.md").read_text()


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert (done.returncode, done.stderr) == (0, ""), done.stdout
    return done.stdout


def test_prometheus_reads_the_metrics(serve):
    server = serve(ROOT / "samples")
    session = server.connect()
    session.query(query("Item_query"))
    with pytest.raises(Fault):
        session.query(query("Object_by_uid_query", uid="none"))
    text = get(f"{server.url}/metrics").decode()

    for reader in (parser, strict_parser):
        samples = [
            sample for family in reader.text_string_to_metric_families(text) for sample in family.samples
        ]
        values = {(it.name, *(it.labels[key] for key in sorted(it.labels))): it.value for it in samples}
        assert values["plm_requests_total", "query"] == 2
        assert values["plm_faults_total", "not_found", "query"] == 1
        assert values["plm_request_duration_seconds_bucket", "+Inf", "query"] == 2
        assert values["plm_request_duration_seconds_sum", "query"] > 0
        assert values["plm_store_objects",] > 100
        assert values["plm_store_bytes",] > 1000
        assert (values["plm_store_up",], values["plm_store_lag_seconds",]) == (1, 0)
        names = {re.sub("_(bucket|sum|count)$", "", sample.name) for sample in samples}
        assert names == set(re.findall(r"^\| `(plm_\w+)`", REFERENCE, re.MULTILINE))


@contextmanager
def behind_nginx(folder, settings):
    """The documented location. Gives its URL, which is `PUBLIC` in the settings, and an admin's token."""
    port = free_port()
    public = f"http://127.0.0.1:{port}/plm"
    (folder / "plm-data").mkdir()
    (folder / "plm-data/users.toml").write_text("[users.admin]\npassword = ''\nadmin = true\n")
    token = plm("user", "token", "admin", cwd=folder).strip()
    (folder / "plm.toml").write_text(settings.replace("PUBLIC", public))
    with Server(folder, ROOT / "samples", "--config", "plm.toml") as server:
        location = re.search("```nginx\n(.*?)```", GUIDE, re.DOTALL)[1]
        location = location.replace("http://127.0.0.1:8080", server.url)
        with Nginx(folder, f"server {{ listen {LISTEN}; {location} }}", port):
            yield public, token


@pytest.mark.parametrize("setting", ['public_url = "PUBLIC"', 'trusted_proxies = ["127.0.0.1"]'])
def test_all_addresses_lead_through_the_proxy(tmp_path, setting):
    with behind_nginx(tmp_path, f"[server]\n{setting}") as (public, token):
        wsdl = f"{public}/PLM_connection_factory?wsdl"
        addresses = re.findall(r'[lL]ocation="(.*?)"', get(wsdl).decode())
        assert len(addresses) > 2 and all(address.startswith(f"{public}/") for address in addresses)
        assert zeep.Client(wsdl).service.get_connection

        session = Session.open(f"{public}/PLM_connection_factory", False, {"password": token})
        assert session.location == f"{public}/PLM_connection"
        drawing = "//*[contains(File_id, 'pawl-b.svg')]"
        [file] = session.query(query("X_path", Expression=drawing)).of_type("Digital_file")
        url = session.call("get_download_URL", f"<file_uid>{file.get('uid')}</file_uid>").findtext("response")
        assert url.startswith(f"{public}/files/")
        assert get(url) == (ROOT / "samples/drawings/pawl-b.svg").read_bytes()


def test_the_throttle_and_the_audit_trail_see_each_client_behind_the_proxy(tmp_path):
    settings = '[server]\ntrusted_proxies = ["127.0.0.1"]\n[limits]\nfailed_logins_per_minute = 1'
    with behind_nginx(tmp_path, settings) as (public, token):

        def curl(client, path, *arguments):
            claims = ["-H", "X-Forwarded-For: 127.0.0.1", "-H", "X-Request-Id: mine"]
            return run("curl", "-si", "--interface", client, *claims, *arguments, public + path)

        def log_in(client, password):
            properties = f"<PLM_property><Name>password</Name><Value>{password}</Value></PLM_property>"
            call = f"<get_connection><properties>{properties}</properties></get_connection>"
            body = (
                f'<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Body>{call}</Body></Envelope>'
            )
            return curl(client, "/PLM_connection_factory", "-H", "Content-Type: text/xml", "-d", body)

        refusal = log_in("127.0.0.2", "wrong")
        [request_id] = re.findall("^x-request-id: ([0-9a-f]{32})$", refusal, re.MULTILINE)
        assert f">{request_id}</ext:Request_id>" in refusal
        assert "too many failed logins" in log_in("127.0.0.2", token)
        assert "<Signature>" in log_in("127.0.0.3", token)
        assert "server.metrics_clients" in curl("127.0.0.3", "/metrics")

    trail = [json.loads(line) for line in plm("log", "--json", "--last", "2", cwd=tmp_path).splitlines()]
    assert [(it["action"], it["client"]) for it in trail] == [
        ("failed-login", "127.0.0.2"),
        ("login", "127.0.0.3"),
    ]


@pytest.fixture(scope="module")
def manual(tmp_path_factory):
    """The variables under which man finds the page."""
    folder = tmp_path_factory.mktemp("man")
    (folder / "man1").mkdir()
    (folder / "man1/plm.1").write_text(plm("man", cwd=folder))
    return {"PATH": os.environ["PATH"], "MANPATH": str(folder), "MANWIDTH": "200", "LC_ALL": "C.UTF-8"}


def test_man_shows_every_command_and_flag(manual, tmp_path):
    page = run("man", "--warnings", "plm", env=manual)

    def check(*command):
        usage = plm(*command, "-h", cwd=tmp_path)
        listed = re.search(r"^Commands:\n(.*?)\n\n", usage, re.DOTALL | re.MULTILINE)
        if listed:
            return sum(
                check(*command, name) for name in re.findall(r"^  (?!help)(\S+)", listed[1], re.MULTILINE)
            )
        section = re.search(
            rf"^   plm {' '.join(command)}\n(.*?)^ {{0,3}}\S", page, re.DOTALL | re.MULTILINE
        )[1]
        own = usage.replace(re.search(r"Settings:\n(.+\n)+", usage)[0], "")
        assert all(flag in section for flag in re.findall(r"^ +(--[\w-]+)", own, re.MULTILINE)), section
        return 1

    assert check() > 20
    assert "--config" in page and "EXIT STATUS" in page


@pytest.mark.parametrize(
    ("line", "offers"),
    [
        ("se", "serve"),
        ("user gr", "grant"),
        ("serve --lis", "--listen"),
        ("import --on-conflict u", "update"),
    ],
)
def test_bash_completes(line, offers, tmp_path):
    script = f"""source <("$PLM" completions bash)
        COMP_WORDS=(plm {line}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
        [[ $(complete -p plm) =~ -F\\ ([^ ]+) ]]
        "${{BASH_REMATCH[1]}}" plm "${{COMP_WORDS[-1]}}" "${{COMP_WORDS[-2]}}"
        echo "${{COMPREPLY[@]}}" """
    assert run("bash", "-c", script, cwd=tmp_path).strip() == offers


def test_systemd_takes_the_unit_and_finds_it_hardened(manual, tmp_path):
    text = (ROOT / "config/plm.service").read_text()
    unit = tmp_path / "plm.service"
    unit.write_text(text.replace("/usr/local/bin/plm", os.environ["PLM"]))
    assert run("systemd-analyze", "verify", unit, env=manual) == ""
    # An exposure of at most 1.5, on a scale to 10.
    run("systemd-analyze", "security", "--offline=true", "--threshold=15", unit)
