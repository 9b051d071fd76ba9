"""zeep and Axis 1.4 know only the WSDL's URL, and get the right answers about public files.

Each toolkit reports the same lines. The one for Axis is MainJob.java.
"""

import shlex
import shutil
from functools import cache

import pytest
import zeep
from zeep.plugins import HistoryPlugin

from harness import CORPUS, ROOT, Container
from harness.examples import examples, shell
from harness.soap import SERVICES


class Zeep:
    def __init__(self, wsdl):
        self.history = HistoryPlugin()
        client = zeep.Client(wsdl, plugins=[self.history])
        self.svc, self.ext = client.type_factory(SERVICES), client.type_factory("urn:plm-services:ext:1")
        session = client.bind("PLM_connection_factory").get_connection({})
        client.set_default_soapheaders({"session_context": session.Session_context})
        self.connection = client.bind("PLM_connection")

    def find(self, *chain):
        """The root objects of the reply, by kind."""
        for query, following in zip(chain, chain[1:], strict=False):
            query.Next_query = [following]
        found = {}
        for group in self.connection.query(chain[0])._value_1:
            for kind, objects in group.items():
                found.setdefault(kind, []).extend(objects)
        Container(self.history.last_received["envelope"].find(".//response"))
        return found

    def from_definitions(self, item, query):
        definitions = self.svc.Design_discipline_item_definition_query()
        return self.find(self.svc.Item_query(Id=item), self.svc.Item_version_query(), definitions, query)[
            "Item"
        ]

    def structure(self, item):
        items = self.from_definitions(item, self.svc.Assembly_structure_query(Maximum_recursion_number=-1))
        definitions = [d for i in items for v in i.Item_version for d in v.Design_discipline_item_definition]
        instantiated = {instance.uid: d.uid for d in definitions for instance in d.Item_instance}
        children = {
            d.uid: [instantiated[usage.Related] for usage in d.Item_definition_instance_relationship]
            for d in definitions
        }

        @cache
        def leaves(uid):
            return sum(map(leaves, children[uid])) or 1

        usages = sum(map(len, children.values()))
        return [f"{len(items)} items, {usages} usages, {max(map(leaves, children))} leaves"]

    def users(self, item):
        return [
            found.Id for found in self.from_definitions(item, self.svc.Item_use_query()) if found.Id != item
        ]

    def changes(self, item, *version):
        versions = [self.svc.Item_version_query(Id=id) for id in version]
        return self.lines(
            self.find(self.svc.Item_query(Id=item), *versions, self.ext.Change_management_query())
        )

    def requests(self):
        return self.lines(self.find(self.ext.Work_request_query()))

    def lines(self, found):
        return [
            *(f"request {request.Id}" for request in found.get("Work_request", [])),
            *(f"order {order.Id}" for order in found.get("Work_order", [])),
            *(f"activity {a.Activity_type}: {len(a.Activity_element)}" for a in found.get("Activity", [])),
        ]


@pytest.fixture(scope="module", params=["zeep", "Axis"])
def ask(request, serve_for_module, tmp_path_factory):
    """`ask(file, question, argument, ...)` gives the sorted lines of the answer."""
    server = cache(lambda file: serve_for_module(CORPUS / file))
    if request.param == "zeep":
        return lambda file, question, *arguments: sorted(
            getattr(Zeep(server(file).wsdl), question)(*arguments)
        )

    folder = tmp_path_factory.mktemp("axis")
    shutil.copy(ROOT / "tests/interop/MainJob.java", folder)
    set_class_path, *build, _ = examples()["axis"].commands.replace("Client", "MainJob").splitlines()
    shell("\n".join([set_class_path, *build]), folder, WSDL=serve_for_module().wsdl)

    def ask_axis(file, *question):
        command = shlex.join(["java", "MainJob", server(file).url, *question])
        return sorted(shell(f"{set_class_path}\n{command}", folder).splitlines())

    return ask_axis


def test_the_structure_of_a_part_21_file(ask):
    assert ask("part21/as1-oc-214.stp", "structure", "as1") == ["9 items, 13 usages, 18 leaves"]


def test_where_a_part_is_used(ask):
    assert ask("part21/as1-oc-214.stp", "users", "nut") == ["nut-bolt-assembly", "rod-assembly"]


def test_the_structure_of_an_ap242_xml_file(ask):
    assert ask("ap242xml/Bogie.stpx", "structure", "*") == ["20 items, 46 usages, 97 leaves"]


def test_the_changes_of_an_item(ask):
    found = ask("usage-guide/example-68.stp", "changes", "s1")
    assert found == ["activity work definition: 1", "order wo id2", "request var id2"]


def test_the_changes_of_one_version_hold_no_element_of_another(ask):
    found = ask("usage-guide/example-68.stp", "changes", "s1", "A")
    assert found == ["activity work definition: 0", "order wo id2", "request var id2"]


def test_a_request_without_a_status_is_loaded_too(ask):
    found = ask("usage-guide/example-68.stp", "requests")
    assert [line for line in found if line.startswith("request")] == [f"request var id{n}" for n in (1, 2, 3)]
