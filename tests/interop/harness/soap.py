"""A bare SOAP client that depends on no toolkit."""

from dataclasses import dataclass
from urllib.error import HTTPError
from urllib.request import Request, urlopen
from xml.sax.saxutils import escape

from lxml import etree

from .container import XSI_TYPE, Container
from .paths import ROOT
from .schema import Element, validator

SOAP = "http://schemas.xmlsoap.org/soap/envelope/"
SERVICES = "http://www.omg.org/PLMServices1.0/Services"


class Fault(Exception):
    """A SOAP fault. `kind` is the type of its detail, such as Timeout_exception."""

    def __init__(self, fault: Element) -> None:
        super().__init__(fault.findtext("faultstring"))
        detail = fault.find(f"detail/{{{SERVICES}}}Fault")
        assert detail is not None, f"a fault without a typed detail: {self}"
        validator(ROOT / "xsd/services.xsd").assertValid(detail)
        self.kind = detail.get(XSI_TYPE, "").removeprefix("svc:")
        self.object_uid = detail.findtext("Object_uid")


def query(kind: str, *next_queries: str, **parameters: str | int | list[str]) -> str:
    """The XML of a query: `query("Item_query", query("Item_version_query"), Id="nut")`.

    A list gives its parameter once per member.
    """
    content = [f"<Next_query{inner[len('<query') : -len('query>')]}Next_query>" for inner in next_queries]
    for name, value in parameters.items():
        members = value if isinstance(value, list) else [value]
        content += [f"<{name}>{escape(str(member))}</{name}>" for member in members]
    return f'<query xsi:type="{kind}">{"".join(content)}</query>'


def get(url: str) -> bytes:
    with urlopen(url, timeout=120) as response:
        return bytes(response.read())


def envelope(operation: str, parts: str = "", header: str = "") -> bytes:
    return (
        f'<s:Envelope xmlns:s="{SOAP}" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">'
        f"<s:Header>{header}</s:Header><s:Body><{operation}>{parts}</{operation}></s:Body></s:Envelope>"
    ).encode()


def call(url: str, operation: str, parts: str = "", header: str = "") -> Element:
    """Calls an operation, and returns the wrapper of its reply or raises its `Fault`."""
    request = Request(url, envelope(operation, parts, header), {"Content-Type": "text/xml; charset=utf-8"})
    try:
        with urlopen(request, timeout=120) as response:
            return unwrap(response.status, response.read())
    except HTTPError as error:
        return unwrap(error.code, error.read())


def unwrap(status: int, reply: bytes) -> Element:
    """The element in the body of a reply. Raises it if it is a `Fault`."""
    content = etree.fromstring(reply, etree.XMLParser(huge_tree=True)).find(f"{{{SOAP}}}Body/*")
    assert content is not None, reply
    is_fault = content.tag == f"{{{SOAP}}}Fault"
    assert status == (500 if is_fault else 200), reply
    if is_fault:
        raise Fault(content)
    return content


@dataclass(frozen=True)
class Session:
    location: str
    id: str
    signature: str
    extensions: bool

    @classmethod
    def open(cls, url: str, extensions: bool, properties: dict[str, str]) -> "Session":
        members = "".join(
            f"<PLM_property><Name>{name}</Name><Value>{escape(value)}</Value></PLM_property>"
            for name, value in (properties | {"extensions": str(extensions).lower()}).items()
        )
        reply = call(url, "get_connection", f"<properties>{members}</properties>")
        location, id, signature = (
            reply.findtext(f".//{name}", "") for name in ("Location", "Id", "Signature")
        )
        return cls(location, id, signature, extensions)

    @property
    def header(self) -> str:
        return f"<session_context><Id>{self.id}</Id><Signature>{self.signature}</Signature></session_context>"

    def call(self, operation: str, parts: str = "") -> Element:
        return call(self.location, operation, parts, self.header)

    def query(self, xml: str) -> Container:
        """Sends the XML of a query, such as `query` makes."""
        return Container(self.call("query", xml)[0], self.extensions)
