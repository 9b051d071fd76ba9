"""The AP242 XML fixtures are valid files, their replies are valid, and real files give the known answers."""

import json
import math

import pytest
from lxml import etree

from harness import CORPUS, ROOT, SHARED, plm, query
from harness.schema import validator

FOLDER = ROOT / "tests/fixtures/ap242"
FIXTURES = sorted(str(path.relative_to(FOLDER)) for path in FOLDER.rglob("*.stpx"))
EDITION_4 = SHARED / "schemas/ap242_domain_model_ed5.xsd"

TEMPLATES = """
    WorkRequest WorkRequestAssignment WorkRequestRelationship WorkOrder WorkOrderAssignment
    WorkOrderRelationship ActualActivity DirectedActualActivity PlannedActivity DirectedPlannedActivity
    ActivityAssignment ActivityRelationship AssignmentObjectRelationship Observation ObservationAssignment
    ObservationConsequence ObservationRelationship Contract ContractAssignment ContractRelationship
    ExternalRefBaseObject
""".split()  # noqa: SIM905


@pytest.mark.parametrize("name", FIXTURES)
def test_a_fixture_is_valid_under_edition_4(name):
    validator(EDITION_4).assertValid(etree.parse(FOLDER / name))


def test_the_fixtures_hold_every_template():
    found = set()
    for name in FIXTURES:
        for element in etree.parse(FOLDER / name).iterfind(".//*[@uid]"):
            kind = element.get("{http://www.w3.org/2001/XMLSchema-instance}type", "")
            found |= {element.tag, kind.removeprefix("n0:")}
    assert set(TEMPLATES) - found == set()


@pytest.mark.parametrize("name", FIXTURES)
def test_all_that_a_fixture_holds_makes_a_valid_reply(serve, name):
    server = serve(FOLDER / name)
    everything = query("X_path", Expression="//*[@uid]")
    standard, extended = (server.connect(extensions).query(everything) for extensions in (False, True))
    assert standard.objects and standard.objects.keys() <= extended.objects.keys()


def test_an_observation_comes_with_its_consequence(serve):
    session = serve(FOLDER / "issue.stpx").connect(extensions=True)
    reply = session.query(query("Observation_query", Id="OBS-1"))
    (consequence,) = reply.of_type("Observation_consequence")
    assert [request.findtext("Id") for request in reply.follow(consequence, "Request")] == ["ECR-7"]


def test_a_license_comes_with_its_status_period_and_parties(serve):
    session = serve(FOLDER / "contract.stpx").connect(extensions=True)
    reply = session.query(query("Contract_query", Id="EL-1"))
    assert reply.texts("Approval_status/Status_name") == ["active"]
    assert reply.texts("Date_time[Date_time_assignment/Role='end']/Date") == ["2027-12-31"]
    authorized = "Organization[Person_organization_assignment/Role='authorized']/Id"
    assert reply.texts(authorized) == ["partner.example"]


def tree(folder, name):
    plm("import", CORPUS / name, cwd=folder)
    return json.loads(plm("tree", "--json", cwd=folder))


def nodes(roots):
    pending = list(roots)
    while pending:
        yield (node := pending.pop())
        pending += node.get("children", [])


@pytest.mark.parametrize("name", ["ap242xml/Bogie.stpx", "ap242xml/induction_motor.stpx"])
def test_a_real_file_gives_the_known_structure(tmp_path, name):
    expected = json.loads((CORPUS / "expected.json").read_text())[name]["text"]
    found = tree(tmp_path, name)
    counts = [expected[key] for key in ("products", "usage_links", "leaf_occurrences")]
    assert [found["items"], found["usages"], found["leaves"]] == counts
    assert {node["id"] for node in nodes(found["roots"])} == {part["id"] for part in expected["product_list"]}


def test_placements_agree_with_the_part_21_export_of_the_same_product(tmp_path_factory):
    def placements(name):
        found = nodes(tree(tmp_path_factory.mktemp("plm"), name)["roots"])
        stated = (node["placement"] for node in found if node.get("placement"))
        return [[number for row in (*each["axes"], each["origin"]) for number in row] for each in stated]

    from_xml, from_part_21 = placements("ap242xml/Bogie.stpx"), placements("part21/Bogie.stp")
    assert len(from_part_21) >= 80
    assert [one for one in from_part_21 if all(math.dist(one, other) > 1e-6 for other in from_xml)] == []
