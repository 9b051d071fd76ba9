"""Single sign-on against a real provider. A session of `requests` stands for a browser."""

import base64
import json
import re
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest
import requests

from harness import ROOT, Server, Session, plm, query
from harness.browser import PATIENCE_MS, chromium, collect_complaints
from harness.examples import shell
from harness.postgres import Postgres
from harness.provider import AUDIENCE, Provider
from harness.waiting import wait_for

CLIENT = f'client_id = "plm"\nclient_secret = "sesame"\naudience = "{AUDIENCE}"'
GROUPS = """[sign_on.groups]
designers = { grants = ["default=owner"], organization = "winches.example" }
readers = { grants = ["default=view"] }
drum-makers = { grants = ["default=view"], assembly = "HW-120", organization = "drums.example" }
operators = { admin = true }"""


@dataclass
class Site:
    folder: Path
    server: Server
    provider: Provider

    def sign_on(self, subject, **claims):
        """Gives the browser, and the answer to the callback."""
        self.provider.enrol(subject, **claims)
        browser = requests.Session()
        return browser, browser.get(self.callback(browser, subject), allow_redirects=False)

    def callback(self, browser, subject, alter=lambda url: url):
        """Goes to the provider and logs in there. Gives the URL that the provider sends the browser to."""
        start = self.api(browser, "session").json()["sign_on_url"]
        url = browser.get(start, params={"next": "/#/search?q=é"}, allow_redirects=False).headers["Location"]
        form = browser.get(alter(url))
        url = browser.post(form.url, {"subject": subject}, allow_redirects=False).headers["Location"]
        return browser.get(url, allow_redirects=False).headers["Location"]

    def api(self, browser, path):
        return browser.get(f"{self.server.url}/api/v1/{path}")

    def bearing(self, token, path="products"):
        return requests.get(f"{self.server.url}/api/v1/{path}", headers={"Authorization": f"Bearer {token}"})

    def users(self):
        return {user["name"]: user for user in json.loads(plm("user", "list", "--json", cwd=self.folder))}


def write_settings(folder, provider, client=CLIENT):
    logging = 'log = "trace"\nserver.access_log = true'
    (folder / "plm.toml").write_text(
        f'{logging}\n[sign_on]\nissuer = "{provider.issuer}"\n{client}\n{GROUPS}'
    )
    return folder / "plm.toml"


@contextmanager
def running(folder, client=CLIENT):
    (folder / "plm-data").mkdir()
    (folder / "plm-data/users.toml").write_text("[users.admin]\npassword = ''\nadmin = true\n")
    with Provider(folder) as provider:
        settings = write_settings(folder, provider, client)
        with Server(folder, ROOT / "samples/winch.stp", "--config", settings) as server:
            provider.start(server.url)
            yield Site(folder, server, provider)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with running(tmp_path_factory.mktemp("sign-on")) as site:
        yield site


def test_a_person_signs_on_and_is_an_ordinary_user(site):
    mail = {"email": "lead@winches.example", "email_verified": True}
    groups = ["readers", "canteen", "designers"]
    browser, done = site.sign_on("1", preferred_username="design lead", groups=groups, **mail)
    assert (done.status_code, done.headers["Location"]) == (303, f"{site.server.url}/#/search?q=%C3%A9")
    assert "plm_sign_on" not in browser.cookies

    me = site.api(browser, "session").json()
    assert (me["user"], me["organization"], me["admin"]) == ("design_lead", "winches.example", False)
    assert me["rights"] == ["view", "download", "write", "create"]
    assert site.users()["design_lead"]["mail"] == mail["email"]
    [winch] = site.api(browser, "products").json()["items"]
    assert browser.put(f"{site.server.url}/api/v1/subscriptions/{winch['item_uid']}").ok
    ticket = browser.post(f"{site.server.url}/api/v1/soap-tickets").json()
    soap = Session(ticket["location"], ticket["id"], ticket["signature"], True)
    assert soap.query(query("Item_query", Id="HW-121")).texts("Item/Id") == ["HW-121"]

    # A new name at the provider is the same person.
    again, _ = site.sign_on("1", preferred_username="renamed", groups=groups)
    assert site.api(again, "session").json()["user"] == "design_lead"
    assert site.api(again, "subscriptions").json()["total"] == 1

    token = plm("user", "token", "admin", cwd=site.folder)
    command = f'"$PLM" log --last 2 --server {site.server.url}'
    trail = shell(command, site.folder, PLM_TOKEN=token.strip())
    assert re.search("design_lead +127.0.0.1 +login +sign-on", trail)
    code = re.search("code=([^&]+)", done.url)[1]
    assert not any(secret in site.server.log for secret in ["sesame", code, "eyJ"])


def test_groups_give_an_assembly_or_everything(site):
    browser, _ = site.sign_on("2", groups="drum-makers", email="drums@drums.example")
    assert [part["id"] for part in site.api(browser, "products").json()["items"]] == ["HW-120"]
    assert site.users()["2"]["mail"] is None, "the address is not verified"
    browser, _ = site.sign_on("3", groups=["operators"])
    assert site.api(browser, "session").json()["admin"]


@pytest.mark.parametrize(
    ("claims", "cause"),
    [
        ({}, "you are in no group that has rights on this server"),
        ({"groups": ["canteen"]}, "you are in no group that has rights on this server"),
        ({"groups": ["designers", "drum-makers"]}, "two organizations, winches.example and drums.example"),
        ({"groups": ["readers"], "preferred_username": "admin"}, "the name admin belongs to another user"),
        ({"groups": ["readers"], "preferred_username": "Admin"}, "the name Admin belongs to another user"),
    ],
)
def test_a_refusal_says_why_and_changes_no_user(site, claims, cause):
    before = site.users()
    browser, done = site.sign_on("refused", **claims)
    assert done.status_code == 403 and cause in done.text
    assert site.api(browser, "products").status_code == 401
    problem = site.bearing(site.provider.access_token(sub="refused", **claims))
    assert problem.status_code == 403 and cause in problem.json()["detail"]
    assert site.users() == before


def test_a_name_stays_with_the_first_subject_that_had_it(site):
    outcomes = [site.sign_on(it, preferred_username="buyer", groups=["readers"])[1] for it in ("4", "5")]
    assert [outcome.status_code for outcome in outcomes] == [303, 403]


def test_a_lost_group_is_lost_in_open_sessions_and_no_older_token_brings_it_back(site):
    old = site.provider.access_token(sub="6", groups=["designers"], iat=int(time.time()) - 60)
    browser, _ = site.sign_on("6", groups=["designers"])
    assert "write" in site.bearing(old, "session").json()["rights"]

    assert site.bearing(site.provider.access_token(sub="6", groups=["readers"])).ok
    assert site.bearing(old, "session").json()["rights"] == ["view"]
    assert site.api(browser, "session").json()["rights"] == ["view"]

    assert site.sign_on("6", groups=[])[1].status_code == 403
    assert site.bearing(old).status_code == 403
    assert site.api(browser, "products").json()["total"] == 0


def test_a_removed_user_is_not_made_again_by_a_token_that_is_still_valid(site: Site) -> None:
    def token(ahead: int) -> str:
        return site.provider.access_token(sub="leaver", groups=["readers"], iat=int(time.time()) + ahead)

    used, unused = token(0), token(30)
    assert site.bearing(used).ok
    plm("user", "remove", "leaver", cwd=site.folder)
    for refusal in map(site.bearing, (used, unused)):
        assert refusal.status_code == 401 and "has been removed" in refusal.json()["detail"]
    assert "leaver" not in site.users()

    browser, _ = site.sign_on("leaver", groups=["readers"])
    assert site.api(browser, "session").json()["user"] == "leaver"


def test_a_flow_is_good_once_and_only_in_its_browser(site):
    site.provider.enrol("7", groups=["readers"])
    browser, other = requests.Session(), requests.Session()
    callback = site.callback(browser, "7")
    assert "did not begin in this browser" in other.get(callback).text
    site.callback(other, "7")
    assert "did not begin in this browser" in other.get(callback).text

    cookies = browser.cookies.get_dict()
    assert browser.get(callback, allow_redirects=False).status_code == 303
    assert "wrong, used or too old" in requests.get(callback, cookies=cookies).text


@pytest.mark.parametrize(
    ("subject", "parameter", "cause"),
    [
        ("7", "nonce", "nonce mismatch"),
        ("7", "code_challenge", "the provider's code is wrong"),
        ("7", "state", "did not begin in this browser"),
        ("", "nonce", 'the provider has refused the sign-on with "access_denied"'),
    ],
)
def test_an_answer_to_another_question_opens_no_session(site, subject, parameter, cause):
    site.provider.enrol("7", groups=["readers"])
    browser = requests.Session()
    callback = site.callback(browser, subject, lambda url: re.sub(f"(?<=&{parameter}=)[^&]+", "A" * 43, url))
    done = browser.get(callback)
    assert done.status_code == 403 and cause in done.text
    assert "plm_session" not in browser.cookies


@pytest.mark.parametrize(
    ("claims", "cause"),
    [
        ({"iss": "https://id.example.org"}, "Invalid issuer"),
        ({"aud": "urn:example:mail"}, "Invalid audiences"),
        ({"aud": "plm"}, "Invalid audiences"),
        ({"exp": 1_000_000_000}, "Expired"),
        ({"nbf": 4_000_000_000}, "not valid yet"),
        ({"iat": 4_000_000_000}, "not valid yet"),
        ({"cnf": {"jkt": "key"}}, "bound to a key"),
    ],
)
def test_a_token_for_another_place_or_time_is_refused(site, claims, cause):
    problem = site.bearing(site.provider.access_token(sub="8", groups=["readers"], **claims))
    assert problem.status_code == 401 and cause in problem.json()["detail"]


def test_only_the_providers_signature_counts(site):
    def part(**fields):
        return base64.urlsafe_b64encode(json.dumps(fields).encode()).decode().rstrip("=")

    token = site.provider.access_token(sub="8", groups=["readers"], aud=[AUDIENCE, "account"])
    assert site.bearing(token).ok
    head, body, signature = token.split(".")
    raised = site.provider.access_token(sub="8", groups=["operators"]).split(".")[1]
    for wrong in [
        f"{head}.{raised}.{signature}",
        f"{part(alg='none')}.{body}.",
        f"{part(alg='HS256')}.{body}.{signature}",
        "a.b.c",
    ]:
        assert site.bearing(wrong).status_code == 401


def test_keys_rotate_and_tokens_work_while_the_provider_is_down(tmp_path):
    with running(tmp_path) as site:
        old = site.provider.access_token(groups=["readers"])
        assert site.bearing(old).ok
        site.provider.stop()
        wait_for(lambda: requests.get(f"{site.server.url}/sign-on", allow_redirects=False).status_code == 500)
        assert site.bearing(old).ok

        site.provider.start(site.server.url)
        new = site.provider.access_token(groups=["readers"])
        wait_for(lambda: site.bearing(new).ok)
        assert site.bearing(old).status_code == 401


def test_a_public_client_with_nested_groups_and_no_audience(tmp_path):
    with running(
        tmp_path, 'client_id = "public"\ngroups_claim = "realm.roles"\nname_claim = "email"'
    ) as site:
        browser, _ = site.sign_on("1", realm={"roles": ["readers"]}, email="buyer@winches.example")
        assert site.api(browser, "session").json()["user"] == "buyer@winches.example"
        assert "sign_on.audience is not set" in site.bearing(site.provider.access_token()).json()["detail"]


def test_one_server_finishes_what_another_began_and_tokens_outlast_the_database(tmp_path):
    with Postgres() as postgres, Provider(tmp_path) as provider:
        flags = ["--store", postgres.new_database(), "--config", write_settings(tmp_path, provider)]
        (tmp_path / "second").mkdir()
        with Server(tmp_path, *flags) as first, Server(tmp_path / "second", *flags) as second:
            provider.start(first.url)
            provider.enrol("1", preferred_username="buyer", groups=["readers"])
            sites, browser = (
                [Site(tmp_path, server, provider) for server in (first, second)],
                requests.Session(),
            )
            callback = sites[0].callback(browser, "1").replace(first.url, second.url)
            assert browser.get(callback, allow_redirects=False).status_code == 303
            assert [site.api(browser, "session").json()["user"] for site in sites] == ["buyer", "buyer"]

            postgres.stop()
            wait_for(lambda: "reading only" in requests.get(f"{first.url}/readyz").text)
            assert "plm_store_up 0" in requests.get(f"{first.url}/metrics").text
            later = int(time.time()) + 5
            assert sites[0].bearing(provider.access_token(sub="1", groups=["readers"], iat=later)).ok
            # Rights that cannot be stored are not given.
            assert sites[0].bearing(provider.access_token(sub="1", groups=["operators"])).status_code >= 500


def test_the_portal_signs_on_and_comes_back_to_its_page(site):
    site.provider.enrol("9", preferred_username="inspector", groups=["readers"])
    with chromium() as browser:
        page = browser.new_page()
        page.set_default_timeout(PATIENCE_MS)
        complaints = collect_complaints(page)
        page.goto(f"{site.server.url}/#/search?q=drum")
        page.get_by_role("link", name="sign-on").click()
        page.locator("[name=subject]").fill("9")
        page.get_by_role("button", name="Go").click()
        page.get_by_role("link", name="Drum gear").wait_for()
        assert page.url == f"{site.server.url}/#/search?q=drum"
        assert "inspector" in page.locator("body").inner_text()
        assert complaints == []
