"""Requests that real toolkits sent are understood, byte for byte but for the session and the port."""

import gzip
import re
import socket
from http.client import HTTPResponse
from urllib.parse import urlsplit

import pytest

from harness import ROOT, SHARED, Container, Fault, query
from harness.soap import unwrap

WIRE = SHARED / "wire"
BINDING = "{http://omg.org/PLMServices1-0/"


def captures(operation):
    found = sorted(WIRE.glob(f"*-{operation}.http"))
    assert found
    return pytest.mark.parametrize("capture", found, ids=lambda path: path.stem)


@pytest.fixture(scope="module")
def server(serve_for_module):
    return serve_for_module(ROOT / "tests/interop/data/gearbox.stp")


def replay(capture, server, session):
    head, body = capture.read_bytes().split(b"\r\n\r\n", 1)
    before = len(body)
    body = body.replace(b">S-42<", f">{session.id}<".encode())
    body = body.replace(b">sig-42<", f">{session.signature}<".encode())
    head = re.sub(rb"(?<=Content-Length: )\d+", b"%d" % len(body), head)
    if b"chunked" in head:
        size, rest = body.split(b"\r\n", 1)
        body = b"%X\r\n" % (int(size, 16) + len(body) - before) + rest

    address = urlsplit(server.url)
    with socket.create_connection((address.hostname, address.port), timeout=60) as connection:
        connection.sendall(re.sub(rb"(?<=Host: )\S+", address.netloc.encode(), head) + b"\r\n\r\n")
        if b"100-continue" in head:
            assert connection.recv(100) == b"HTTP/1.1 100 Continue\r\n\r\n"
        connection.sendall(body)
        response = HTTPResponse(connection)
        response.begin()
        is_packed = response.getheader("Content-Encoding") == "gzip"
        assert is_packed == (b"gzip" in head)
        return unwrap(response.status, gzip.decompress(response.read()) if is_packed else response.read())


@captures("get_connection")
def test_get_connection(capture, server):
    reply = replay(capture, server, server.connect())
    assert reply.tag == f"{BINDING}PLM_connection_factory#get_connection}}get_connectionResponse"
    assert reply.findtext("response/Location") == f"{server.url}/PLM_connection"
    assert reply.findtext("response/Session_context/Id")


@captures("query")
def test_a_nested_query(capture, server):
    reply = replay(capture, server, server.connect())
    assert reply.tag == f"{BINDING}PLM_connection#query}}queryResponse"
    assert Container(reply.find("response")).texts("Item/Id") == ["A-100", "A-200", "P-300"]


@captures("query_chunked")
def test_a_query_in_chunks(capture, server):
    test_a_nested_query(capture, server)


@captures("query_language")
def test_a_query_with_a_language(capture, server):
    assert Container(replay(capture, server, server.connect())[0]).texts("Item/Id") == ["P-300"]


@captures("query_fault")
def test_a_query_for_an_unknown_uid(capture, server):
    with pytest.raises(Fault) as fault:
        replay(capture, server, server.connect())
    assert (fault.value.kind, fault.value.object_uid) == ("Object_not_exist_exception", "no-such-uid")


@captures("close")
def test_close(capture, server):
    session = server.connect()
    assert replay(capture, server, session).tag == f"{BINDING}PLM_connection#close}}closeResponse"
    with pytest.raises(Fault) as fault:
        session.query(query("Item_query"))
    assert fault.value.kind == "Timeout_exception"
