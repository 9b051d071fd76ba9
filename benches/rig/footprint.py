"""What a file costs: time to load and to start, memory and disk."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass
from pathlib import Path
from statistics import median, median_low

from .bench import Bench, Load
from .report import Figure, duration, size
from .work import structure_query


@dataclass(frozen=True)
class Footprint:
    load: Load
    start_seconds: float
    restarted_memory: float

    @classmethod
    def of(cls, bench: Bench, file: Path) -> "Footprint":
        load = bench.load(file)
        with bench.serving(file) as ours:
            ours.ask(structure_query("M0.0.0.0"))
            return cls(load, ours.start_seconds, ours.memory())

    @classmethod
    def median_of(cls, rounds: Sequence["Footprint"]) -> "Footprint":
        load = Load(*map(median_low, zip(*(astuple(one.load) for one in rounds), strict=True)))
        start = median(one.start_seconds for one in rounds)
        return cls(load, start, median(one.restarted_memory for one in rounds))

    def figures(self, label: str) -> Iterator[Figure]:
        load = self.load
        for when, memory in (("a load", load.memory), ("a restart", self.restarted_memory)):
            basis = f"{size(memory)} for {load.objects:,} objects"
            yield Figure(
                f"memory per object after {when}, {label}", memory / load.objects, "bytes", basis, at_most=250
            )
        serving = min(load.memory, self.restarted_memory)
        basis = f"{size(load.peak_memory)} against {size(serving)}"
        yield Figure(
            f"peak of a load against serving, {label}", load.peak_memory / serving, "×", basis, at_most=2
        )
        basis = f"{duration(self.start_seconds)} against {duration(load.seconds)}"
        yield Figure(
            f"start-up against load, {label}", self.start_seconds / load.seconds, "×", basis, at_most=0.5
        )
