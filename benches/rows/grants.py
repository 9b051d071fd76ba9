"""Requests of users whose grant is narrowed to an assembly."""

from functools import partial
from statistics import median

from data.structure import ROOT, lowest_assemblies
from rig.api import Api

from .editing import commit
from .trial import Sample, Trial, cpu_seconds, supplier_token

PART = "M0.0.0.0-P0"


def after_commit(trial: Trial) -> Sample:
    """The commits are inside and outside of the supplier's module in turn. The dearer kind counts."""
    with trial.serving(["M0"]) as (ours, _):
        uids = ours.uids(PART) | ours.uids(ROOT)
        request = partial(Api(ours, supplier_token("M0")).fetch, f"objects/{uids[PART]}")
        request()
        first: dict[str, list[float]] = {id: [] for id in uids}
        later = []
        for id in [*uids] * trial.repeats:
            commit(ours, id, uids[id])
            first[id].append(cpu_seconds(ours, request))
            later.append(cpu_seconds(ours, request))
        return Sample(max(map(median, first.values())), median(later))


def top_grant(trial: Trial) -> Sample:
    with trial.serving([ROOT]) as (ours, _):
        path = f"objects/{ours.uids(PART)[PART]}"
        return Sample(cpu_seconds(ours, partial(Api(ours, supplier_token(ROOT)).fetch, path)))


def in_turn(trial: Trial) -> Sample:
    """A request of each of 2,000 suppliers, against an eighth of them. All have asked before."""
    granted = [id for assembly in lowest_assemblies(1, trial.branches) for id in (assembly, f"{assembly}-P0")]
    with trial.serving(granted) as (ours, api):
        uids = ours.uids("M0.*")

        def ask(assemblies: list[str]) -> None:
            for id in assemblies:
                api.token = supplier_token(id)
                api.fetch(f"objects/{uids[id]}")

        def measure(assemblies: list[str]) -> tuple[float, int]:
            ask(assemblies)
            return cpu_seconds(ours, partial(ask, assemblies)) / len(assemblies), ours.memory()

        few_seconds, few_memory = measure(granted[: len(granted) // 8])
        seconds, memory = measure(granted)
        return Sample(seconds, few_seconds, (memory, few_memory))
