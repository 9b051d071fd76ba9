"""Structure and identity over the public corpus, against the counts in expected.json."""

import json
import shutil
from pathlib import Path

import pytest
from lxml import etree

from harness import CORPUS, SHARED, Container, plm

EXPECTED = {
    name: answers["text"] for name, answers in json.loads((CORPUS / "expected.json").read_text()).items()
}
LINKED_SET = "part21/s1-c5-214"
# The members of the linked set are not counted one by one: each loads what it refers to.
FILES = sorted(name for name in EXPECTED if not name.startswith(LINKED_SET))


def load(folder: Path, *files: Path) -> list[dict]:
    return json.loads(plm("import", *files, "--json", cwd=folder))["sources"]


def tree(folder: Path) -> dict:
    return json.loads(plm("tree", "--json", cwd=folder))


def select(folder: Path, expression: str) -> Container:
    """The reply has been validated against the reference schema, and has no dangling reference."""
    return Container(etree.fromstring(plm("query", "--xpath", expression, cwd=folder).encode()))


def shape(node: dict) -> tuple:
    """What a structure is, whatever its uids and the order of its children."""
    return (
        node["id"],
        node["version"].strip(),
        node["quantity"],
        tuple(sorted(map(shape, node["children"]))),
    )


def totals(folder: Path) -> tuple[int, int, int]:
    whole = tree(folder)
    return whole["items"], whole["usages"], whole["leaves"]


@pytest.fixture(scope="module")
def alone(imported):
    """For each file, a folder whose store holds only that file."""
    return {name: imported(CORPUS / name) for name in [*FILES, LINKED_SET]}


@pytest.mark.parametrize("name", FILES)
def test_items_usages_and_leaves_are_those_of_the_text(alone, name):
    text = EXPECTED[name]
    assert select(alone[name], "/").texts("Item/Id") == sorted(
        product["id"] or "" for product in text["product_list"]
    )
    assert totals(alone[name]) == (text["products"], text["usage_links"], text["leaf_occurrences"])


def test_the_linked_set_is_one_structure_from_its_root_and_from_its_folder(alone, tmp_path):
    sources = load(tmp_path, CORPUS / LINKED_SET / "s1-c5-214.stp")
    assert [source["warnings"] for source in sources] == [[]]
    assert totals(tmp_path) == totals(alone[LINKED_SET]) == (13, 14, 11)
    assert [source["skipped"] for source in load(tmp_path, CORPUS / LINKED_SET)] == [True]


@pytest.mark.parametrize("name", [name for name in FILES if (CORPUS / name).stat().st_size < 1_000_000])
def test_a_changed_copy_and_another_product_at_its_path_leave_a_product_as_it_was(tmp_path, name):
    original, path = (CORPUS / name).read_bytes(), tmp_path / Path(name).name
    path.write_bytes(original)
    load(tmp_path, path)
    first = sorted(map(shape, tree(tmp_path)["roots"]))
    uids = select(tmp_path, "/").xpath("Item/@uid")

    # Nothing but the bytes has changed, so only the file's document does.
    path.write_bytes(original + b"\n")
    counts = load(tmp_path, path)[0]
    assert (counts["items"]["added"], counts["items"]["removed"], counts["conflicts"]) == (0, 0, 0)
    assert counts["objects"]["added"] - counts["objects"]["removed"] == 3

    shutil.copyfile(SHARED / "cases/revisions/pump.stp", path)
    load(tmp_path, path)
    path.write_bytes(original)
    load(tmp_path, path)
    roots = [root for root in tree(tmp_path)["roots"] if root["id"] != "P-1"]
    assert len(roots) == len(tree(tmp_path)["roots"]) - 1
    assert sorted(map(shape, roots)) == first
    assert select(tmp_path, "/").xpath("Item/@uid")[: len(uids)] == uids
    assert "0 faults" in plm("check", cwd=tmp_path)


@pytest.mark.parametrize("step", [1, -1], ids=["forwards", "backwards"])
def test_in_one_store_each_file_keeps_its_structure_and_a_second_import_changes_nothing(
    alone, tmp_path, step
):
    names = [*FILES, LINKED_SET][::step]
    examples = sorted((CORPUS / "usage-guide").iterdir())[::step]
    files = [*(CORPUS / name for name in names), *examples]
    load(tmp_path, *files)

    shapes, waiting = {}, tree(tmp_path)["roots"]
    while waiting:
        node = waiting.pop()
        shapes[node["uid"]] = shape(node | {"quantity": 1})
        waiting += node["children"]
    everything = select(tmp_path, "/")
    for name in names:
        file_name = "s1-c5-214.stp" if name == LINKED_SET else Path(name).name
        brought = (
            "Item[Document_assignment/Assigned_document = ../Document[Name = $name]/Document_version/@uid]"
        )
        views = shapes.keys() & everything.xpath(f"{brought}//@uid", name=file_name)
        assert {shape(root) for root in tree(alone[name])["roots"]} <= {shapes[uid] for uid in views}, name

    assert all(source["skipped"] for source in load(tmp_path, *files))
    # Naming an encoding that changes nothing makes it read the files, where it would skip them.
    for source in json.loads(
        plm("import", *filter(is_ascii, files), "--encoding", "utf-8", "--json", cwd=tmp_path)
    )["sources"]:
        counts = source["objects"]
        assert (source["skipped"], counts["added"], counts["changed"], counts["removed"]) == (
            False,
            0,
            0,
            0,
        ), source["name"]
    assert etree.tostring(select(tmp_path, "/").document) == etree.tostring(everything.document)
    assert "0 faults" in plm("check", cwd=tmp_path)


def is_ascii(path: Path) -> bool:
    return path.is_dir() or path.read_bytes().isascii()
