"""xsd/ and wsdl/ say what the standard's own schema and WSDL say."""

import csv
from dataclasses import replace

import pytest
from lxml import etree

from harness import ROOT, SHARED, Container
from harness.container import PLM
from harness.paths import STANDARD_SCHEMA
from harness.schema import XS, complex_types, documents, local, resolve
from harness.soap import SERVICES, get

OUR_WSDL = ROOT / "wsdl/plm_services.wsdl"
STANDARD_WSDL = SHARED / "reference/served.wsdl"
WSDL = "{http://schemas.xmlsoap.org/wsdl/}"
BINDING = "{http://schemas.xmlsoap.org/wsdl/soap/}"
MODEL = "{urn:plm-services:model:1}"


def types_in(path, namespace):
    return {name: found for name, found in complex_types(documents(path)).items() if namespace in name}


def global_declarations(path):
    return {
        (schema.get("targetNamespace"), node.tag, node.get("name"), resolve(node, node.get("type")))
        for schema in documents(path)
        for node in schema.iterchildren(f"{XS}element", f"{XS}attribute")
    }


def test_the_model_accepts_the_same_documents_as_the_standard():
    ours, standard = types_in(ROOT / "xsd/plm.xsd", PLM), types_in(STANDARD_SCHEMA, PLM)
    # In a choice that repeats without bound, it makes no difference whether each element repeats too.
    container = ours[f"{PLM}PLM_container"]
    assert container.groups == (("choice", ("0", "unbounded")),)
    once = tuple(replace(element, occurs=(element.occurs[0], "1")) for element in container.elements)
    ours[f"{PLM}PLM_container"] = replace(container, elements=once)

    assert len(standard) == 188
    assert ours == standard
    assert global_declarations(ROOT / "xsd/plm.xsd") == global_declarations(STANDARD_SCHEMA)


@pytest.mark.parametrize("path", [OUR_WSDL, STANDARD_WSDL, STANDARD_SCHEMA], ids=lambda path: path.name)
def test_the_schemas_use_nothing_that_the_comparison_overlooks(path):
    nodes = [node for schema in documents(path) for node in schema.iter(f"{XS}*")]
    compared = "complexType complexContent simpleContent extension sequence choice element attribute"
    assert {local(node.tag) for node in nodes} <= {
        *compared.split(),
        *["schema", "import", "include", "annotation", "appinfo"],
    }
    compared = (
        "name type ref base abstract minOccurs maxOccurs use form elementFormDefault attributeFormDefault"
    )
    harmless = "targetNamespace namespace schemaLocation version"
    assert {name for node in nodes for name in node.attrib} <= {*compared.split(), *harmless.split()}


def test_references_have_the_targets_of_the_standard():
    schemas = documents(ROOT / "xsd/plm.xsd")
    bases = {local(name): local(found.base or "") for name, found in complex_types(schemas).items()}
    selects = {node.get("name"): node.text.split() for s in schemas for node in s.iter(f"{MODEL}select")}

    def is_a(name, wanted):
        return name in wanted or (name in bases and is_a(bases[name], wanted))

    def allowed(names):
        while names & selects.keys():
            names = {member for name in names for member in selects.get(name, [name])}
        return {name for name in bases if is_a(name, names)}

    ours = {}
    for reference in (node for schema in schemas for node in schema.iter(f"{MODEL}reference")):
        names = [node.get("name") for node in reference.iterancestors(f"{XS}element", f"{XS}complexType")]
        ours[names[1], names[0]] = allowed(set(reference.get("to").split()))
    with (SHARED / "reference/references.tsv").open() as table:
        rows = list(csv.reader(table, delimiter="\t"))[1:]

    assert len(rows) == 182
    assert ours == {(row[0], row[1]): allowed(set(" ".join(row[4:]).split())) for row in rows}


def test_the_service_types_are_those_of_the_standard_and_its_missing_query():
    standard = types_in(STANDARD_WSDL, SERVICES)
    standard[f"{{{SERVICES}}}Product_class_query"] = standard[f"{{{SERVICES}}}Item_query"]
    assert types_in(OUR_WSDL, SERVICES) == standard
    assert global_declarations(OUR_WSDL) == global_declarations(STANDARD_WSDL)


def on_the_wire(path):
    """All that decides the messages of each operation. The names of messages and faults do not."""
    root = etree.parse(path).getroot()

    def named(kind, reference):
        return root.find(f"{WSDL}{kind}[@name='{reference.rpartition(':')[2]}']")

    def parts(user):
        return [
            (part.get("name"), kind, resolve(part, part.get(kind)))
            for part in named("message", user.get("message"))
            for kind in ("type", "element")
            if part.get(kind)
        ]

    operations = {}
    for port in root.iter(f"{WSDL}port"):
        binding = named("binding", port.get("binding"))
        for bound in binding.iterchildren(f"{WSDL}operation"):
            abstract = named("portType", binding.get("type")).find(f"*[@name='{bound.get('name')}']")
            operations[port.getparent().get("name"), port.get("name"), bound.get("name")] = {
                "path": port[0].get("location").rpartition("/")[2],
                "style": [dict(binding[0].attrib), dict(bound[0].attrib)],
                "order": abstract.get("parameterOrder"),
                "parts": [(message.tag, parts(message)) for message in abstract],
                "bodies": [dict(body.attrib) for body in bound.iter(f"{BINDING}body")],
                "headers": [
                    (h.getparent().tag, h.get("use"), parts(h)) for h in bound.iter(f"{BINDING}header")
                ],
                "faults": [fault.get("use") for fault in bound.iter(f"{BINDING}fault")],
            }
    return operations


def test_the_operations_are_wire_compatible_with_the_standard():
    assert len(on_the_wire(STANDARD_WSDL)) == 9
    assert on_the_wire(OUR_WSDL) == on_the_wire(STANDARD_WSDL)


def test_the_served_schemas_are_those_in_xsd_and_point_only_at_the_server(serve, tmp_path):
    server = serve()
    wsdl = etree.fromstring(get(server.wsdl))
    locations = wsdl.xpath("//@schemaLocation | //@location")
    assert all(location.startswith(f"{server.url}/") for location in locations)

    for name in ("plm.xsd", "services.xsd", "extensions.xsd", "xml.xsd"):
        (tmp_path / name).write_bytes(get(f"{server.url}/xsd/{name}"))
    etree.XMLSchema(etree.parse(tmp_path / "extensions.xsd"))
    assert complex_types(documents(tmp_path / "extensions.xsd")) == complex_types(documents(OUR_WSDL))


@pytest.mark.parametrize(
    ("sound", "damaged", "complaint"),
    [
        (">ctx1<", ">nowhere<", "dangle"),
        (">ctx2 ctx3<", ">ctx2 nowhere<", "dangle"),
        ('translations="tr1"', 'translations="nowhere"', "dangle"),
        ("<plm:Id>A-100</plm:Id>", "", "not expected"),
    ],
)
def test_the_harness_notices_a_bad_reply(sound, damaged, complaint):
    reply = (SHARED / "wire/reply-query.xml").read_text()
    assert len(Container(etree.fromstring(reply.encode()).find(".//response")).of_type("Item")) == 3
    with pytest.raises((AssertionError, etree.DocumentInvalid), match=complaint):
        Container(etree.fromstring(reply.replace(sound, damaged).encode()).find(".//response"))
