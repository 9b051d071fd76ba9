"""Boxes, colours, layers and encoded names of the Part 21 corpus, against corpus/expected.json."""

import itertools
import json
import math
import re

import pytest

import entity_table
from harness import CORPUS, ROOT, SHARED, plm, query

EXPECTED = json.loads((CORPUS / "expected.json").read_text())
MODELS = [name for name in EXPECTED if name.startswith("part21/")]

# Where the box in expected.json is wrong, and the right one.
CORRECTED_BOXES = {
    # Open CASCADE takes in the whole sphere. The part is the half at x < 250; HEAD_FRONT is the other half.
    "part21/s1-c5-214/HEAD_BACK.stp": [180, -60, -60, 250, 60, 60],
}
# Open CASCADE loses three usages of this file, and expected.json says not to trust its box.
UNTRUSTED_BOX = "part21/trj4_s1-ai-214.stp"


def roots(name, folder):
    plm("import", CORPUS / name, cwd=folder)
    return json.loads(plm("tree", "--json", cwd=folder))["roots"]


def rows(nodes):
    for node in nodes:
        yield node
        yield from rows(node["children"])


def corners(node):
    """The corners of every box in a node and below it, in the coordinates of its parent."""
    box = node.get("bounding_box")
    points = list(itertools.product(*zip(box["min"], box["max"], strict=True))) if box else []
    points += [point for child in node["children"] for point in corners(child)]
    if "placement" not in node:
        return points
    axes, origin = node["placement"]["axes"], node["placement"]["origin"]
    return [[origin[i] + sum(point[k] * axes[k][i] for k in range(3)) for i in range(3)] for point in points]


def box_around(points):
    return [limit(point[i] for point in points) for limit in (min, max) for i in range(3)]


@pytest.mark.parametrize("name", [name for name in MODELS if name != UNTRUSTED_BOX])
def test_the_box_of_the_assembly_agrees_with_open_cascade(name, tmp_path):
    points = [point for root in roots(name, tmp_path) for point in corners(root)]
    expected = CORRECTED_BOXES.get(name, EXPECTED[name]["occt"]["bbox_mm"])
    if expected is None:
        assert points == []
        return
    assert box_around(points) == pytest.approx(expected, abs=0.1 * math.dist(expected[:3], expected[3:]))


def test_the_ship_with_the_untrusted_box_is_as_long_as_its_other_exports(tmp_path):
    box = box_around([point for root in roots(UNTRUSTED_BOX, tmp_path) for point in corners(root)])
    other = EXPECTED["part21/trj3_s1-ct-203.stp"]["occt"]["bbox_mm"]
    assert box[3] - box[0] == pytest.approx(other[3] - other[0], rel=0.02)


@pytest.mark.parametrize("name", MODELS)
def test_colours_and_layers_lie_between_open_cascade_and_the_text(name, serve):
    text, occt = EXPECTED[name]["text"], EXPECTED[name]["occt"]
    text = text.get("with_external_files", text)
    wanted = "//Property_value[Value_name='colour'] | //Classification_association[Role='layer']"
    reply = serve(CORPUS / name).connect().query(query("X_path", Expression=wanted))
    colours = set(reply.texts("Property_value[Value_name='colour']/Value_specification"))
    assert set(occt["colours"]) <= colours <= set(text["colours"])
    layers = reply.texts("General_classification/Id")
    assert set(layers) == set(text["layers"])


@pytest.mark.parametrize(
    "name", [name for name in MODELS if EXPECTED[name]["text"]["quirks"]["non_ascii_product_text"]]
)
def test_names_in_any_encoding_are_read(name, tmp_path):
    expected = {(item["id"], item["name"]) for item in EXPECTED[name]["text"]["product_list"]}
    assert {(row["id"], row["name"]) for row in rows(roots(name, tmp_path))} == expected


def test_instances_have_their_own_colour_and_visibility(tmp_path):
    (root,) = roots("part21/trj12_is1-oc-214.stp", tmp_path)
    looks = {child["instance"]: (child["colour"], child.get("hidden", False)) for child in root["children"]}
    (plain,) = set(EXPECTED["part21/trj12_is1-oc-214.stp"]["text"]["colours"]) - {"#ff0000"}
    assert looks == {**dict.fromkeys("135", (plain, False)), "2": ("#ff0000", False), "4": (plain, True)}


def test_the_query_in_the_manual_finds_the_colour_of_a_part(serve):
    (expression,) = re.findall(r'--xpath "(.*)"', (ROOT / "docs/reference/part21-shape.md").read_text())
    session = serve(CORPUS / "part21/as1-oc-214.stp").connect()
    reply = session.query(query("X_path", Expression=expression.replace("bracket", "nut")))
    assert reply.texts("Property_value/Value_specification") == ["#ff0000"]


def test_the_table_of_entities_follows_the_schemas():
    table = ROOT / "src/formats/part21/syntax/entities.txt"
    assert table.read_text() == entity_table.table(SHARED / "schemas")
