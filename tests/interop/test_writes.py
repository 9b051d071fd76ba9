"""Real toolkits write and delete: their captured requests, and live stubs of zeep and Axis 1.4."""

import json
import os
import shlex
import shutil
import subprocess
from dataclasses import dataclass
from functools import cache

import pytest
import zeep
from lxml import etree

from harness import ROOT, Fault, Server, query
from harness.examples import examples, shell
from harness.soap import SERVICES
from test_wire import captures, replay


@dataclass
class Site:
    server: Server
    token: str

    def connect(self):
        return self.server.connect(password=self.token)

    def commits(self):
        log = run("log", "--json", "--server", self.server.url, "--password-stdin", stdin=self.token)
        return [entry for entry in map(json.loads, log.splitlines()) if entry["action"] != "login"]


def run(*arguments, stdin=""):
    command = [os.environ["PLM"], *arguments]
    return subprocess.run(command, input=stdin, stdout=subprocess.PIPE, text=True, check=True).stdout


def start(serve, data, *files):
    run("user", "add", "lead", "--admin", "--password-stdin", "--data", data, stdin="secret")
    return Site(serve(*files, "--data", data), run("user", "token", "lead", "--data", data).strip())


@pytest.fixture(scope="module")
def empty(serve_for_module, tmp_path_factory):
    return start(serve_for_module, tmp_path_factory.mktemp("data"))


@cache
def message_schema():
    return etree.XMLSchema(
        etree.fromstring(
            f"""<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:svc="{SERVICES}">
                  <import namespace="{SERVICES}" schemaLocation="{(ROOT / "xsd/services.xsd").as_uri()}"/>
                  <element name="response" type="svc:ArrayOfPLM_message"/>
                </schema>"""
        )
    )


def new_uids(reply):
    """By the client's uid, and None for what is not written. The list must be valid."""
    message_schema().assertValid(reply.find("response"))
    return {message.findtext("Object_uid"): message.findtext("New_object_uid") for message in reply[0]}


@captures("write")
def test_a_captured_write(capture, empty):
    session = empty.connect()
    uids = new_uids(replay(capture, empty.server, session))
    if capture.stem == "axis-as-printed-write":
        # Stubs from the printed schema hold one object of each kind, so two contexts never left the client.
        assert [uid for uid, new in uids.items() if not new] == ["new3"]
        return
    assert sorted(uids) == ["c1", "c2", "c3", "new1", "new2", "new3"]
    stored = session.query(query("Objects_by_uids_query", uid=list(uids.values())))
    definition = stored.objects[uids["new3"]]
    assert stored.texts("Item/Id | Item/Name") == ["Gehäuse", "N-1"]
    assert stored.type_of(definition) == "Assembly_definition"
    assert definition.findtext("Additional_context").split() == [uids["c2"], uids["c3"]]
    assert stored.xpath("Item/Name/@xml:lang") == ["de-DE"] * (b"de-DE" in capture.read_bytes())


@captures("delete")
def test_a_captured_delete(capture, empty, tmp_path):
    session = empty.connect()
    units = "".join(f'<Unit uid="{uid}"><Unit_name>inch</Unit_name></Unit>' for uid in ("i8", "i9"))
    uids = new_uids(session.call("write", f"<data>{units}</data>"))
    request = capture.read_bytes()
    for uid, new in uids.items():
        request = request.replace(f">{uid}<".encode(), f">{new}<".encode())
    (tmp_path / capture.name).write_bytes(request)

    assert etree.QName(replay(tmp_path / capture.name, empty.server, session)).localname == "deleteResponse"
    for uid in uids.values():
        with pytest.raises(Fault, match="no object has"):
            session.query(query("Object_by_uid_query", uid=uid))


def test_each_kind_of_message_of_insert_is_valid(empty):
    data = '<data><Unit uid="new"><Unit_name>foot</Unit_name></Unit><Direction uid="broken"/></data>'
    uids = new_uids(empty.connect().call("insert", data))
    assert {uid: bool(new) for uid, new in uids.items()} == {"new": True, "broken": False, "": False}


def with_empty_texts(value):
    """zeep reads an empty element as None, and then refuses to send a required one."""
    if isinstance(value, list | dict):
        for member in value.values() if isinstance(value, dict) else value:
            with_empty_texts(member)
    elif isinstance(value, zeep.xsd.CompoundValue):
        required = {name for name, element in value._xsd_type.elements if not element.is_optional}
        for name in value:
            if with_empty_texts(value[name]) is None and name in required:
                value[name] = ""
    return value


def with_zeep(site, _):
    client = zeep.Client(site.server.wsdl)
    svc, model = (
        client.type_factory(SERVICES),
        client.type_factory("http://www.omg.org/PLMServices1.0/XMLSchema"),
    )
    login = {"PLM_property": [{"Name": "password", "Value": site.token}]}
    session = client.bind("PLM_connection_factory").get_connection(login)
    client.set_default_soapheaders({"session_context": session.Session_context})
    connection = client.bind("PLM_connection")

    everything = with_empty_texts(connection.query(svc.X_path(Expression="//*")))
    messages = list(connection.write(everything, True) or [])
    reply = connection.query(svc.Item_query(Id="HW-110"))
    reply._value_1[0]["Item"][0].Item_version = [model.Item_version(uid="new", Id="B")]
    reply._value_1.append({"Item_shape": [model.Item_shape(uid="wrong", Described_object="new")]})
    messages += connection.write(reply, True)
    return [
        f"{type(message).__name__} {message.Object_uid} {message.Message or message.New_object_uid}"
        for message in messages
    ]


def with_axis(site, folder):
    shutil.copy(ROOT / "tests/interop/WriteBack.java", folder)
    *build, _ = examples()["axis"].commands.replace("Client", "WriteBack").splitlines()
    command = shlex.join(["java", "WriteBack", site.server.url, site.token])
    return shell("\n".join([*build, command]), folder, WSDL=site.server.wsdl).splitlines()


@pytest.mark.parametrize("toolkit", [with_zeep, with_axis])
def test_stubs_write_everything_back_and_then_add_a_version(toolkit, serve, tmp_path):
    site = start(serve, tmp_path / "data", ROOT / "samples", ROOT / "conformance/data")
    before = etree.tostring(site.connect().query(query("X_path", Expression="//*")).document)
    messages = toolkit(site, tmp_path)
    if toolkit is with_axis:
        # It trims each translatable text that it reads, and one of them has blanks around it.
        before = before.replace(b">  Folds flat", b">Folds flat").replace(b"included  <", b"included<")

    versions = site.connect().query(query("Item_query", query("Item_version_query"), Id="HW-110"))
    (new,) = versions.xpath("Item/Item_version[Id='B']/@uid")
    reason = "Item_shape is not written: Described_object cannot refer to Item_version"
    assert messages == [f"Object_uid_changed_message new {new}", f"Object_not_written_message wrong {reason}"]
    site.connect().call("delete", f"<uids><string>{new}</string></uids>")
    assert etree.tostring(site.connect().query(query("X_path", Expression="//*")).document) == before
    writes = ["write"] * (2 if toolkit is with_axis else 1)
    assert [commit["action"] for commit in site.commits()] == ["import", *writes, "delete"]
