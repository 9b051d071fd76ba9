"""The five example queries of PLM Services 4.5.1, read from the standard as it prints them."""

import re

import pytest

from harness import ROOT, SHARED, query


@pytest.fixture(scope="module")
def examples():
    text = (SHARED / "spec/omg-plm-services.txt").read_text()
    section = text[text.rindex("\n4.5.1. Query Examples") : text.rindex("\n4.5.2. ")]
    # A page break cuts the first one in two.
    found = re.findall(r"<Query .*?</Query>", section.replace("```", ""), re.DOTALL)
    assert len(found) == 5
    return found


@pytest.fixture(scope="module")
def session(serve_for_module):
    return serve_for_module(ROOT / "tests/interop/data/standard_examples.stp").connect()


def versions(reply):
    return sorted((v.getparent().findtext("Id"), v.findtext("Id")) for v in reply.xpath("Item/Item_version"))


def test_a_location_path(session, examples):
    assert versions(session.query(examples[0])) == [("N-1", "bar")]


def test_an_xpath(session, examples):
    assert versions(session.query(examples[1])) == [("foo", "1"), ("foo", "2")]


def test_the_structure_of_a_version_of_a_named_item(session, examples):
    reply = session.query(examples[2])
    assert versions(reply) == [("N-2", "4711"), ("seal", "1")]
    assert len(reply.of_type("Next_higher_assembly")) == 1


def test_a_structure_with_its_dates_organizations_and_properties(session, examples):
    reply = session.query(examples[3])
    assert reply.texts("Item/Id") == ["foo", "rotor"]
    assert reply.texts("Date_time/Date") == ["2024-05-17"]
    assert reply.texts("Organization/Organization_name") == ["Pump works"]
    assert reply.texts("Property_value/Value_specification") == ["polished"]


def test_the_structure_below_a_uid(session, examples):
    [uid] = session.query(query("Design_discipline_item_definition_query", Id="rotor view")).xpath(
        "//Design_discipline_item_definition/@uid"
    )
    assert session.query(examples[4].replace("assembly123", uid)).texts("Item/Id") == ["rotor", "vane"]
