"""Paging through the long lists of the JSON API, and searching."""

from functools import partial
from statistics import median

from data.structure import ROOT, lowest_assemblies

from .editing import commit
from .trial import Sample, Trial, cpu_seconds

PAGE = 100


def pages(route: str, trial: Trial) -> Sample:
    """No request gives a whole list. One pass is its first page, then as many pages of a short list."""
    with trial.serving() as (ours, api):
        uids = ours.uids(ROOT) | ours.uids("M0.0.0")
        path = route.format(top=uids[ROOT])
        totals: list[int] = []
        first = cpu_seconds(ours, lambda: totals.append(api.get(f"{path}?limit={PAGE}")["total"]))
        offsets = range(PAGE, totals[0], PAGE)

        def other_pages() -> None:
            for offset in offsets:
                page = api.get(f"{path}?limit={PAGE}&offset={offset}")
                assert len(page["items"]) == min(PAGE, totals[0] - offset), f"{path} at {offset} is short"

        def short_pages() -> None:
            for _ in range(10 * trial.repeats):
                api.get(f"parts/{uids['M0.0.0']}/structure?limit={PAGE}")

        others = cpu_seconds(ours, other_pages)
        short = cpu_seconds(ours, short_pages) / (10 * trial.repeats)
        return Sample(first + others, first + len(offsets) * short)


def search(trial: Trial) -> Sample:
    """Each search is a new one, finds nine parts, and comes right after a commit."""
    with trial.serving() as (ours, api):
        uid = ours.uids(ROOT)[ROOT]
        api.search("a first search")

        def find(id: str) -> None:
            assert id in api.search(id.lower()[:-1]), f"{id} was not found"

        seconds = []
        for assembly in lowest_assemblies(1, trial.branches)[: trial.repeats]:
            commit(ours, ROOT, uid)
            seconds.append(cpu_seconds(ours, partial(find, f"{assembly}-P0")))
        return Sample(median(seconds))
