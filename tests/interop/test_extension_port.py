"""zeep and Axis 1.4 use the extension port from its own WSDL, and `plm diff` is right on public files."""

import json
import os
import shutil
import subprocess
from collections import Counter

import pytest
import zeep

from harness import CORPUS, ROOT, Server, plm
from harness.examples import examples, shell
from harness.soap import get

COMPUTER = CORPUS / "usage-guide/example-64.stp"


def with_zeep(wsdl, session, _folder):
    client = zeep.Client(wsdl)
    client.set_default_soapheaders({"session_context": {"Id": session.id, "Signature": session.signature}})
    port = client.service

    def side(serial_number):
        return {"Object": "PC-0023", "Product_configuration": "PC-Conf2", "Serial_number": serial_number}

    for difference in port.compare(side("PS253-000500"), side("PS253-001000")):
        part = difference.New or difference.Old
        yield f"{difference.Kind} {part.Id} {part.Quantity}"
    for entries in [
        port.subscribe({"string": ["PR-0133"]}),
        port.get_subscriptions(),
        port.confirm_changes({"string": ["HW-121"]}),
        port.unsubscribe({"string": ["HW-121", "PR-0133"]}),
        port.get_subscriptions(),
    ]:
        yield f"[{', '.join(' '.join([entry.Id, *entry.Change]) for entry in entries or [])}]"
    with pytest.raises(zeep.exceptions.Fault) as refusal:
        port.subscribe({"string": ["no-such-uid"]})
    yield f"no object {refusal.value.detail.findtext('.//Object_uid')}"


def with_axis(wsdl, session, folder):
    shutil.copy(ROOT / "tests/interop/ExtensionPort.java", folder)
    commands = examples()["axis"].commands.replace("Client", "ExtensionPort")
    # A real client has the class of the header from the standard WSDL.
    commands = commands.replace("--package", "--all --package")
    return shell(commands, folder, WSDL=wsdl, ITEM=session.id, REQUEST=session.signature).splitlines()


@pytest.mark.parametrize("toolkit", [with_zeep, with_axis])
def test_a_toolkit_calls_every_operation(toolkit, tmp_path):
    winch = tmp_path / "winch.stp"
    shutil.copy(ROOT / "samples/winch.stp", winch)
    add_user = [os.environ["PLM"], "user", "add", "lead", "--admin", "--password-stdin"]
    subprocess.run(add_user, cwd=tmp_path, input=b"secret\n", check=True)
    with Server(tmp_path, winch) as server:
        session = server.connect(user="lead", password="secret")
        session.call("subscribe", "<objects><string>HW-121</string></objects>")
    winch.write_text(winch.read_text().replace("'Drum'", "'Wide drum'"))

    with Server(tmp_path, winch, COMPUTER) as server:
        session = server.connect(user="lead", password="secret")
        assert list(toolkit(f"{server.url}/PLM_extension?wsdl", session, tmp_path)) == [
            "added PSU-0011 1.0",
            "removed PR-0133 1.0",
            "added PR-0146 1.0",
            "[PR-0133]",
            "[HW-121 properties, PR-0133]",
            "[HW-121 properties]",
            "[HW-121, PR-0133]",
            "[]",
            "no object no-such-uid",
        ]
        assert b"extension-port" not in get(server.wsdl)


def differences(folder, *arguments):
    return json.loads(plm("diff", *arguments, "--json", cwd=folder))["differences"]


def test_the_two_exports_of_the_bogie_differ_in_three_skeleton_parts(tmp_path):
    found = differences(tmp_path, CORPUS / "part21/Bogie.stp", CORPUS / "ap242xml/Bogie.stpx")
    assert Counter((difference["kind"], difference["new"]["id"]) for difference in found) == {
        ("added", "Bogie Skeleton"): 1,
        ("added", "Channel Connector Skeleton"): 2,
        ("added", "Traverse Attachment Skeleton"): 4,
    }


def test_each_side_of_a_file_has_its_own_conditions(tmp_path):
    serials = ["--old", "serial-number=PS253-000500", "--new", "serial-number=PS253-001000"]
    found = differences(tmp_path, COMPUTER, COMPUTER, "--product-configuration", "PC-Conf2", *serials)
    assert [(each["kind"], (each["new"] or each["old"])["id"]) for each in found] == [
        ("added", "PSU-0011"),
        ("removed", "PR-0133"),
        ("added", "PR-0146"),
    ]
