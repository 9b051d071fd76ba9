"""The manual holds together, and its first chapter works as it is written."""

import json
import os
import re
import subprocess
from pathlib import Path

from harness import ROOT, SHARED

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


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
        f"{page.name}: {target.name}#{anchor}"
        for page in PAGES
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_every_page_is_at_most_two_links_from_the_readme():
    chapters = {target for target, _ in links(PAGES[0]) if target in PAGES}
    reached = chapters | {target for chapter in chapters for target, _ in links(chapter)}
    assert [page.name for page in PAGES[1:] if page not in reached] == []


def test_getting_started_runs(serve, tmp_path):
    page = (ROOT / "docs/getting-started.md").read_text()
    _install_and_serve, *steps = re.findall(r"```sh\n(.*?)```", page, re.S)
    store = tmp_path / "plm-data"
    script = "".join(steps).replace("http://127.0.0.1:8080", serve(ROOT / "samples", "--data", store).url)
    script = script.replace("~/cad/gearbox", str(SHARED / "corpus/part21/as1-oc-214.stp"))
    (tmp_path / "samples").symlink_to(ROOT / "samples")
    (tmp_path / "plm").symlink_to(Path(os.environ["PLM"]).resolve())
    variables = {**os.environ, "PATH": f"{tmp_path}:{os.environ['PATH']}"}
    done = subprocess.run(
        ["sh", "-e", "-c", script], cwd=tmp_path, env=variables, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("<op:queryResponse") == 2
    assert "\nas1\n" in done.stdout
    products = json.loads(done.stdout.splitlines()[-1])
    assert [product["id"] for product in products["items"]] == ["HW-120"]
