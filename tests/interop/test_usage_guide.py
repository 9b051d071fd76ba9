"""Each complete example of the PDM Schema usage guide loads whole, with the facts of its chapter."""

import json
from pathlib import Path

import pytest
from lxml import etree

from harness import CORPUS, Container, plm
from harness.schema import Element

EXAMPLES = CORPUS / "usage-guide"

VIEW = "Design_discipline_item_definition"
USAGE = "Next_higher_assembly"
USAGES = f"{USAGE}: ^.Id Related.Id Related.^.Id"
VERSIONS = "Item_version_relationship: ^.^.Id ^.Id Relation_type Related.^.Id Related.Id"
CATEGORIES = "Specific_item_classification: Classification_name Associated_item.Id"
SUBCATEGORIES = "_classification_hierarchy: ^.Classification_name Sub_classification.Classification_name"
DOCUMENTS = "Digital_document: ^.^.Document_id ^.Id Id File.File_id"
ASSIGNED = "Document_assignment: ^.Id Role Assigned_document"
REQUESTS = "Work_request: Id Status Scope.Id"
PERIODS = "^.Start_definition.Date ^.End_definition.Date"

# By example. A key names a type and paths of roles, in which ^ is the owner. Its value has a row per object.
FACTS: dict[int, dict[str, list[str]]] = {
    2: {
        f"{VIEW}: ^.^.Id ^.Id Id Name Initial_context.Application_domain": [
            "part_id|pversion_id|view_id|view_name|mechanical design"
        ]
    },
    3: {
        f"{VIEW}: Initial_context.Life_cycle_stage Additional_context.Life_cycle_stage": [
            "design|manufacturing"
        ]
    },
    5: {
        VERSIONS: ["K01-42051|02|sequence|K01-42051|03"],
        "Person_organization_assignment: ^.Id Role Is_applied_to.Id": [
            "ABC27166|id owner|DIN 932,H24-1123.1,K01-42051"
        ],
        CATEGORIES: [
            "assembly|K01-42051",
            "detail|H24-1123.1",
            "part|DIN 932,H24-1123.1,K01-42051",
            "standard|DIN 932",
        ],
    },
    6: {
        f"Specific_item{SUBCATEGORIES}": [
            "part|detail",
            "detail|spare part",
            "spare part|independent product",
        ]
    },
    16: {USAGES: ["sv1|gu1|gv1"], "Single_instance: Description": ["gasket usage 1"]},
    17: {USAGES: ["sv1|guQgum|gv1"], "Quantified_instance: Quantity.Value_component": ["2"]},
    18: {USAGES: ["sv1|gu-1|gv1", "sv1|gu-2|gv1"]},
    19: {
        USAGES: [],
        "Assembly_component_relationship: ^.Id Related.Id Simple_property_value.Value_specification": [
            "hv1|pu-1|promissory"
        ],
    },
    21: {
        f"{USAGE}: ^.Id ^.Initial_context.Life_cycle_stage Related.^.Id": [
            "dvh1|design|dvd1",
            "dvh1|design|dvc1",
            "mvh1|maintenance|mvp1",
            "mvp1|maintenance|mvd1",
            "mvp1|maintenance|mvc1",
        ]
    },
    22: {
        f"{USAGE}: Related.Id Placement": [
            "p1_usage|Geometric_model_relationship_with_transformation",
            "p2_usage|Geometric_model_relationship_with_transformation",
        ],
        "External_geometric_model: Model_id ^.File_id ^.External_id_and_location.^.Location_name": [
            "sol1|p1_shape|part2_geometry.stp",
            "sol2|p2_shape_file|part1_geometry.stp",
        ],
        "Shape_element: Element_name": ["aspect1", "aspect2"],
        "Item_property_association: Described_element.Id ^.Definition ^.^.Value_component Definitional": [
            "p2v|Mass_property|3000|false"
        ],
    },
    25: {
        "Make_from_relationship: ^.Id Related.Id": ["D2|D1"],
        "Item_property_association: Described_element ^.^.Value_component": ["Make_from_relationship|2"],
        USAGES: [],
    },
    26: {VERSIONS: ["11111|A|supplied item|11000|A"]},
    27: {VERSIONS: ["11000|A|sequence|11000|B"]},
    28: {
        VERSIONS: [
            "gex|1|supplied item|g1|1",
            "s1|1|sequence|s1|2",
            "h1|next_assembly|derivation|h1|ver_double",
            "cy1|1|alternate|cl_alt|1",
        ],
        "Specified_instance: Assembly_context.Id Upper_usage.Id Related_instance.Id": ["dsl_view|usl2|gu1"],
        "General_item_instance_relationship: ^.^.^.Id Relation_type Related.^.^.Id": ["1|substitute|2"],
        "Quantified_instance: Id Quantity.Value_component": ["du4|1", "cau4|1", "cu4|1", "gu4|2"],
        "Make_from_relationship: ^.Id Related.Id": ["capv1|mat_view"],
    },
    30: {DOCUMENTS: ["doc_4711|ver3.1|id of digital document|"], "Item: Id": []},
    31: {
        DOCUMENTS: ["doc_4711|ver3.1|id of digital document|"],
        "Specific_document_classification: Classification_name Associated_document.Document_id": [
            "document|doc_4711"
        ],
    },
    32: {
        f"Specific_document{SUBCATEGORIES}": [
            "document|drawing",
            "drawing|technical drawing",
            "technical drawing|detail drawing",
        ]
    },
    33: {"Digital_file: File_id Document_file_type.Document_type_name": ["doc_id|unspecified type"]},
    34: {"Digital_file: File_id Version_id": ["doc id|THE VERSION ID"]},
    41: {"Digital_file: File_id Document_file_type.Document_type_name": ["file1|geometry"]},
    43: {
        "Digital_file: File_format.Data_format Content.Geometry_type Creation.Operating_system": [
            "VOXEL|solid model|Linux 2.1"
        ],
        "Item_property_association: Described_element.File_id ^.^.Value_name ^.^.Value_specification": [
            "file1|size format|5MB",
            "hardcopy|size format|A0",
        ],
        ASSIGNED: ["ddid||Hardcopy", "ddid|obligatory|Document_version"],
    },
    47: {
        DOCUMENTS: ["doc_4711|ver3.1|id of digital document|", "doc_4711|ver3.2|rep_id_3.2|l1,t1"],
        ASSIGNED: ["/NULL|informative|Digital_file", "/NULL|mandatory|Document_version"],
        "Partial_document_assignment: Assigned_document.File_id Document_portion": ["p1|sheet: one"],
    },
    48: {"Document_version_relationship: ^.Id Relation_type Related.Id": ["A|sequence|B"]},
    49: {"Document_structure: ^.Id Relation_type Related.Id": ["doc1_master|reference|doc1_image"]},
    50: {"Simple_string_value: ^.File_id Value_name Value_specification": ["file_1|sequence|file_2"]},
    51: {
        "Alias_identification: ^ Alias_id Alias_scope.Id": [
            "Organization|xyz_org|org2",
            f"{VIEW}|v_external_1|org1",
            "Approval_status|accepted|",
        ],
        "Organization: Id Postal_address.Town": ["org1|ducktown", "org2|"],
    },
    58: {
        "Approval: ^.Status_name Is_approved_by.^.Id Is_approved_by.Actual_date.Date": [
            "not yet approved|dep1|2000-01-01",
            "approved|g1,g3|2000-01-01,2000-02-01",
            "withdrawn|g2|2000-02-01",
        ],
        "Approval_relationship: Relation_type Related.^.Status_name": [
            "decomposition|approved",
            "decomposition|withdrawn",
        ],
    },
    59: {
        "Date_time_assignment: Is_applied_to.Id Role ^.Date ^.Time": [
            "02|creation date|1999-05-14|00:00:00+01:00"
        ]
    },
    61: {
        "Classification_association: ^.Id Role Classified_element.Id": [
            f"confidential|security classification|{classified}" for classified in ("1", "vp", "p_usage_1")
        ]
    },
    63: {"Product_design: ^.Id Product.^.Id Product.Id": [f"D|PC-M01|PC-Conf{n}" for n in (1, 2, 3)]},
    64: {
        "Dated_configuration: ^.Id Is_solution_for.Product.Id Start_date End_date": [
            "psu-u1|PC-Conf1|2000-07-01T00:00:00+01:00|1999-03-31T00:00:00+01:00",
            "psu-u2|PC-Conf1|1999-04-01T00:00:00+01:00|",
            "cpu-u1|PC-Conf1|2000-10-01T00:00:00+01:00|",
        ],
        "Serial_configuration: ^.Id Is_solution_for.Product.Id Serial_start_number Serial_end_number": [
            "psu-u3|PC-Conf2|PS253-000567|",
            "cpu-u1|PC-Conf2|PS253-000345|PS253-000976",
            "cpu-u2|PC-Conf2|PS253-000977|",
        ],
    },
    65: {
        f"Effectivity_assignment: Effective_element.Id Role {PERIODS}": [
            "A|actual|2000-07-01|1999-03-31",
            "B|actual|1999-04-01|",
        ]
    },
    66: {
        f"Effectivity_assignment_to_view: Effective_element.Id Effective_view.Id {PERIODS}": [
            "A|gv1|2000-07-01|1999-03-31",
            "B|gv2|1999-04-01|",
            "A|sv1|2000-07-15|",
            "A|sv2|2000-10-01|",
            "A|gv3|2000-10-01|",
        ]
    },
    67: {
        REQUESTS: ["var id1|proposed|", "var id2|issued|A", "var id3|in-work|gv1"],
        "Activity_method_assignment: ^.Name Associated_request.Id": [
            "activity method 1|var id1",
            "technical improvement method 1|var id2",
            "technical improvement method 2|var id2",
        ],
    },
    68: {
        REQUESTS: ["var id1|in-work|", "var id2|issued|A", "var id3||gv1"],
        "Work_order: Id Work_order_type Is_controlling.Resolved_request.Id": [
            "wo id1|design release|var id1",
            "wo id2|design change|var id2",
        ],
        "Activity_element: ^.Activity_type Role Element.Id": [
            "design|output|new_part_v1",
            "work definition|output|B",
        ],
    },
    69: {
        "Activity: Activity_type Status Activity_element.Element.Id": [
            "design change|in-work|B,sv2,sv3",
            "define requirements|completed|",
            "detailed design|completed|sv2",
            "analysis and simulation|in-work|sv3",
        ],
        "Activity_relationship: ^.Activity_type Relation_type Related.Activity_type": [
            "design change|decomposition|define requirements",
            "design change|decomposition|detailed design",
            "design change|decomposition|analysis and simulation",
            "define requirements|sequence|detailed design",
            "detailed design|sequence|analysis and simulation",
        ],
    },
    70: {
        "Project: Name Is_applied_to.Id": ["project_name|product_concept_id"],
        "Person_organization_assignment: ^.Id Is_applied_to": ["organization_id|Project"],
    },
    71: {
        "Contract: Document_id Contract_type": ["contract_name|description of contract type"],
        "Document_assignment: ^ Role Assigned_document": [
            "Activity|contracted element|Contract",
            "Item_version|contracted element|Contract",
        ],
    },
    72: {
        "Numerical_value: Value_component Unit_component.Unit_name": [
            "1|millimetre",
            "150.5|gram",
            "25|SQUARE METER",
            "0.0254|INCH",
            "500|newton*millimetre^-2",
            "1.5|LITER",
            "2|",
            "3|UNIT OF  PREFABRICATED",
            "1|AS REQUIRED",
        ]
    },
}

# The guide names files that it does not supply, and swaps the bounds of one period.
WARNINGS = {
    22: ["part1_geometry.stp", "part2_geometry.stp"],
    64: ["ends before it starts"],
    65: ["ends before it starts"],
    66: ["ends before it starts"],
}


def everything(folder: Path, extensions: bool) -> Container:
    flags = ["--extensions"] if extensions else []
    reply = plm("query", "--xpath", "//*[@uid]", *flags, cwd=folder)
    return Container(etree.fromstring(reply.encode()), extensions)


def read(store: Container, holder: Element, path: list[str]) -> list[str]:
    """The texts at the end of a path. An object reads as its type."""
    if not path:
        return [store.type_of(holder)]
    texts = []
    for element in holder.xpath(".." if path[0] == "^" else path[0]):
        uids = [element.get("uid")] if element.get("uid") else (element.text or "").split()
        if uids and all(uid in store.objects for uid in uids):
            texts += [text for uid in uids for text in read(store, store.objects[uid], path[1:])]
        else:
            texts.append(element.text or "")
    return texts


def rows(store: Container, question: str, source: str) -> list[str]:
    """Leaves out what only keeps the loaded file itself."""
    kind, paths = question.split(": ")
    objects = [holder for holder in store.of_type(kind) if not is_about(store, holder, source)]
    cells = ([sorted(read(store, holder, path.split("."))) for path in paths.split()] for holder in objects)
    return sorted("|".join(",".join(cell) for cell in row) for row in cells)


def is_about(store: Container, holder: Element, source: str) -> bool:
    names = ["File_id", "File.File_id", "Assigned_document.Document_representation.File.File_id"]
    return any(source in read(store, holder, name.split(".")) for name in names)


def test_every_example_has_its_facts_listed() -> None:
    assert sorted(file.name for file in EXAMPLES.iterdir()) == [
        f"example-{number:02}.stp" for number in FACTS
    ]


@pytest.mark.parametrize("number", FACTS)
def test_example(number: int, tmp_path: Path) -> None:
    file = EXAMPLES / f"example-{number:02}.stp"
    [report] = json.loads(plm("import", "--json", file, cwd=tmp_path))["sources"]
    assert report["not_mapped"] == {}
    warnings = sorted(warning["message"] for warning in report["warnings"])
    for warning, expected in zip(warnings, WARNINGS.get(number, []), strict=True):
        assert expected in warning

    store = everything(tmp_path, extensions=True)
    for question, answer in FACTS[number].items():
        assert rows(store, question, file.name) == sorted(answer), question
    # Without extensions it is valid against the standard's own schema, and has the same parts.
    assert everything(tmp_path, extensions=False).texts("Item/Id") == store.texts("Item/Id")
