"""Open CASCADE's ReadFile alone: it parses, and builds no shape and stores nothing."""

import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path


def read_seconds(file: Path) -> float:
    """Each read has a new process. Its start and the loading of libraries do not count."""
    with ProcessPoolExecutor(1) as process:
        return process.submit(_read, file).result()


def _read(file: Path) -> float:
    from OCP.IFSelect import IFSelect_RetDone  # type: ignore[import-untyped]
    from OCP.STEPControl import STEPControl_Reader  # type: ignore[import-untyped]

    reader = STEPControl_Reader()
    start = time.perf_counter()
    status = reader.ReadFile(str(file))
    seconds = time.perf_counter() - start
    assert status == IFSelect_RetDone, f"Open CASCADE cannot read {file}"
    return seconds
