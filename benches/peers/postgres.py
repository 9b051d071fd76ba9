"""PostgreSQL with the structure in indexed tables, driven by pgbench."""

import re
import subprocess
from collections.abc import Iterable
from pathlib import Path

from data.part21 import VERSION_DESCRIPTION
from harness.postgres import Postgres, program
from rig.content import Product
from rig.machine import CORES
from rig.work import Work

SQL = Path(__file__).with_name("sql")
QUERIES = {
    "by uid": "by_uid",
    "one level": "one_level",
    "one module": "all_levels",
    "everything": "all_levels",
}
# All data and every sort fit in memory. Compiling a query costs more than it saves here.
SETTINGS = {
    "shared_buffers": "1GB",
    "work_mem": "256MB",
    "random_page_cost": "1.1",
    "jit": "off",
    "plan_cache_mode": "force_generic_plan",
}


class Tables:
    name = "PostgreSQL"

    def __init__(self, server: Postgres, folder: Path, product: Product, works: list[Work]) -> None:
        self._url, self._folder = server.new_database(), folder
        # pgbench draws numbers, so the ids of each work get keys that follow each other.
        ids = [id for work in sorted(works, key=lambda work: len(work.ids)) for id in work.ids]
        self._keys = keys = {id: key for key, id in enumerate(dict.fromkeys([*ids, *product.names]))}
        items = ((key, id, product.names[id], "A", VERSION_DESCRIPTION, "design") for id, key in keys.items())
        self._write("item", items)
        usages = enumerate(usage for usages in product.usages.values() for usage in usages)
        self._write("usage", ((key, keys[u.parent], keys[u.child], u.id, u.name) for key, u in usages))
        self._psql(SQL / "schema.sql")

    def reply(self, work: Work, id: str) -> bytes:
        return self._psql(SQL / f"{QUERIES[work.name]}.sql", f"--set=key={self._keys[id]}")

    def rate(self, work: Work, seconds: int) -> float:
        keys = [self._keys[id] for id in work.ids]
        assert max(keys) - min(keys) + 1 == len(keys), f"the keys of {work.name} have gaps"
        script = self._folder / "script.sql"
        statement = (SQL / f"{QUERIES[work.name]}.sql").read_text()
        script.write_text(f"\\set key random({min(keys)}, {max(keys)})\n{statement}")
        clients = [f"--client={work.connections}", f"--jobs={min(work.connections, CORES)}"]
        options = ["--no-vacuum", "--protocol=prepared", f"--time={seconds}", f"--file={script}"]
        output = self._run("pgbench", *clients, *options).decode()
        found = re.search(r"^tps = ([\d.]+) \(without initial connection time\)", output, re.MULTILINE)
        assert found, output
        return float(found[1])

    def _write(self, table: str, rows: Iterable[tuple[object, ...]]) -> None:
        (self._folder / f"{table}.tsv").write_text("".join("\t".join(map(str, row)) + "\n" for row in rows))

    def _psql(self, file: Path, *options: str) -> bytes:
        return self._run("psql", "--no-psqlrc", "-qAt", "--set=ON_ERROR_STOP=1", f"--file={file}", *options)

    def _run(self, name: str, *options: str) -> bytes:
        command = [str(program(name)), *options, self._url]
        return subprocess.run(command, cwd=self._folder, check=True, stdout=subprocess.PIPE).stdout
