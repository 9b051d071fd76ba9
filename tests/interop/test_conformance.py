"""Checks the conformance runner and its suite with libxml2."""

import os
import random
import subprocess
import threading
from copy import deepcopy
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from lxml import etree

from harness import ROOT, SHARED
from harness.container import PLM, XSI_TYPE
from harness.paths import STANDARD_SCHEMA
from harness.schema import XS, validator
from harness.soap import SERVICES, SOAP

CASES = sorted((ROOT / "conformance/cases").glob("*/*.xml"))
DATA = ROOT / "conformance/data"


def failures(url, cases, folder):
    """Runs cases, and gives for each the cause of its failure or None."""
    root = etree.Element("cases", point="Own")
    root.extend(cases)
    (folder / "cases").mkdir()
    etree.ElementTree(root).write(folder / "cases/own.xml")
    command = [os.environ["PLM"], "conformance", url, "--cases", "cases", "--junit", "junit.xml"]
    subprocess.run(command, cwd=folder, capture_output=True, timeout=300)
    results = etree.parse(folder / "junit.xml").findall("testsuite/testcase")
    assert len(results) == len(cases)
    return [next(iter(result.xpath("failure/@message")), None) for result in results]


def test_the_data_set_is_valid_under_the_submissions_schema():
    validator(STANDARD_SCHEMA).assertValid(etree.parse(DATA / "standard.xml"))


def test_requests_to_other_servers_follow_the_submissions_wsdl():
    wsdl = SHARED / "reference/served.wsdl"
    schema = etree.fromstring(etree.tostring(etree.parse(wsdl).find(f".//{XS}schema")), base_url=str(wsdl))
    etree.SubElement(schema, f"{XS}element", name="query", type="Query")
    accepts = etree.XMLSchema(schema).validate
    refused = set()
    for path in (path for path in CASES if path.parent.name != "extensions"):
        for request in etree.parse(path).iter("query"):
            text = etree.tostring(request, encoding="unicode", with_tail=False).removesuffix("</query>")
            text = text.replace("<query", f'<svc:query xmlns:svc="{SERVICES}"', 1)
            if not accepts(etree.fromstring(text + ("</svc:query>" if len(request) else ""))):
                refused |= {"Product_class", "Weather"} & set(type_names(request)) or {text}
    # The WSDL lacks the first by mistake, and the second is meant to be unknown.
    assert refused == {"Product_class", "Weather"}


def type_names(request):
    return (node.get(XSI_TYPE, "").removeprefix("svc:").removesuffix("_query") for node in request.iter())


def test_each_parameter_decides_the_result_of_some_case(serve, tmp_path):
    """Leaves out one parameter at a time, as a server that ignores it would."""
    mutants = []
    for case in (case for path in CASES for case in etree.parse(path).iter("case")):
        if case.find("fault") is not None or case.get("needs"):
            continue
        for index, node in enumerate(case.iter()):
            holder = node.getparent().get(XSI_TYPE)
            if holder and len(node) == 0 and node.text and node.tag != "Maximum_recursion_number":
                mutant = deepcopy(case)
                (parameter := list(mutant.iter())[index]).getparent().remove(parameter)
                mutants.append((f"{holder.split(':')[-1]}.{node.tag}", mutant))
    causes = failures(serve(DATA).url, [mutant for _, mutant in mutants], tmp_path)
    decisive = {name for (name, _), cause in zip(mutants, causes, strict=True) if cause}
    assert {name for name, _ in mutants} == decisive >= {"Item_query.Id_scope"}


def damaged(container, chance):
    """A copy with one random change, which may or may not leave it valid."""
    container = deepcopy(container)
    node = chance.choice(list(container.iter(f"{PLM}*"))[1:])
    parent = node.getparent()
    match chance.randrange(7):
        case 0:
            parent.remove(node)
        case 1:
            node.addnext(deepcopy(node))
        case 2:
            parent.insert(chance.randrange(len(parent)), node)
        case 3:
            node.tag = chance.choice(
                [chance.choice(parent).tag, f"{{urn:other}}{etree.QName(node).localname}"]
            )
        case 4:
            node.text = chance.choice(["", "1", " 1.5E3 ", "true", "INF", "inf", "+7", "bike frame", "a:b"])
        case 5:
            name = chance.choice(
                ["uid", "translations", "other", "{http://www.w3.org/XML/1998/namespace}lang"]
            )
            node.set(name, chance.choice(["bike-names", "de", "1 x", "unused"]))
        case _:
            holder = chance.choice(container.xpath("//*[@uid][..]")[1:])
            holder.set(
                XSI_TYPE, chance.choice(["Item", "Item_instance", "Hardcopy", "Collection_definition", "x"])
            )
    return container


@pytest.fixture
def canned():
    """A server whose reply to the nth query is the nth container of a list."""
    containers = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            request = self.rfile.read(int(self.headers["Content-Length"]))
            name = etree.QName(etree.fromstring(request).find(f"{{{SOAP}}}Body/*"))
            content = ""
            if name.localname == "get_connection":
                content = f"<response><Location>{url}</Location><Session_context/></response>"
            elif name.localname == "query":
                content = as_response(containers.pop(0))
            wrapper = f"o:{name.localname}Response"
            body = f'<s:Body><{wrapper} xmlns:o="{name.namespace}">{content}</{wrapper}></s:Body>'
            self.send_response(200)
            self.end_headers()
            self.wfile.write(f'<s:Envelope xmlns:s="{SOAP}">{body}</s:Envelope>'.encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever).start()
        yield url, containers
        server.shutdown()


def as_response(container):
    """The part has no namespace, so each root object declares the default one."""
    roots = "".join(etree.tostring(root, encoding="unicode") for root in container)
    return f'<response uid="container" version_id="1.0">{roots}</response>'


def test_the_runner_and_libxml2_agree_on_what_is_valid(canned, tmp_path):
    url, replies = canned
    chance, whole = random.Random(10303), etree.parse(DATA / "standard.xml").getroot()
    etree.strip_tags(whole, etree.Comment)
    containers = [whole] + [damaged(whole, chance) for _ in range(300)]
    replies += containers
    cases = [etree.fromstring('<case name="valid"><query/></case>') for _ in containers]
    verdicts = []
    for container, cause in zip(containers, failures(url, cases, tmp_path), strict=True):
        schema = validator(STANDARD_SCHEMA)
        verdicts.append(schema.validate(container))
        # libxml2 does not follow references, and takes an empty list of them.
        if not (verdicts[-1] and cause and (" refers to " in cause or "a list of uids" in cause)):
            assert verdicts[-1] == (cause is None), cause or schema.error_log
    assert verdicts[0] and 50 < sum(verdicts) < 250
