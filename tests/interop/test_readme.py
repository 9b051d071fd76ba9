"""The README's examples and the samples are what they say they are."""

import re
import subprocess

from lxml import etree

from harness import ROOT, SHARED, Container, plm
from harness.schema import validator
from harness.soap import unwrap

README = (ROOT / "README.md").read_text()


def test_the_curl_example_prints_the_structure_and_the_change(serve):
    script = next(block for block in re.findall(r"```sh\n(.*?)```", README, re.S) if "curl" in block)
    script = script.replace("http://127.0.0.1:8080", serve(ROOT / "samples").url)
    printed = subprocess.run(["sh", "-e", "-c", script], cwd=ROOT, capture_output=True, check=True).stdout
    structure, change = (Container(unwrap(200, b"<?xml" + part)[0]) for part in printed.split(b"<?xml")[1:])
    assert len(structure.texts("Item/Id")) == 14
    assert change.texts("Work_request/Id | Work_order/Id") == ["ECO-9", "ECR-17"]


def test_the_tree_is_printed_as_shown(tmp_path):
    plm("import", ROOT / "samples", cwd=tmp_path)
    assert f"$ plm tree HW-120\n{plm('tree', 'HW-120', cwd=tmp_path)}$" in README


def test_the_xml_samples_are_valid_ap242():
    schema = validator(SHARED / "schemas/ap242_domain_model_ed5.xsd")
    for name in ("change.stpx", "crank.stpx", "family.stpx", "gantry.stpx"):
        schema.assertValid(etree.parse(ROOT / "samples" / name))
