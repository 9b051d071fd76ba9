"""Fixtures that start servers. Each has a store of its own."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import cache
from pathlib import Path

import pytest

from harness import Server, plm
from harness.cluster import Cluster
from harness.postgres import Postgres

Serve = Callable[..., Server]


def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    """Starts the slowest files first, so that no worker is left alone with one at the end."""
    items.sort(key=lambda item: item.path.stem not in ("test_durability", "test_install"))


def _servers(folders: pytest.TempPathFactory) -> Iterator[Serve]:
    with ExitStack() as running:

        def start(*arguments: str | Path) -> Server:
            return running.enter_context(Server(folders.mktemp("plm"), *arguments))

        yield start


@pytest.fixture
def serve(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Serve]:
    """`serve(FILE_OR_FLAG, ...)` starts a server that stops when the test ends."""
    yield from _servers(tmp_path_factory)


@pytest.fixture(scope="module")
def serve_for_module(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Serve]:
    """The same for a fixture that all tests of a file share."""
    yield from _servers(tmp_path_factory)


@pytest.fixture(scope="session")
def imported(tmp_path_factory: pytest.TempPathFactory) -> Callable[[Path], Path]:
    """`imported(FILE)` is a folder whose store holds only that. Tests share it, so they must only read."""

    @cache
    def folder_of(file: Path) -> Path:
        folder = tmp_path_factory.mktemp("imported")
        plm("import", file, cwd=folder)
        return folder

    return folder_of


@pytest.fixture(scope="module")
def postgres() -> Iterator[Postgres]:
    with Postgres() as postgres:
        yield postgres


@pytest.fixture
def cluster(postgres: Postgres, tmp_path: Path) -> Iterator[Cluster]:
    """An empty database, and the servers that the test starts on it."""
    with Cluster(tmp_path, postgres.new_database()) as cluster:
        yield cluster
