"""The portal's history in headless Chromium: previews of imports, commits, undo, the past, and twins."""

import re

import pytest
from playwright.sync_api import expect

from harness import Server, plm
from harness.browser import PATIENCE_MS, chromium, collect_complaints, expect_failure
from harness.portal import (
    PASSWORD,
    add_user,
    assembly,
    button,
    download,
    drop,
    expect_fit_and_accessible,
    find,
    link,
    load,
    part21,
    press,
    product,
    region,
    rows,
    written,
)

expect.set_options(timeout=PATIENCE_MS)

MARKUP = "<img src=x onerror=alert(1)>"
FIRST = assembly("G-100 Gearbox", {"G-110": "Housing", "G-120": "Shaft", "G-130": "Pin", "G-140": "Cover"})
SECOND = assembly(
    "G-100 Gearbox", {"G-110": "Cast housing", "G-120": "Shaft", "G-140": "Cover", "G-150": MARKUP}
)
PUMP = assembly("P-200 Pump", {"G-110": "Housing", "P-210": "Impeller"})
USERS = {"lead": ["--admin"], "reader": ["--grant", "plant=view"], "rival": ["--grant", "rival=owner"]}


class Site:
    """A server with users, and one tab. Commit 1 has loaded the first gearbox into the project plant."""

    def __init__(self, url, folder, page):
        self.url, self.folder, self.page = url, folder, page

    def visit(self, path, user="lead", scheme="light", width=1280):
        context = self.page.context
        self.page.goto("about:blank")
        context.clear_cookies()
        login = {"user": user, "password": PASSWORD}
        assert context.request.post(f"{self.url}/api/v1/session", data=login).ok
        return load(self.page, f"{self.url}/#/{path}", context.cookies(), scheme, width)

    def store(self, name, text, project="plant"):
        """Imports a file beside the page, as the user who is logged in."""
        file = {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
        reply = self.page.request.post(
            f"{self.url}/api/v1/imports?project={project}", multipart={"file": file}
        )
        assert reply.ok, reply.text()

    def choose(self, name, text, project="plant"):
        expect(button(self.page, "Choose files")).to_be_visible()
        drop(self.page, written(self.folder / name, text))
        self.page.get_by_label("Project").fill(project)

    def commits(self):
        return len(self.page.request.get(f"{self.url}/api/v1/commits").json()["items"])


@pytest.fixture(scope="module")
def tab():
    with chromium() as browser:
        page = browser.new_context(timezone_id="UTC").new_page()
        page.set_default_timeout(PATIENCE_MS)
        page.complaints = collect_complaints(page)
        yield page


@pytest.fixture(scope="module")
def users(tmp_path_factory):
    """Hashing passwords is slow, so all stores get the same file of users."""
    folder = tmp_path_factory.mktemp("users")
    for name, flags in USERS.items():
        add_user(folder, name, *flags)
    return (folder / "plm-data/users.toml").read_text()


@pytest.fixture
def site(tab, users, tmp_path):
    plm("import", written(tmp_path / "gearbox.stp", FIRST), "--project", "plant", cwd=tmp_path)
    (tmp_path / "plm-data/users.toml").write_text(users)
    with Server(tmp_path) as server:
        yield Site(server.url, tmp_path, tab)
        tab.goto("about:blank")
    complaints, tab.complaints[:] = list(tab.complaints), []
    assert complaints == []


@pytest.fixture
def revised(site):
    """Commit 2 has revised the gearbox."""
    site.visit("")
    site.store("gearbox-v2.stp", SECOND)
    return site


def banner(page):
    return page.get_by_role("complementary", name="The past")


def cells(place, row):
    return place.get_by_role("row", name=row).get_by_role("cell")


def test_an_import_that_changes_stored_parts_is_previewed_and_waits_for_an_answer(site):
    page = site.visit("import")
    site.store("pump.stp", PUMP)
    site.choose("gearbox-v2.stp", SECOND)
    button(page, "Import").click()
    expect(region(page, "Preview")).to_contain_text("changes stored data")
    expect(region(page, "Products")).to_contain_text(re.compile("G-100 Gearbox.*Changed"))
    changed = region(page, "Parts changed")
    expect(cells(changed, "Name Housing")).to_have_text(["Name", "Housing", "Cast housing"])
    expect(changed).to_contain_text("Also used by P-200 Pump")
    expect(region(page, "Parts added")).to_contain_text(f"G-150 {MARKUP}")
    expect(region(page, "Parts removed")).to_contain_text("G-130 Pin")
    expect(region(page, "Other products that use a changed part")).to_contain_text("P-200")
    button(page, "Cancel").click()
    expect(region(page, "Preview")).to_have_count(0)

    button(page, "Import").click()
    expect(region(page, "Preview")).to_be_visible()
    page.get_by_label("If a stored version differs").select_option(label="Make a next version")
    expect(region(page, "Preview")).to_have_count(0)
    button(page, "Import").click()
    expect(region(page, "Products")).to_contain_text("New version")
    assert site.commits() == 2
    button(page, "Import as shown").click()
    page.wait_for_url("**/commits/3")
    expect(region(page, "Affected products")).to_contain_text("G-100")


def test_a_preview_that_another_commit_has_outdated_is_shown_anew(site):
    page = site.visit("import")
    site.choose("gearbox-v2.stp", SECOND)
    button(page, "Import").click()
    expect(region(page, "Parts changed")).not_to_contain_text("Pump")
    site.store("pump.stp", PUMP)
    button(page, "Import as shown").click()
    expect(region(page, "Preview")).to_contain_text(re.compile("store has changed.*1 other product"))
    assert site.commits() == 2
    site.store("unrelated.stp", part21(product(10, "U-1", "Unrelated")))
    button(page, "Import as shown").click()
    page.wait_for_url("**/commits/4")


def test_new_things_are_imported_at_once_and_the_report_has_a_url(site):
    page = site.visit("import")
    expect(button(page, "Choose files")).to_be_visible()
    latin = site.folder / "valve.stp"
    latin.write_bytes(part21(product(10, "V-1", "Ventilgehäuse")).encode("latin-1"))
    drop(page, latin, written(site.folder / "bare.stp", part21()))
    page.get_by_label("Project").fill("valves")
    button(page, "Import").click()
    page.wait_for_url("**/commits/2")
    for _ in range(2):
        expect(page.locator("main")).to_contain_text("Imported. The data is in the new project “valves”")
        expect(region(page, "Warnings")).to_contain_text("name its encoding")
        expect(region(page, "Files with no product data")).to_contain_text("bare.stp")
        expect(page.locator("main")).not_to_contain_text("--")
        expect(button(page, "Undo…")).to_be_visible()
        page.reload()

    page = site.visit("commits/1", "reader")
    expect(region(page, "What it changed")).to_contain_text("G-130 Pin Added")
    expect(button(page, "Undo…")).to_have_count(0)
    for user, number in (("reader", 2), ("rival", 1)):
        expect(site.visit(f"commits/{number}", user).get_by_role("alert")).to_contain_text("Not found")
        expect_failure(page.complaints, 404)


def test_a_refusal_or_a_repeat_is_never_called_imported(site):
    page = site.visit("import")
    site.choose("gearbox-v2.stp", SECOND)
    page.get_by_label("If a stored version differs").select_option(label="Refuse the import")
    button(page, "Import").click()
    expect(page.get_by_role("alert")).to_contain_text(re.compile("Nothing was imported.*G-100"))
    expect(page.locator("main")).not_to_contain_text(re.compile("--|Imported"))
    expect_failure(page.complaints, 400)

    page = site.visit("import")
    site.choose("copy.stp", FIRST)
    button(page, "Import").click()
    expect(page.get_by_text("Nothing was imported. All of it is stored already")).to_be_visible()
    assert site.commits() == 1


def test_undo_previews_and_asks_and_a_refusal_leads_to_the_later_commit(revised):
    page = revised.visit("commits")
    expect(page.locator("main").get_by_role("listitem")).to_have_text(
        [re.compile(r"Commit 2 .*G-100.*\d\d:\d\d UTC · lead · plant"), re.compile("Commit 1 .*operator")]
    )
    link(page, "Commit 1").click()
    button(page, "Undo…").click()
    undo = region(page, "Undo")
    expect(undo.get_by_role("alert")).to_contain_text("Later commits depend on this one")
    expect_failure(page.complaints, 409)
    link(undo, "Commit 2").click()
    expect(cells(page, "Name Housing")).to_have_text(["Name", "Housing", "Cast housing"])
    button(page, "Undo…").click()
    expect(undo).to_contain_text(re.compile("G-130 Comes back.*G-150 Is removed"))
    press(page, "Escape")
    expect(undo).to_be_hidden()
    assert revised.commits() == 2
    press(page, "Enter")
    button(page, "Undo commit 2").click()
    page.wait_for_url("**/commits/3")
    expect(cells(page, "Name Cast housing")).to_have_text(["Name", "Cast housing", "Housing"])
    find(page, "G-100")
    expect(rows(page, "G-130")).to_be_visible()


def test_long_lists_of_commits_and_of_parts_grow_a_page_at_a_time(site):
    site.visit("")
    for n in range(50):
        site.store(f"{n}.stp", part21(product(10, f"N-{n}", "")))
    site.store("wide.stp", assembly("W Wide", {f"W-{n:03}": "" for n in range(120)}))
    page = site.visit("commits")
    expect(page.locator("main").get_by_role("listitem")).to_have_count(50)
    button(page, "Show older commits").click()
    expect(page.locator("main").get_by_role("listitem")).to_have_count(52)
    expect(button(page, "Show older commits")).to_be_hidden()
    link(page, "Commit 52").click()
    page.get_by_role("button", name="Show more").click()
    expect(link(page, "W-119")).to_be_visible()


def test_a_parts_history_leads_to_a_comparison_with_now(revised):
    page = revised.visit("", "reader")
    find(page, "G-100")
    link(page, "History").click()
    expect(cells(page.get_by_role("listitem").filter(has_text="Commit 2"), "G-130")).to_have_text(
        [re.compile("Uses G-130"), "G-130@A × 1", "–"]
    )
    link(page.get_by_role("listitem").filter(has_text="Commit 1"), "Compare with now").click()
    differences = region(page, "Differences in structure")
    expect(differences.get_by_role("columnheader")).to_contain_text(["As of commit 1", "Now"])
    expect(cells(differences, "G-130")).to_contain_text(["Removed", "× 1", "–"])
    expect(cells(differences, "G-110")).to_contain_text(["Name changed", "Housing", "Cast housing"])
    link(region(page, "Old side"), "G-100").click()
    expect(rows(page, "G-130")).to_be_visible()


def test_the_past_stays_through_links_reload_search_export_and_download(revised):
    page = revised.visit("")
    find(page, "G-100")
    link(page, "History").click()
    link(page.get_by_role("listitem").filter(has_text="Commit 1"), "View as of then").click()
    expect(banner(page)).to_contain_text(re.compile(r"As of commit 1 of \d{4}-\d\d-\d\d \d\d:\d\d UTC"))
    page.reload()
    expect(rows(page, "G-130")).to_be_visible()
    page.get_by_text("Export", exact=True).click()
    table = download(page, link(page, "CSV"))[1]
    assert "G-130" in table and "G-150" not in table
    link(page, "Details").click()
    assert download(page, link(page, "Download"))[1] == FIRST
    expect(button(page, "Subscribe")).to_have_count(0)
    find(page, "Pin")
    expect(page.get_by_role("heading", level=1)).to_have_text("Pin G-130")

    expect(page.get_by_label("Main").get_by_role("link")).to_have_text(["Products", "Changes", "Commits"])
    for name in ("Where used", "Changes", "plm-services", "Commits", "Commit 2"):
        link(page, name).click()
        expect(page.locator("[aria-busy], .loading")).to_have_count(0)
        expect(banner(page)).to_be_visible()
        assert "as_of=1" in page.url
    expect(page.get_by_role("heading", level=1)).to_have_text("Commit 2")
    expect(button(page, "Undo…")).to_have_count(0)
    link(page, "Back to the present").click()
    expect(button(page, "Undo…")).to_be_visible()
    expect(banner(page)).to_be_hidden()
    for path in ("import", "console", "subscriptions"):
        page.goto(f"{revised.url}/#/{path}?as_of=1")
        expect(page.get_by_role("heading", level=1)).to_have_text("The past cannot be changed")


def test_a_time_is_shown_with_its_commit_and_a_wrong_one_has_a_way_back(revised):
    page = revised.visit("commits")
    page.get_by_label("Time").fill("2001-02-03T04:05")
    button(page, "View as of then").click()
    expect(banner(page)).to_contain_text("As of 2001-02-03 04:05 UTC, before anything was stored")
    expect(page.get_by_text("There were none at that time")).to_be_visible()
    page.goto(f"{revised.url}/#/?as_of=2999-01-01")
    expect(banner(page)).to_contain_text("the end of 2999-01-01 UTC, after commit 2")
    page = revised.visit("search?q=G&as_of=99")
    expect(page.get_by_role("alert")).to_contain_text("no commit 99")
    link(page, "Back to the present").click()
    expect(link(page, "G-100")).to_be_visible()
    expect_failure(page.complaints, 400)


def test_twins_show_their_source_and_date_to_those_who_see_both(site):
    site.visit("")
    for name, date, part in (("mill.stp", "2024-05-01", "M"), ("lathe.stp", "2025-06-02", "L")):
        parts = {f"{part}-{n}": "" for n in range(3)}
        site.store(name, assembly("Assem1 Assembly", parts, f"{date}T12:00:00"))
    site.store("theirs.stp", assembly("G-100 Gearbox", {"R-1": "Rotor"}, "2023-01-01T12:00:00"), "rival")
    origins = ["From mill.stp of 2024-05-01 12:00 UTC", "From lathe.stp of 2025-06-02 12:00 UTC"]
    page = site.visit("", "reader")
    expect(page.get_by_role("link", name="Assem1")).to_contain_text(origins)
    expect(link(page, "Gearbox")).not_to_contain_text("project")
    page.get_by_role("combobox", name="Search").fill("assem1")
    expect(page.get_by_role("listbox").get_by_role("option")).to_contain_text(origins)
    press(page, "ArrowDown", "Enter")
    expect(page.locator("main")).to_contain_text(f"{origins[0]}, in project plant. Another part has")
    link(page, "See all with this id").click()
    expect(page.locator("main").get_by_role("listitem")).to_contain_text(origins)
    expect(site.visit("").get_by_role("link", name="Gearbox")).to_contain_text(["plant", "rival"])


@pytest.mark.parametrize(("scheme", "width"), [("light", 1280), ("dark", 360)])
def test_the_pages_of_history_fit_the_screen_and_pass_the_rules_of_accessibility(site, scheme, width):
    page = site.visit("import", scheme=scheme, width=width)
    site.choose("gearbox-v2.stp", SECOND)
    for control, sign in (
        (button(page, "Import"), "Parts changed"),
        (button(page, "Import as shown"), "What it changed"),
        (button(page, "Undo…"), "Comes back"),
        (link(page, "Commits"), "Every change to the store"),
        (link(page, "Commit 1"), "What it changed"),
        (link(page, "G-100 Gearbox"), "Bill of materials"),
        (link(page, "History"), "View as of then"),
        (link(page, "View as of then"), "You are viewing the past"),
        (link(page, "Compare with now"), "Differences in structure"),
    ):
        control.click()
        expect(page.get_by_text(sign).first).to_be_visible()
        expect_fit_and_accessible(page, width)
