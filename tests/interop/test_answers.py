"""Configured structures, impact, design space and appearance on public files."""

import json
import math

import pytest

from harness import CORPUS, ROOT, Fault, plm, query

PC = CORPUS / "usage-guide/example-64.stp"


def below_item(item, kind, *next_queries, **parameters):
    return query("Item_query", query(kind, *next_queries, **parameters), Id=item)


def rows(node, path=()):
    """Each node of `plm tree --json`, after the nodes above it."""
    yield (*path, node)
    for child in node["children"]:
        yield from rows(child, (*path, node))


def instance_path(reply, instance):
    if reply.type_of(instance) != "Specified_instance":
        return (instance.findtext("Id"),)
    parts = reply.follow(instance, "Upper_usage") + reply.follow(instance, "Related_instance")
    return tuple(step for part in parts for step in instance_path(reply, part))


@pytest.mark.parametrize("extensions", [False, True])
def test_the_usage_guides_pc_has_other_parts_for_other_serial_numbers(serve, tmp_path, extensions):
    server = serve(PC)
    session = server.connect(extensions)
    for serial, parts in [("PS253-000500", ["PR-0133"]), ("PS253-001000", ["PR-0146", "PSU-0011"])]:
        expected = ["MB-0013", "PC-0023", *parts]
        conditions = {"Serial_number": serial, "Product_configuration": "PC-Conf2"}
        reply = session.query(below_item("PC-0023", "Configured_structure_query", **conditions))
        assert reply.texts("Item/Id") == expected

        flags = ["--serial-number", serial, "--product-configuration", "PC-Conf2", "--server", server.url]
        (root,) = json.loads(plm("tree", "PC-0023", "--json", *flags, cwd=tmp_path))["roots"]
        assert sorted(path[-1]["id"] for path in rows(root)) == expected


def lifted(path, point):
    for node in reversed(path[1:]):
        axes, origin = node["placement"]["axes"], node["placement"]["origin"]
        point = [origin[i] + sum(axes[k][i] * point[k] for k in range(3)) for i in range(3)]
    return point


def extent(path):
    box = path[-1]["bounding_box"]
    corners = [
        lifted(path, [box["max" if bits >> i & 1 else "min"][i] for i in range(3)]) for bits in range(8)
    ]
    return [(min(axis), max(axis)) for axis in zip(*corners, strict=True)]


def gap(one, other):
    pairs = zip(extent(one), extent(other), strict=True)
    return math.hypot(*(max(a[0] - b[1], b[0] - a[1], 0) for a, b in pairs))


@pytest.mark.parametrize(("distance", "count"), [(1, 4), (500, 17)])
def test_the_neighbours_of_the_rod_come_with_their_place_in_the_assembly(serve, tmp_path, distance, count):
    server = serve(CORPUS / "part21/as1-oc-214.stp")
    (root,) = json.loads(plm("tree", "--json", "--server", server.url, cwd=tmp_path))["roots"]
    leaves = [path for path in rows(root) if "bounding_box" in path[-1]]
    (rod,) = [path for path in leaves if path[-1]["id"] == "rod"]
    near = [path for path in leaves if path is not rod and gap(path, rod) <= distance]
    expected = {tuple(node["instance"] for node in path[1:]): lifted(path, [0, 0, 0]) for path in near}

    reply = server.connect().query(below_item("as1", "Design_space_query", Part_id="rod", Distance=distance))
    found = {}
    for usage in reply.xpath("Item[Id='design space']//Item_definition_instance_relationship"):
        (placement,) = reply.follow(usage, "Placement")
        (origin,) = reply.follow(reply.follow(placement, "Model_placement")[0], "Local_origin")
        path = instance_path(reply, reply.follow(usage, "Related")[0])
        found[path] = pytest.approx([float(number.text) for number in origin], abs=1e-9)
    assert (len(found), found) == (count, expected)


def test_a_search_leads_on_to_the_colours_of_what_it_finds(serve, tmp_path):
    server = serve(CORPUS / "part21/as1-oc-214.stp")
    (root,) = json.loads(plm("tree", "--json", "--server", server.url, cwd=tmp_path))["roots"]
    colours = {path[-1]["colour"] for path in rows(root) if path[-1]["id"] in ("nut", "l-bracket")}
    request = query("Design_space_query", query("Appearance_query"), Part_id="rod", Distance=1)
    reply = server.connect().query(request)
    assert set(reply.texts("Property_value[Value_name='colour']/Value_specification")) == colours


def test_the_samples_order_affects_the_winch(serve):
    session = serve(ROOT / "samples").connect()
    reply = session.query(query("Work_order_query", query("Change_impact_query"), Id="ECO-9"))
    assert reply.texts("Item/Id") == ["HW-100", "HW-130", "HW-131"]


def test_a_part_without_geometry_gives_the_fault_of_the_text(serve):
    with pytest.raises(Fault, match=r"^Part contains no geometry$"):
        serve(PC).connect().query(below_item("PC-0023", "Design_space_query", Part_id="PR-0133"))
