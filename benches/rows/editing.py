"""Exports, and small changes to a large store."""

import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median

from data.folder import Assembly, write_assemblies
from data.structure import OWN_PARTS, ROOT
from rig.api import Api
from rig.ours import Ours
from rig.work import renaming

from .trial import PROJECT, Sample, Trial, cpu_seconds


def commit(ours: Ours, id: str, uid: str) -> None:
    """Gives an item a name that it has never had."""
    request = ours.request(renaming(id, uid, f"Part {time.monotonic_ns()}"), "write")
    reply = ours.send(request).read()
    assert b"not_written" not in reply, reply


def _export(trial: Trial, id: str, repeats: int) -> Sample:
    with trial.serving() as (ours, api):
        path = f"parts/{ours.uids(id)[id]}/export?format=part21"

        def export() -> None:
            assert b"'M0.0.0.0-P0'" in api.fetch(path), f"the export of {id} lacks a part"

        return Sample(median(cpu_seconds(ours, export) for _ in range(repeats)))


def export_top(trial: Trial) -> Sample:
    return _export(trial, ROOT, 1)


def export_small(trial: Trial) -> Sample:
    return _export(trial, "M0.0.0", trial.repeats)


def _small_file(folder: Path, number: int) -> Path:
    """Of 16 new parts."""
    path = folder / f"N{number}.stp"
    write_assemblies(path, [Assembly(path.stem, [f"{path.stem}-P{part}" for part in range(15)])])
    return path


def import_small(trial: Trial) -> Sample:
    with trial.serving() as (ours, api):
        files = [_small_file(ours.folder, number) for number in range(trial.repeats)]
        seconds = [cpu_seconds(ours, partial(api.upload, file, f"project={PROJECT}")) for file in files]
        assert len(ours.uids("N*")) == 16 * len(files), "the files were not imported"
        return Sample(median(seconds))


def delete_one(trial: Trial) -> Sample:
    with trial.serving() as (ours, _):
        uids = list(ours.uids("M0.0.0.0-P*").values())[: trial.repeats]
        requests = [ours.request(f"<uids><uid>{uid}</uid></uids>", "delete") for uid in uids]
        seconds = [cpu_seconds(ours, partial(ours.send, request)) for request in requests]
        assert len(ours.uids("M0.0.0.0-P*")) == OWN_PARTS - len(uids), "the parts were not deleted"
        return Sample(median(seconds))


def beside_dry_run(trial: Trial) -> Sample:
    """By the clock, since waiting takes no CPU time."""
    large = trial.bench.assembly("plain", 2 * trial.modules, trial.branches)

    def elapsed(api: Api, file: Path, parameters: str = "") -> float:
        start = time.perf_counter()
        api.upload(file, f"project={PROJECT}{parameters}")
        return time.perf_counter() - start

    # The server ends first, which frees the pool's thread if the time is up.
    with ThreadPoolExecutor(1) as pool, trial.serving() as (ours, api):
        dry_run = pool.submit(elapsed, Api(ours, api.token), large, "&dry_run=true")
        waits: list[float] = []
        while not (waits and dry_run.done()):
            waits.append(elapsed(api, _small_file(ours.folder, len(waits))))
            time.sleep(0.05)
        return Sample(max(waits), dry_run.result())
