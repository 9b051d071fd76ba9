"""Importing again, with the small cases and the two real exports of one product."""

import json
import shutil
from pathlib import Path

from lxml import etree

from harness import CORPUS, SHARED, Container, plm

CASES = SHARED / "cases/revisions"


def load(folder: Path, file: Path, name: str | None = None) -> dict:
    """Imports a file, or a copy of it under another name. Returns its part of the report."""
    if name:
        file = Path(shutil.copyfile(file, folder / name))
    report = json.loads(plm("import", file, "--json", cwd=folder))["sources"][0]
    assert "0 faults" in plm("check", cwd=folder)
    return report


def roots(folder: Path, *arguments: str) -> list[dict]:
    return json.loads(plm("tree", *arguments, "--json", cwd=folder))["roots"]


def ids_below(node: dict) -> list[str]:
    return sorted(part for child in node["children"] for part in [child["id"], *ids_below(child)])


def everything(folder: Path) -> Container:
    return Container(etree.fromstring(plm("query", "--xpath", "/", cwd=folder).encode()))


OLD_PARTS = ["B-6204"] * 2 + ["G-110", "G-120", "G-121"] + ["S-M8"] * 4
NEW_PARTS = ["B-6205"] * 2 + ["G-110", "G-120", "G-121"] + ["S-M8"] * 6


def test_a_second_export_updates_the_gearbox_and_the_first_is_in_the_history(tmp_path):
    load(tmp_path, CASES / "gearbox-1.stp")
    assert load(tmp_path, CASES / "gearbox-2.stp")["warnings"] == []
    assert [ids_below(root) for root in roots(tmp_path)] == [NEW_PARTS]
    assert everything(tmp_path).texts("Item[Id='G-110']/Name") == ["Housing, cast"]
    assert [ids_below(root) for root in roots(tmp_path, "--as-of", "1")] == [OLD_PARTS]


def test_version_b_over_the_file_of_a_gives_both(tmp_path):
    for version in "ab":
        load(tmp_path, CASES / f"gearbox-{version}.stp", "gearbox.stp")
    assert {root["version"]: ids_below(root) for root in roots(tmp_path)} == {"A": OLD_PARTS, "B": NEW_PARTS}
    stored = everything(tmp_path)
    assert (len(stored.xpath("Document")), len(stored.xpath("Document/Document_version"))) == (1, 2)


def test_a_pump_over_the_file_of_the_gearbox_gives_both(tmp_path):
    for name in ("gearbox-a.stp", "pump.stp"):
        load(tmp_path, CASES / name, "assembly.stp")
    assert {root["id"]: ids_below(root) for root in roots(tmp_path)} == {"G-100": OLD_PARTS, "P-1": ["P-2"]}


def test_two_boards_share_their_components(tmp_path):
    together = tmp_path / "together"
    together.mkdir()
    reports = [load(tmp_path, CASES / "two-boards" / name) for name in ("a.stp", "b.stp")]
    reports += json.loads(plm("import", CASES / "two-boards", "--json", cwd=together))["sources"]
    assert [(report["items"]["added"], report["warnings"]) for report in reports] == [(5, []), (1, [])] * 2


def test_a_board_and_its_copy_are_one(tmp_path):
    board = CORPUS / "part21/kicon_kicad.step"
    load(tmp_path, board)
    assert load(tmp_path, board, "copy.step")["skipped"]
    (tmp_path / "saved-again.step").write_bytes(board.read_bytes() + b"\n")
    report = load(tmp_path, tmp_path / "saved-again.step")
    assert (report["items"]["added"], report["conflicts"], len(roots(tmp_path))) == (0, 0, 1)


def test_a_drilled_beam_is_a_change(tmp_path):
    load(tmp_path, CASES / "same-box/plain.stp")
    assert load(tmp_path, CASES / "same-box/drilled.stp")["revises"] == "plain.stp"
    assert len(roots(tmp_path)) == 1
    assert "shape" in plm("diff", "beam", "beam", "--old", "as-of=1", cwd=tmp_path)


def test_parts_with_the_default_id_are_told_apart_by_their_files(tmp_path):
    assert [load(tmp_path, file)["warnings"] for file in sorted((CASES / "default-ids").iterdir())] == [
        [],
        [],
    ]
    assert [root["name"] for root in roots(tmp_path)] == ["knob", "lid"]


def test_turned_pegs_are_an_update_of_one_product(tmp_path):
    for name in ("old.stp", "new.stp"):
        report = load(tmp_path, CASES / "turned" / name)
    assert (report["revises"], report["items"]["added"], len(roots(tmp_path))) == ("old.stp", 0, 1)


def test_two_real_exports_are_one_product_whose_states_can_be_compared(tmp_path):
    for number in (1, 2):
        report = load(tmp_path, CORPUS / f"revisions/trolley-{number}.step")
    assert (report["items"]["added"], report["items"]["removed"], report["warnings"]) == (2, 2, [])
    assert [root["id"] for root in roots(tmp_path)] == ["Trolley Y2"]
    difference = plm("diff", "Trolley Y2", "Trolley Y2", "--old", "as-of=1", cwd=tmp_path)
    assert "Beam Short Y2" in difference and "DIN 7349 5.3" in difference
