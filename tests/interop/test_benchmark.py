"""The benchmark still runs. Nothing here judges a time."""

import json
import os
import subprocess
import sys

from harness import ROOT, plm


def run(script, *arguments):
    command = [sys.executable, ROOT / "benches" / script, *arguments]
    environment = os.environ | {"PYTHONPATH": str(ROOT / "tests/interop")}
    return subprocess.run(command, env=environment, check=True, stdout=subprocess.PIPE).stdout


def test_the_generator_repeats_its_structure(tmp_path):
    for name in ("first.stp", "second.stp"):
        run("generate.py", "changes", tmp_path / name, "--modules=1")
    assert (tmp_path / "first.stp").read_bytes() == (tmp_path / "second.stp").read_bytes()

    report = plm("import", "first.stp", cwd=tmp_path)
    assert "11112 added" in report and "0 not mapped" in report and "0 conflicts, 0 warnings" in report
    assert (tmp_path / "first.stp").read_text().count("NEXT_ASSEMBLY_USAGE_OCCURRENCE") == 21111
    assert (tmp_path / "first.stp").read_text().count("PRODUCT_RELATED_PRODUCT_CATEGORY('part'") == 11112


def test_a_part_gives_its_figures():
    [section] = json.loads(run("measure.py", "geometry", "--megabytes=1", "--json"))["sections"]
    assert (section["part"], section["failure"]) == ("geometry", None)
    peak = section["figures"][0]
    # No process fits in the size of so small a file.
    assert (peak["at_most"], peak["met"]) == (1, False)


def cost(*arguments):
    [section] = json.loads(run("measure.py", "cost", "--quick", "--json", *arguments))["sections"]
    assert section["failure"] is None
    return section["figures"][:-1]


def test_every_row_of_the_cost_is_measured_at_two_sizes():
    figures = cost("--row-seconds=300")
    assert all(figure["value"] > 0 for figure in figures)
    rows = {figure["name"].partition(":")[0] for figure in figures}
    assert {"export", "supplier", "grants", "folder", "links", "structure", "search", "dry-run"} < rows
    assert {figure["name"].partition(":")[0] for figure in figures if figure["at_most"]} == rows


def test_a_row_can_be_picked():
    assert [figure["name"].partition(":")[0] for figure in cost("--row=links")] == ["links"]
