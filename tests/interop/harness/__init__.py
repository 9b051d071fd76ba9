"""Drives the real binary from outside. Every container that passes through is checked.

def test_the_nut_is_there(serve):
    session = serve(CORPUS / "part21/as1-oc-214.stp").connect()
    reply = session.query(query("Item_query", query("Item_version_query"), Id="nut"))
    assert reply.texts("Item/Id") == ["nut"]
"""

from .container import Container
from .paths import CORPUS, ROOT, SHARED
from .server import Server, plm
from .soap import Fault, Session, query

__all__ = ["CORPUS", "ROOT", "SHARED", "Container", "Fault", "Server", "Session", "plm", "query"]
