"""X_path queries select the same objects as libxml2 does on the full container."""

import re
from itertools import product
from pathlib import Path

import pytest
from lxml import etree

from harness import CORPUS, ROOT, query

LINES = (Path(__file__).parent / "xpath_expressions.txt").read_text().splitlines()
EXPRESSIONS = [line for line in LINES if line and not line.startswith("#")]

AXES = """ancestor ancestor-or-self attribute child descendant descendant-or-self following following-sibling
    namespace parent preceding preceding-sibling self""".split()  # noqa: SIM905
FUNCTIONS = """last position count id local-name namespace-uri name string concat starts-with contains
    substring-before substring-after substring string-length normalize-space translate boolean not true false
    lang number sum floor ceiling round""".split()  # noqa: SIM905
NAMESPACES = {
    "plm": "http://www.omg.org/PLMServices1.0/XMLSchema",
    "ext": "urn:plm-services:ext:1",
    "xsi": "http://www.w3.org/2001/XMLSchema-instance",
}


class Judge:
    """A session, and its whole container as libxml2 reads it."""

    def __init__(self, session):
        self.session = session
        whole = session.query(query("X_path", Expression="/"))
        self.uids = list(whole.objects)
        self.plain = with_ids(whole.root)
        # The envelope's prefixes are no part of the container.
        etree.cleanup_namespaces(whole.document, keep_ns_prefixes=list(NAMESPACES))
        self.qualified = with_ids(whole.document)

    def compare(self, expression):
        """Returns how many nodes the expression selects."""
        document = self.qualified if re.search("plm:|ext:|namespace", expression) else self.plain
        objects = f"({expression})/ancestor-or-self::*[@uid][1]"
        count = int(document.xpath(f"count({expression})", namespaces=NAMESPACES))
        uids = [str(uid) for uid in document.xpath(f"{objects}/@uid", namespaces=NAMESPACES)]
        is_all = "container" in uids or (count > 0 and not uids)
        expected = self.session.query(query("Objects_by_uids_query", uid=self.uids if is_all else uids))
        assert list(self.select(expression).objects) == list(expected.objects), expression

        # A reply also holds what its objects need, which could hide a difference. These counts cannot.
        both = f"{objects} | id('{' '.join(uids)}')"
        counts = [(expression, count), (objects, len(uids)), (both, len(uids))]
        same = " and ".join(f"count({nodes}) = {number}" for nodes, number in counts)
        assert self.select(f"/*/*[1][{same}]").objects, expression
        return count

    def select(self, expression):
        return self.session.query(query("X_path", Expression=expression))


def with_ids(root):
    """id() needs a DTD that declares uid as an ID."""
    names = {re.sub(r"\{.*\}", f"{element.prefix}:", element.tag) for element in root.iter()}
    declarations = "".join(f"<!ATTLIST {name} uid ID #IMPLIED>" for name in sorted(names))
    parsed = etree.fromstring(f"<!DOCTYPE PLM_container [{declarations}]>".encode() + etree.tostring(root))
    return parsed.getroottree()


@pytest.fixture(scope="module")
def judge(serve_for_module):
    return Judge(serve_for_module(ROOT / "conformance/data").connect(extensions=True))


def test_the_expressions_use_every_axis_and_function():
    assert len(set(EXPRESSIONS)) >= 200
    used = set(re.findall(r"([a-z][a-z-]*)(::|\()", " ".join(EXPRESSIONS)))
    assert used >= {(axis, "::") for axis in AXES} | {(function, "(") for function in FUNCTIONS}


@pytest.mark.parametrize("expression", EXPRESSIONS)
def test_an_expression_selects_what_libxml2_selects(judge, expression):
    assert judge.compare(expression) > 0


# The order of namespace nodes is each implementation's own.
@pytest.mark.parametrize("axis", [axis for axis in AXES if axis != "namespace"])
def test_an_axis_from_each_kind_of_node(judge, axis):
    starts = ["//Item[Id='6001']", "//Item_instance[2]", "//Approval/Level", "//Alias_id/text()"]
    steps = product(starts, ["*", "node()", "Id"], ["", "[2]", "[last()]"])
    assert sum(judge.compare(f"{start}/{axis}::{test}{predicate}") for start, test, predicate in steps) > 0


def test_the_same_on_a_step_file_without_extensions(serve):
    judge = Judge(serve(CORPUS / "part21/as1-oc-214.stp").connect())
    assert sum(judge.compare(expression) > 0 for expression in EXPRESSIONS) > 60
