"""History on several servers that share a PostgreSQL database."""

from harness import Session
from harness.cluster import add_item, at, item_ids


def rename(session: Session, uid: str, name: str) -> list[str]:
    """Returns the warnings."""
    item = f'<Item uid="{uid}"><Id>pump</Id><Name>{name}</Name></Item>'
    reply = session.call("write", f"<data>{item}</data><fill_result_list>true</fill_result_list>")
    return [message.text or "" for message in reply.iterfind(".//Message")]


def test_a_lost_update_is_noticed_and_the_past_is_read_on_any_server(cluster):
    tokens = [cluster.add_user(name, "--admin") for name in ("lead", "other")]
    first, second = cluster.serve(), cluster.serve()
    mine, theirs = (first.connect(password=token) for token in tokens)
    uid = add_item(mine, "pump")

    assert "lead set Item.Name" in rename(theirs, uid, "Theirs")[0]
    (warning,) = rename(at(second, mine), uid, "Mine")
    assert 'other set Item.Name of pump to "Theirs" in commit 2' in warning

    rename(theirs, uid, "Seen")
    item_ids(mine)
    assert rename(at(second, mine), uid, "Knowingly") == []

    past = at(second, first.connect(password=tokens[0], as_of="2"))
    assert item_ids(past, Name="Theirs") == ["pump"]
    cluster.plm("undo", "5")
    assert item_ids(mine, Name="Seen") == item_ids(past, Name="Theirs") == ["pump"]
