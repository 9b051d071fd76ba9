"""`plm import` of many small files that share standard parts."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from data.folder import ROOT_FILE, assemblies, write_assemblies, write_folder
from harness import plm

from .trial import Sample, Trial


@contextmanager
def _folder(trial: Trial, files: int, with_root: bool = False) -> Iterator[Path]:
    """A place for a store, with the files in `in`."""
    folder = trial.bench.folder()
    write_folder(folder / "in", files, with_root)
    yield folder
    shutil.rmtree(folder)


def _check_last(folder: Path, files: int) -> None:
    last = f"F{files - 1}"
    assert f"{last}-P0" in plm("tree", last, cwd=folder), f"{last} was not loaded"


def load(trial: Trial) -> Sample:
    with _folder(trial, trial.files) as folder:
        write_assemblies(folder / "all.stp", assemblies(trial.files))
        as_one = trial.command_seconds("import", "all.stp", "--data", "as-one", cwd=folder)
        seconds = trial.command_seconds("import", "in", cwd=folder)
        _check_last(folder, trial.files)
        return Sample(seconds, as_one)


def load_again(trial: Trial) -> Sample:
    with _folder(trial, trial.files) as folder:
        trial.command_seconds("import", "in", cwd=folder)
        return Sample(trial.command_seconds("import", "in", cwd=folder))


def load_linked(trial: Trial) -> Sample:
    files = max(1, trial.files * 3 // 10)
    with _folder(trial, files, with_root=True) as folder:
        seconds = trial.command_seconds("import", f"in/{ROOT_FILE}", cwd=folder)
        _check_last(folder, files)
        return Sample(seconds)
