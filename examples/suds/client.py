"""A PLM Services client with suds. See ../README.md."""

import sys
from typing import Any

from suds import WebFault
from suds.client import Client

wsdl, item_id, request_id = sys.argv[1:]
client = Client(wsdl, cache=None)


def make(kind: str, namespace: str = "http://www.omg.org/PLMServices1.0/Services", **fields: Any) -> Any:
    value = client.factory.create(f"{{{namespace}}}{kind}")
    for name, field in fields.items():
        value[name] = field
    return value


login = {"PLM_property": [{"Name": "user", "Value": "reader"}, {"Name": "password", "Value": "secret"}]}
session = client.service["PLM_connection_factory"].get_connection(login)
client.set_options(soapheaders=[session.Session_context])
connection = client.service["PLM_connection"]

structure = make("Assembly_structure_query", Maximum_recursion_number=-1)
definitions = make("Design_discipline_item_definition_query", Next_query=[structure])
versions = make("Item_version_query", Next_query=[definitions])
for item in connection.query(make("Item_query", Id=item_id, Next_query=[versions])).Item:
    definition = item.Item_version[0].Design_discipline_item_definition[0]
    print(item.Id, "uses", len(getattr(definition, "Item_definition_instance_relationship", [])))

requests = make("Work_request_query", "urn:plm-services:ext:1", Id=request_id)
for request in connection.query(requests).Work_request:
    print("request", request.Id)

try:
    connection.query(make("Object_by_uid_query", uid="no-such-uid"))
except WebFault as error:
    print("no object", error.fault.detail.Fault.Object_uid)

connection.close()
