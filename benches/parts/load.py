"""Loading against Open CASCADE."""

from collections.abc import Iterator
from pathlib import Path

from harness import query
from peers.open_cascade import read_seconds
from rig.bench import Bench
from rig.content import Content
from rig.ours import Ours
from rig.report import Figure, duration, size


def measure(bench: Bench) -> Iterator[Figure]:
    yield _compare(bench, "the generated file", bench.assembly("plain", bench.plan.modules))
    real = bench.plan.cad_file.resolve()
    assert real.is_file(), f"there is no {real}; name a STEP file with --cad-file"
    yield _compare(bench, real.name, real)


def _compare(bench: Bench, name: str, file: Path) -> Figure:
    _check_durable(bench.folder(), file)

    def load_seconds() -> float:
        with Ours(bench.folder(), file) as server:
            return server.start_seconds

    ours, theirs = bench.medians({"ours": load_seconds, "theirs": lambda: read_seconds(file)}).values()
    length = file.stat().st_size
    basis = " against ".join(
        f"{duration(seconds)} ({size(length / seconds)}/s)" for seconds in (ours, theirs)
    )
    return Figure(f"{name}, {size(length)}", theirs / ours, "×", basis, at_least=1)


def _check_durable(folder: Path, file: Path) -> None:
    """A server that is killed as soon as it listens must have stored every item."""
    Ours(folder, file).kill()
    with Ours(folder) as server:
        stored = _items(server)
    with Ours(folder, file, "--data", "undisturbed") as server:
        assert stored and stored == _items(server), f"{file.name} was not stored when the server listened"


def _items(server: Ours) -> list[str]:
    return Content.of(server.ask(query("Item_query"))).items
