"""Eight toolkits work with stubs from the served WSDL. The programs are those of examples/."""

import pytest

from harness import CORPUS, ROOT
from harness.examples import examples, shell

EXAMPLES = examples()
HERE = ROOT / "tests/interop"

# Not every toolkit comes with types.
PYTHON = f"""ruff check --config '{HERE}/pyproject.toml' client.py
    mypy --strict --follow-imports=skip --ignore-missing-imports client.py"""

# The scripts of the other examples compile them with warnings as errors.
LINTERS = {
    "zeep": PYTHON,
    "suds": PYTHON,
    "node-soap": f"eslint --max-warnings 0 --config '{HERE}/eslint.config.js' client.js",
    "php": "php -l client.php",
}


@pytest.fixture(scope="module")
def server(serve_for_module):
    return serve_for_module(CORPUS / "part21/as1-oc-214.stp", CORPUS / "usage-guide/example-68.stp")


def test_there_are_all_eight():
    assert list(EXAMPLES) == ["axis", "gsoap", "jax-ws", "mono", "node-soap", "php", "suds", "zeep"]


@pytest.mark.parametrize("toolkit", EXAMPLES)
def test_a_toolkit_connects_queries_reads_a_fault_and_closes(toolkit, server, tmp_path):
    example = EXAMPLES[toolkit]
    *items, request, fault = example.run(tmp_path, WSDL=server.wsdl, ITEM="as1", REQUEST="var id2")

    assert sorted(items) == [
        "as1 uses 4",
        "bolt uses 0",
        "l-bracket uses 0",
        "l-bracket-assembly uses 4",
        "nut uses 0",
        "nut-bolt-assembly uses 2",
        "plate uses 0",
        "rod uses 0",
        "rod-assembly uses 3",
    ]
    assert (request, fault) == ("request var id2", "no object no-such-uid")
    if toolkit in LINTERS:
        shell(LINTERS[toolkit], tmp_path)
