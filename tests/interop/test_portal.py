"""The portal in headless Chromium, as its users see it. An error on the browser's console fails any test."""

import json
import re
import subprocess
from functools import cache
from html import escape

import pytest
from playwright.sync_api import expect

from harness import CORPUS, ROOT, Server, plm
from harness.browser import PATIENCE_MS, Neighbour, chromium, collect_complaints, expect_failure
from harness.portal import (
    CALLS,
    PASSWORD,
    add_user,
    button,
    download,
    drop,
    expect_fit_and_accessible,
    find,
    link,
    load,
    log_in,
    part21,
    press,
    product,
    region,
    riveted_wing,
    rows,
    selected,
    spot_of,
    written,
)

expect.set_options(timeout=PATIENCE_MS)

SAMPLES, AS1 = ROOT / "samples", CORPUS / "part21/as1-oc-214.stp"
MARKUP = "<img src=x onerror=alert(1)>"
PARTNER = "https://plm.castors.example/#/search?q="
USERS = {"lead": ["--admin"], "crane-maker": ["--grant", "crane=owner"], "rival": ["--grant", "rival=owner"]}


@pytest.fixture(scope="module")
def profile():
    """All tests share one tab, since starting another costs more than most tests do."""
    with chromium() as browser:
        page = browser.new_context().new_page()
        page.set_default_timeout(PATIENCE_MS)
        page.complaints = collect_complaints(page)
        yield page.context


@pytest.fixture(scope="module")
def neighbour():
    with Neighbour() as neighbour:
        yield neighbour


@pytest.fixture(scope="module")
def open_site(serve_for_module, tmp_path_factory):
    """A server with no users: the samples, a public file, and an assembly with 10,000 children."""
    wide = tmp_path_factory.mktemp("wide") / "wide.stp"
    wide.write_text(riveted_wing(10_000))
    return serve_for_module(SAMPLES, AS1, wide).url


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A server with users, and two suppliers who each have a project."""
    folder = tmp_path_factory.mktemp("site")
    (folder / "plm.toml").write_text(f'[api.partners]\n"castors.example" = "{PARTNER}{{id}}"\n')
    plm("import", SAMPLES / "gantry.stpx", SAMPLES / "trolley-drawing.stp", "--project", "crane", cwd=folder)
    plm("import", SAMPLES / "winch.stp", "--project", "rival", cwd=folder)
    for name, flags in USERS.items():
        add_user(folder, name, *flags)
    with Server(folder, "--config", "plm.toml") as server:
        yield server.url


@pytest.fixture(scope="module")
def cookies_of(profile, site):
    @cache
    def cookies(user):
        profile.clear_cookies()
        login = {"user": user, "password": PASSWORD}
        assert profile.request.post(f"{site}/api/v1/session", data=login).ok
        return profile.cookies()

    return cookies


@pytest.fixture
def visit(profile, request):
    """`visit(URL, USER)` loads the portal anew, logged in if it has a user."""
    page = profile.pages[0]

    def start(url, user=None, scheme="light", width=1280):
        return load(page, url, request.getfixturevalue("cookies_of")(user) if user else [], scheme, width)

    yield start
    profile.set_offline(False)
    page.unroute_all()
    complaints, page.complaints[:] = list(page.complaints), []
    assert complaints == []


def test_a_new_user_sees_products_changes_and_urls_and_is_told_how_to_write(visit, open_site):
    page = visit(open_site)
    expect(link(page, "Hand winch").locator("canvas")).to_be_visible()
    expect(region(page, "Open changes")).to_contain_text("ECR-21")
    expect(region(page, "Open changes")).not_to_contain_text("ECR-17")
    for path in (
        "PLM_connection_factory?wsdl",
        "PLM_connection",
        "PLM_extension?wsdl",
        "api/v1/openapi.json",
    ):
        expect(page.get_by_text(f"{open_site}/{path}", exact=True)).to_be_visible()
    link(page, "Hand winch").click()
    page.get_by_role("link", name="Subscribe", exact=True).click()
    expect(page.locator("main")).to_contain_text(re.compile("To subscribe.*plm user add"))
    link(page, "Import").click()
    expect(page.locator("main")).to_contain_text(re.compile("To import.*plm user add"))


def test_search_finds_ids_names_and_aliases_as_one_types(visit, open_site):
    page = visit(open_site)
    expect(link(page, "Hand winch")).to_be_visible()
    press(page, "/")
    page.keyboard.type("sc-160")
    expect(page.get_by_role("option")).to_have_text([re.compile("GC-224 Swivel castor.*SC-160-B")])
    press(page, "ArrowDown", "Enter")
    expect(region(page, "Aliases")).to_contain_text("Castor makers")
    page.get_by_role("combobox", name="Search").fill("pawl")
    press(page, "Enter")
    page.wait_for_url("**/search?q=pawl")
    page.reload()
    expect(link(page, "HW-132 Pawl spring")).to_be_visible()
    link(page, "DWG-131").click()
    assert download(page, link(page, "Download"))[1] == (SAMPLES / "drawings/pawl-b.svg").read_text()
    page.get_by_role("combobox", name="Search").fill("no such thing")
    expect(page.get_by_text("Nothing matches")).to_be_visible()


def test_the_tree_works_by_pointer_and_keys_and_its_selection_is_in_the_url(visit, open_site):
    page = visit(open_site)
    find(page, "GC-200")
    rows(page, "Trolley").locator(".twisty").click()
    carriage = rows(page, "Carriage")
    expect(carriage).to_have_attribute("aria-level", "3")
    expect(carriage).to_contain_text(re.compile("version B.*quantity 1.*in review"))
    expect(carriage.get_by_role("img", name="open change")).to_be_visible()
    expect(rows(page, "Beam").locator(".swatch")).to_have_css("background-color", "rgb(245, 179, 30)")
    expect(rows(page, "Beam").get_by_role("img")).to_have_count(0)

    press(page, "Home", "ArrowDown", "ArrowDown", "ArrowRight")
    expect(selected(page)).to_have_attribute("aria-expanded", "true")
    press(page, "ArrowRight")
    expect(selected(page)).to_contain_text("front leg")
    press(page, "ArrowLeft", "ArrowLeft")
    expect(rows(page, "front leg")).to_have_count(0)
    press(page, "End")
    expect(selected(page)).to_contain_text("right stop")
    press(page, "h")
    expect(selected(page)).to_contain_text("Hook block")
    expect(page.get_by_role("tree")).to_have_attribute(
        "aria-activedescendant", selected(page).get_attribute("id")
    )

    page.wait_for_url(re.compile(r"at=[\w-]+\.[\w-]+$"))
    expect(selected(visit(page.url))).to_contain_text("Hook block")
    page.get_by_role("tree").press("Enter")
    expect(page.get_by_role("heading", level=1)).to_have_text("Hook block GC-234")
    page.go_back()
    expect(selected(page)).to_contain_text("Hook block")


def test_of_ten_thousand_children_only_those_in_sight_are_loaded_and_drawn(visit, open_site):
    page = visit(open_site)
    levels = []
    page.on("request", lambda request: "/children" in request.url and levels.append(request.url))
    find(page, "WING")
    page.get_by_role("tree").press("End")
    expect(selected(page)).to_contain_text("no. 10000")
    expect(selected(page)).to_be_in_viewport()
    expect(selected(page)).to_have_attribute("aria-posinset", "10000")
    page.get_by_role("tree").evaluate("tree => tree.scrollTop = tree.scrollHeight * 0.525")
    expect(rows(page, "no. 5255")).to_be_in_viewport()
    assert rows(page).count() < 50
    assert len(levels) == 3
    expect(page.get_by_text("Nothing to draw")).to_be_visible()


def test_filters_narrow_the_tree_the_bill_and_the_export(visit, open_site):
    page = visit(open_site)
    find(page, "GC-200")
    expect(rows(page, "End stop")).to_have_count(2)
    page.get_by_label("Serial number").fill("99")
    expect(rows(page)).to_have_count(5)
    page.get_by_label("Configuration").select_option("GC-FIXED")
    page.wait_for_url("**GC-FIXED*")
    page.reload()
    rows(page, "left frame").locator(".twisty").click()
    expect(rows(page, "Floor foot")).to_have_count(2)
    expect(rows(page, re.compile("castor|End stop"))).to_have_count(0)

    page.get_by_role("link", name="Bill of materials").click()
    expect(page.get_by_role("row", name="Floor foot").get_by_role("cell").nth(2)).to_have_text("4")
    page.get_by_label("Date").fill("2026-01-01")
    page.wait_for_url("**date=2026-01-01*")
    expect(page.get_by_role("row", name="Leg")).to_be_visible()
    expect(page.get_by_role("row", name="Floor foot")).to_have_count(0)
    page.get_by_text("Export", exact=True).click()
    name, table = download(page, link(page, "CSV"))
    assert name.endswith(".csv") and "GC-221" in table and "GC-225" not in table
    page.get_by_text("Export", exact=True).click()
    assert download(page, link(page, "Part 21"))[1].startswith("ISO-10303-21;")


def test_the_picture_turns_and_a_click_selects_and_shows_the_neighbours(visit, open_site):
    page = visit(open_site)
    find(page, "GC-200")
    picture, yellow = page.get_by_role("application"), "r > 150 && g > 0.65 * r && b < 60"
    first = spot_of(page, yellow)
    picture.press("ArrowRight")
    page.wait_for_timeout(50)
    turned = spot_of(page, yellow)
    picture.drag_to(picture, source_position={"x": 200, "y": 50}, target_position={"x": 260, "y": 70})
    page.wait_for_timeout(50)
    assert first != turned != spot_of(page, yellow)
    expect(selected(page)).to_contain_text("Gantry crane")

    picture.click(position=spot_of(page, yellow))
    expect(selected(page)).to_contain_text("Beam")
    spot_of(page, "r < 30 && g > 140 && b > 160")
    near = region(page, "Selection").get_by_role("button")
    expect(near).to_have_text(["GC-223 Head block"] * 2 + ["GC-231 Carriage"] + ["GC-240 End stop"] * 2)
    near.nth(2).click()
    expect(selected(page)).to_contain_text("Carriage")


def test_the_neighbours_in_a_public_file_are_those_of_the_design_space(visit, open_site, imported):
    page = visit(open_site)
    find(page, "as1")
    rows(page, "rod-assembly").locator(".twisty").click()
    page.get_by_role("treeitem").get_by_text("rod", exact=True).click()
    [space] = json.loads(plm("space", "as1", "--part", "rod", "--json", cwd=imported(AS1)))
    near = region(page, "Selection").get_by_role("button")
    expect(near).to_have_count(4)
    assert sorted(near.all_text_contents()) == sorted(part["id"] for part in space["found"])


def test_a_change_leads_to_its_parts_their_versions_and_their_uses(visit, open_site):
    page = visit(open_site)
    link(page, "ECR-21").click()
    course = page.get_by_role("group", name="The course of the change")
    expect(course.locator("strong")).to_contain_text(["OBS-4", "ECR-21", "ECO-12", "ACT-12.1", "GC-231"])
    expect(course.locator(".line")).to_have_count(10)
    expect(region(page, "Impact")).to_contain_text(re.compile("Assemblies above them.*Trolley.*DWG-231"))

    region(page, "Before and after").get_by_role("listitem").filter(has_text="GC-200").get_by_role(
        "link"
    ).click()
    expect(page.get_by_role("row", name="End stop")).to_contain_text(re.compile("Added.*× 2"))
    page.get_by_label("Old version").select_option(label="Version B")
    expect(page.get_by_text("The structures are the same")).to_be_visible()
    page.go_back()
    page.reload()
    expect(page.get_by_role("row", name="Carriage")).to_contain_text(["Version changed", "Shape changed"])

    page.go_back()
    link(course, "GC-231 B").click()
    expect(region(page, "Properties")).to_contain_text("9.2 kg")
    expect(region(page, "Approvals")).to_contain_text("in review")
    name, drawing = download(page, link(region(page, "Documents"), "carriage-b.svg"))
    assert name.endswith("carriage-b.svg") and drawing == (SAMPLES / "drawings/carriage-b.svg").read_text()
    page.get_by_label("Version", exact=True).select_option(label="Version A")
    expect(region(page, "Dates")).to_contain_text("2025-09-01")
    link(page, "Where used").click()
    expect(page.get_by_role("group").locator("strong")).to_have_text(["GC-231", "GC-230", "GC-200"])


def test_the_console_shows_request_reply_and_a_curl_command_that_works(visit, open_site):
    page = visit(f"{open_site}/#/console?id=GC-231")
    reply = region(page, "Reply")
    for example, answer in {
        "Versions": "Two wheels",
        "Structure": "Item_version",
        "Where used": "Gantry crane",
        "Properties": "kilogram",
        "XPath": "Pawl",
        "Changes": "ECO-12",
    }.items():
        page.get_by_label("Examples").get_by_role("link", name=example).click()
        expect(reply).to_contain_text(re.compile(f"HTTP 200.*{answer}", re.S))
    request = page.get_by_role("textbox", name="Request")
    request.fill(request.input_value().replace("<Id>GC-231", "<!-- it's $(this) --><Id>HW-131"))
    button(page, "Send").click()
    expect(reply).to_contain_text("ECO-9")
    command = region(page, "The same call with curl").locator("pre").text_content()
    assert "ECO-9" in subprocess.run(["sh", "-c", command], capture_output=True, text=True, check=True).stdout
    page.reload()
    expect(reply).to_contain_text("Not sent yet")
    assert "HW-131" in request.input_value()


def test_a_failure_says_what_to_do(visit, open_site):
    page = visit(f"{open_site}/#/parts/nothing-1")
    expect(page.get_by_role("alert")).to_contain_text("Search for it")
    expect_failure(page.complaints, 404)
    page.context.set_offline(True)
    link(page, "Changes").click()
    expect(page.get_by_role("alert")).to_contain_text("Check your connection")
    page.context.set_offline(False)
    button(page, "Try again").click()
    expect(link(page, "ECR-21")).to_be_visible()
    page.complaints[:] = [text for text in page.complaints if "ERR_INTERNET_DISCONNECTED" not in text]


@pytest.mark.parametrize(("scheme", "width"), [("light", 1280), ("dark", 360)])
def test_the_pages_fit_the_screen_and_pass_the_rules_of_accessibility(visit, open_site, scheme, width):
    page = visit(open_site, scheme=scheme, width=width)
    for name in (None, "Gantry crane", "Details", "ACT-12.2", "Compare", "Console"):
        if name:
            link(page, name).click()
        expect_fit_and_accessible(page, width)


def test_a_link_survives_the_login_and_the_end_of_the_session(visit, site):
    page = visit(f"{site}/#/search?q=castor")
    log_in(page, "crane-maker", "a wrong password")
    expect(page.get_by_role("alert")).to_contain_text("try again")
    expect_failure(page.complaints, 401)
    log_in(page, "crane-maker")
    link(page, "Swivel castor").click()
    expect(link(page, "Open at Castor makers")).to_have_attribute("href", f"{PARTNER}SC-160-B")
    [cookie] = page.context.cookies()
    assert cookie["httpOnly"] and cookie["sameSite"] in ("Lax", "Strict")

    button(page, "Log out").click()
    expect(button(page, "Log in")).to_be_visible()
    expect(button(load(page, site, [cookie], "light", 1280), "Log in")).to_be_visible()


def test_the_login_offers_single_sign_on_if_the_server_has_it(visit, site):
    page = visit(f"{site}/#/changes?show=closed")
    expect(button(page, "Log in")).to_be_visible()
    expect(link(page, "sign-on")).to_have_count(0)
    session = page.request.get(f"{site}/api/v1/session").json() | {"sign_on_url": f"{site}/sign-on"}
    page.route("**/api/v1/session", lambda route: route.fulfill(json=session))
    page.reload()
    expect(link(page, "sign-on")).to_have_attribute(
        "href", f"{site}/sign-on?next=%2F%23%2Fchanges%3Fshow%3Dclosed"
    )


def test_an_expired_session_leads_to_the_login_and_keeps_the_view(visit, site):
    page = visit(f"{site}/#/import", "rival")
    expect(button(page, "Choose files")).to_be_visible()
    page.context.clear_cookies()
    link(page, "Changes").click()
    expect(button(page, "Log in")).to_be_visible()
    assert page.url == f"{site}/#/changes"
    expect_failure(page.complaints, 401)


def test_a_second_supplier_sees_nothing_of_the_first(visit, site):
    first = visit(site, "crane-maker")
    find(first, "GC-231")
    drawing = link(region(first, "Documents"), "carriage-b.svg").get_attribute("href")
    urls = [first.url]
    link(first, "ACT-12.1").click()
    first.wait_for_url("**/changes/*")
    urls.append(first.url)

    page = visit(site, "rival")
    expect(link(page, "Hand winch")).to_be_visible()
    expect(region(page, "Open changes")).to_contain_text("Nothing is being changed")
    expect(page.locator("main")).not_to_contain_text("GC-")
    page.get_by_role("combobox", name="Search").fill("GC-")
    expect(page.get_by_text("Nothing matches")).to_be_visible()
    page.goto(f"{site}/#/console?id=*")
    expect(region(page, "Reply")).to_contain_text("HW-100")
    expect(region(page, "Reply")).not_to_contain_text("GC-")
    assert page.request.get(f"{site}/{drawing}").status == 404
    for url in urls:
        page = visit(url, "rival")
        expect(page.get_by_role("alert")).to_contain_text("Not found")
        expect_failure(page.complaints, 404)


def test_dropped_files_are_imported_and_a_subscription_tells_of_the_next_import(visit, site, tmp_path):
    page = visit(f"{site}/#/import", "crane-maker")
    drop(page, written(tmp_path / "broken.stp", "ISO-10303-21;HEADER;"))
    button(page, "Import").click()
    expect(page.get_by_role("alert")).to_contain_text("broken.stp")
    expect_failure(page.complaints, 400)
    button(page, "Remove broken.stp").click()

    drop(page, written(tmp_path / "shackle.stp", part21(product(10, "SH-1", "Shackle"))))
    button(page, "Check only").click()
    expect(page.get_by_text("Nothing was stored")).to_be_visible()
    button(page, "Import").click()
    expect(page.get_by_text("Imported.")).to_be_visible()
    expect(page.get_by_role("row", name="Items").get_by_role("cell")).to_have_text(
        ["Items", "1", "0", "0", "0"]
    )
    find(page, "shackle")
    button(page, "Subscribe").click()
    expect(button(page, "Subscribed")).to_be_visible()

    link(page, "Import").click()
    drop(page, written(tmp_path / "shackle.stp", part21(product(10, "SH-1", "Shackle", "Forged"))))
    button(page, "Import").click()
    button(page, "Import as shown").click()
    expect(page.get_by_text("Imported.")).to_be_visible()
    link(page, "Subscriptions").click()
    expect(region(page, "Changed")).to_contain_text(re.compile("SH-1.*Properties"))
    page.get_by_role("button", name="Mark as seen").click()
    expect(region(page, "Unchanged")).to_contain_text("SH-1")
    page.get_by_role("button", name="Unsubscribe").click()
    expect(page.get_by_text("You watch nothing yet")).to_be_visible()


def test_markup_in_names_descriptions_and_file_names_stays_text(visit, site, tmp_path):
    def expect_text(locator, text=MARKUP):
        expect(locator).to_contain_text(text)
        expect(page.locator("img[src=x]")).to_have_count(0)

    page = visit(f"{site}/#/import", "lead")
    crank = (SAMPLES / "crank.stpx").read_text().replace("HW-", "XS-").replace("Crank arm", escape(MARKUP))
    described = part21(product(10, "XS-1", f"name {MARKUP}", f"description {MARKUP}"))
    drop(page, written(tmp_path / f"file {MARKUP}.stp", described), written(tmp_path / "crank.stpx", crank))
    expect_text(page.get_by_label("Chosen files"))
    page.get_by_label("Project").fill("markup")
    button(page, "Import").click()
    expect_text(region(page, f"file {MARKUP}.stp"))
    page.get_by_role("combobox", name="Search").fill("name <img")
    expect_text(page.get_by_role("listbox").get_by_role("option"))
    press(page, "ArrowDown", "Enter")
    expect_text(page.get_by_role("heading", level=1), f"name {MARKUP}")
    expect_text(page.locator(".heading"), f"description {MARKUP}")
    expect_text(region(page, "Documents"), f"file {MARKUP}.stp")
    find(page, "XS-140")
    expect_text(rows(page, "XS-141"))
    rows(page, "XS-141").dblclick()
    expect_text(page.get_by_role("heading", level=1))
    link(page, "Where used").click()
    expect_text(page.get_by_role("group", name="Where"))
    page.goto(f"{site}/#/console?id=XS-141")
    expect_text(region(page, "Reply"), "&lt;img src=x")


def test_a_page_of_another_origin_changes_nothing(visit, site, neighbour):
    """It differs only in its port, so the browser counts it as the same site and does send the cookie."""
    page = visit(neighbour.url, "rival")
    api = f"{site}/api/v1"
    uid = page.request.get(f"{api}/products").json()["items"][0]["item_uid"]
    with page.expect_response(f"{api}/imports") as imported:
        outcomes = page.evaluate(CALLS, [api, uid, part21(product(10, "PLANTED", ""))])
    assert imported.value.status == 403 and outcomes[1:] == ["rejected"] * 3
    assert page.request.get(f"{api}/search?q=PLANTED").json()["total"] == 0
    assert page.request.get(f"{api}/subscriptions").json()["total"] == 0
    with page.expect_console_message(lambda line: "frame-ancestors" in line.text):
        page.evaluate(
            "src => document.body.append(Object.assign(document.createElement('iframe'), { src }))", site
        )
    page.complaints.clear()


def test_behind_a_proxy_with_a_path_prefix_a_dropped_folder_fills_an_empty_store(
    visit, neighbour, tmp_path, monkeypatch
):
    public = neighbour.url + Neighbour.PREFIX
    monkeypatch.setenv("PLM_PUBLIC_URL", public)
    add_user(tmp_path, "lead", "--admin")
    with Server(tmp_path) as server:
        neighbour.upstream = server.url
        page = visit(f"{public}/")
        log_in(page, "lead")
        expect(link(page, f"{public}/PLM_connection_factory?wsdl")).to_be_visible()
        expect(page.get_by_text("No products yet")).to_be_visible()
        link(page, "Import").click()
        drop(page, SAMPLES)
        button(page, "Import").click()
        expect(region(page, "samples/winch.stp")).to_contain_text("0 conflicts, 0 warnings")
        find(page, "GC-231")
        button(page, "Subscribe").click()
        expect(button(page, "Subscribed")).to_be_visible()
        assert "DWG-231" in download(page, link(page, "carriage-b.svg"))[1]
        link(page, "Console").click()
        expect(region(page, "Reply")).to_contain_text("GC-200")
        expect(region(page, "The same call with curl")).to_contain_text(f"{public}/PLM_connection")
