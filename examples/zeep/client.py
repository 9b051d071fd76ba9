"""A PLM Services client with zeep. See ../README.md."""

import sys
from typing import Any

from zeep import Client
from zeep.exceptions import Fault

wsdl, item_id, request_id = sys.argv[1:]
client = Client(wsdl)
svc = client.type_factory("http://www.omg.org/PLMServices1.0/Services")
ext = client.type_factory("urn:plm-services:ext:1")

login = {"PLM_property": [{"Name": "user", "Value": "reader"}, {"Name": "password", "Value": "secret"}]}
session = client.bind("PLM_connection_factory").get_connection(login)
client.set_default_soapheaders({"session_context": session.Session_context})
connection = client.bind("PLM_connection")


def find(query: Any, kind: str) -> list[Any]:
    groups = connection.query(query)._value_1 or []
    return [found for group in groups for found in group.get(kind, [])]


structure = svc.Assembly_structure_query(Maximum_recursion_number=-1)
definitions = svc.Design_discipline_item_definition_query(Next_query=[structure])
versions = svc.Item_version_query(Next_query=[definitions])
for item in find(svc.Item_query(Id=item_id, Next_query=[versions]), "Item"):
    definition = item.Item_version[0].Design_discipline_item_definition[0]
    print(item.Id, "uses", len(definition.Item_definition_instance_relationship))

for request in find(ext.Work_request_query(Id=request_id), "Work_request"):
    print("request", request.Id)

try:
    connection.query(svc.Object_by_uid_query(uid="no-such-uid"))
except Fault as fault:
    print("no object", fault.detail.findtext("*/Object_uid"))

connection.close()
