"""The JSON API keeps to its OpenAPI document, and the examples of its manual run."""

import json
import re
import subprocess
from collections import defaultdict

import pytest
import requests
import schemathesis
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_headers_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from harness import ROOT, Server, plm

CHECKS = [
    not_a_server_error,
    status_code_conformance,
    content_type_conformance,
    response_headers_conformance,
    response_schema_conformance,
]
EXAMPLES = 12
PARTNERS = '[api.partners]\nBEARINGS = "https://bearings.example/?q={id}"\n'
# A wrong password costs a hash, and must not lock out the right one.
LIMITS = "[limits]\nfailed_logins_per_minute = 1000\n"


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    """A server with users, the token of its administrator, and a client that sends this."""
    folder = tmp_path_factory.mktemp("api")
    (folder / "plm.toml").write_text(PARTNERS + LIMITS)
    plm("import", ROOT / "samples", ROOT / "conformance/data", cwd=folder)
    # A small commit that can be undone.
    plm("import", ROOT / "tests/interop/data/gearbox.stp", cwd=folder)
    (folder / "plm-data/users.toml").write_text("[users.admin]\npassword = ''\nadmin = true\n")
    token = plm("user", "token", "admin", cwd=folder).strip()
    with Server(folder, "--config", "plm.toml") as server, requests.Session() as client:
        client.trust_env = False
        client.headers["Authorization"] = f"Bearer {token}"
        yield f"{server.url}/api/v1", token, client


def real_requests(url, token, client):
    """For some operations, the arguments of requests about objects that exist."""

    def uid(text):
        return client.get(f"{url}/search", params={"q": text}).json()["items"][0]["uid"]

    parts = [uid(text) for text in ("HW-100", "HW-131", "BIKE", "HUB", "FRAME")]
    changes = [uid(text) for text in ("ECO-9", "WR-2")]
    drawing = uid("DWG-131")
    file = client.get(f"{url}/objects/{drawing}/documents").json()["items"][0]["files"][0]["uid"]
    sample = ("crank.stpx", (ROOT / "tests/fixtures/ap242/change.stpx").read_bytes())

    def about(uids, **query):
        return [{"path_parameters": {"uid": one}, "query": query} for one in uids]

    return {
        "/parts/{uid}/neighbours": about(parts[:1], part=parts[1]) + about(parts[:1], box="0,0,0,99,99,99"),
        "/parts/{uid}/export": about(parts[:1], format="part21"),
        "/parts/{uid}": about(parts),
        "/objects/{uid}": about([*parts, *changes, drawing]),
        "GET /commits/{number}": [{"path_parameters": {"number": 1}}],
        "/changes/{uid}": about(changes),
        "/files/{uid}": about([file]),
        "/subscriptions/{uid}": about(parts[:2]),
        "/compare": [{"query": {"old": "BIKE@A", "new": "BIKE@B"}}],
        "POST /commits/{number}/undo": [{"path_parameters": {"number": 2}, "query": {"dry_run": "true"}}],
        "POST /session": [{"body": {"password": token}}],
        "POST /imports": [{"query": {"project": "new"}, "files": {"file": sample}}],
    }


def test_schemathesis_finds_no_server_error_and_no_reply_that_breaks_its_schema(api):
    url, token, client = api
    schema = schemathesis.openapi.from_dict(client.get(f"{url}/openapi.json").json())
    schema.validate()
    real = real_requests(url, token, client)
    operations = [result.ok() for result in schema.get_all_operations()]
    # A subscription must be made before it is read, and read before it is ended.
    operations.sort(key=lambda operation: {"put": 0, "delete": 2}.get(operation.method.lower(), 1))
    statuses = defaultdict(set)

    def check(case, **more):
        response = case.call(base_url=url, session=client, **more)
        client.cookies.clear()
        case.validate_response(response, checks=CHECKS)
        statuses[case.operation.label].add(response.status_code)

    def fuzz(operation, uids):
        valid = operation.as_strategy()
        cases = valid | operation.as_strategy(generation_mode=GenerationMode.NEGATIVE)

        @seed(2004)
        @settings(
            max_examples=EXAMPLES,
            database=None,
            deadline=None,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        )
        @given(cases if operation.query or operation.body else valid, st.sampled_from([*uids, None]))
        def run(case, uid):
            if uid:
                case.path_parameters = {"uid": uid}
            if operation.path.endswith("/undo"):
                # The other operations need the data.
                case.query = {"dry_run": "true"}
            case.headers.pop("Authorization", None)
            check(case)

        run()

    for operation in operations:
        known = (real[key] for key in real if key == operation.label or operation.path.startswith(key))
        requests_ = next(known, [{}])
        for arguments in requests_:
            files = {name: arguments[name] for name in ["files"] if name in arguments}
            check(operation.Case(**{name: arguments[name] for name in arguments.keys() - files}), **files)
        fuzz(operation, [one["path_parameters"]["uid"] for one in requests_ if "{uid}" in operation.path])

    assert len(operations) > 30
    assert [label for label, seen in statuses.items() if not seen & {200, 201, 204}] == []


def test_the_examples_of_the_manual_run(api):
    url, token, _ = api
    _, section = (ROOT / "docs/guide/clients.md").read_text().split("\n## The JSON API\n")
    script = "".join(re.findall(r"```sh\n(.*?)```", section, re.S))
    script = script.replace("http://127.0.0.1:8080/api/v1", url).replace("$PLM_TOKEN", token)
    printed = subprocess.run(["sh", "-e", "-c", script], cwd=ROOT, capture_output=True, check=True, text=True)
    replies = [json.loads(line) for line in printed.stdout.splitlines() if line.startswith("{")]
    assert [reply for reply in replies if "code" in reply] == []
    assert "HW-121" in printed.stdout and "Level,Item" in printed.stdout
    assert [source["name"] for source in replies[-1]["sources"]] == ["change.stpx"]
