"""The manual holds together, and its guide works as it is written."""

import json
import os
import re

import pytest

from harness import ROOT, SHARED, guide, plm

PAGES = [
    ROOT / "README.md",
    ROOT / "CONTRIBUTING.md",
    ROOT / "benches/README.md",
    ROOT / "examples/README.md",
    *sorted(ROOT.glob("docs/**/*.md")),
]
GUIDE = {page.name for page in ROOT.glob("docs/guide/*.md")}
# These need more than a folder, and have a test each.
SPECIAL = {"getting-started.md", "production.md", "cluster.md"}
CODE = ["benches", "build", "config", "conformance", "examples", "portal", "samples", "src", "tests", "xsd"]


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.S | re.M)


def links(page):
    """The file and the anchor of each relative link."""
    for link in re.findall(r"\]\((?!\w+:)([^)]+)\)", prose(page)):
        path, _, anchor = link.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_to_its_file_and_heading():
    broken = [
        f"{page.relative_to(ROOT)}: {target.name}#{anchor}"
        for page in PAGES
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_every_page_that_the_code_names_exists():
    files = [file for folder in CODE for file in (ROOT / folder).rglob("*") if file.is_file()]
    named = [
        (str(file.relative_to(ROOT)), page)
        for file in files
        if "__pycache__" not in file.parts
        for page in re.findall(r"\bdocs/[\w/-]+\.md", file.read_text(errors="replace"))
    ]
    assert named
    assert [(file, page) for file, page in named if not (ROOT / page).exists()] == []


def test_every_page_is_at_most_two_links_from_the_readme():
    chapters = {target for target, _ in links(PAGES[0]) if target in PAGES}
    reached = chapters | {target for chapter in chapters for target, _ in links(chapter)}
    assert [page.name for page in PAGES[1:] if page not in reached] == []


def test_the_index_lists_every_page():
    index = ROOT / "docs/README.md"
    assert set(ROOT.glob("docs/**/*.md")) - {target for target, _ in links(index)} == {index}


def test_the_guide_is_short_and_each_page_shows_what_its_commands_print():
    assert SPECIAL < GUIDE and len(GUIDE) <= 10
    for name in GUIDE:
        assert any(step.shown for step in guide.steps((ROOT / "docs/guide" / name).read_text())), name


@pytest.mark.parametrize("name", sorted(GUIDE - SPECIAL))
def test_a_page_of_the_guide_runs(name, tmp_path):
    assert guide.run(name, tmp_path)


def test_getting_started_runs(tmp_path):
    own_files = {"~/cad/gearbox": str(SHARED / "corpus/part21/as1-oc-214.stp")}
    printed = guide.run("getting-started.md", tmp_path, own_files)
    assert printed.count("<op:queryResponse") == 2
    assert "\nas1\n" in printed
    products = json.loads(printed.splitlines()[-1])
    assert [product["id"] for product in products["items"]] == ["HW-120"]


def test_the_page_on_production_runs(tmp_path):
    paths = {"target/release/plm": os.environ["PLM"], " /usr/": " root/usr/", " /etc/": " root/etc/"}
    guide.run("production.md", tmp_path, paths, before="plm serve")
    assert os.access(tmp_path / "root/usr/local/bin/plm", os.X_OK)
    assert (tmp_path / "root/usr/local/share/man/man1/plm.1").stat().st_size > 0


def test_the_page_on_several_servers_runs(postgres, tmp_path):
    first, second = postgres.new_database(), postgres.new_database()
    databases = {
        "postgres://plm@db.example.org/plm?sslmode=verify-full&sslrootcert=ca.pem": first,
        "postgres://plm@new.example.org/plm": second,
    }
    guide.run("cluster.md", tmp_path, databases)
    before, after = (plm("tree", "--json", "--store", url, cwd=tmp_path) for url in (first, second))
    assert "HW-100" in before and after == before
