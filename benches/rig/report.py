"""Figures and their targets, as Markdown or JSON."""

import json
from dataclasses import asdict, dataclass, field

MB = 1_000_000


@dataclass(frozen=True)
class Figure:
    """`basis` holds the measurements behind a ratio. Work that has run out of time has no value."""

    name: str
    value: float | None
    unit: str
    basis: str = ""
    at_least: float | None = None
    at_most: float | None = None

    @property
    def met(self) -> bool | None:
        if self.value is None:
            return False
        if self.at_least is not None:
            return self.value >= self.at_least
        return None if self.at_most is None else self.value <= self.at_most

    def row(self) -> str:
        bounds = (("at least", self.at_least), ("at most", self.at_most))
        target = "".join(f"{word} {number(bound)}" for word, bound in bounds if bound is not None)
        verdict = {True: "met", False: "**not met**", None: ""}[self.met]
        value = "timed out" if self.value is None else f"{number(self.value)} {self.unit}".strip()
        return f"| {self.name} | {value} | {target} | {verdict} | {self.basis} |"


@dataclass
class Section:
    part: str
    title: str
    figures: list[Figure] = field(default_factory=list)
    failure: str | None = None


@dataclass(frozen=True)
class Report:
    setting: dict[str, str]
    sections: list[Section]

    def markdown(self) -> str:
        lines = ["| Setting | |", "|---|---|"]
        lines += [f"| {name} | {value} |" for name, value in self.setting.items()]
        for section in self.sections:
            lines += ["", f"### {section.title.rstrip('.')}", ""]
            lines += ["| Figure | Measured | Target | Result | From |", "|---|--:|---|---|---|"]
            lines += [figure.row() for figure in section.figures]
            if section.failure:
                lines += ["", f"**This part failed.** {section.failure}"]
        return "\n".join(lines)

    def json(self) -> str:
        sections = [
            asdict(section) | {"figures": [asdict(one) | {"met": one.met} for one in section.figures]}
            for section in self.sections
        ]
        return json.dumps({"setting": self.setting, "sections": sections}, indent=2)


def number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def duration(seconds: float) -> str:
    return f"{number(seconds)} s" if seconds >= 1 else f"{number(seconds * 1000)} ms"


def size(count: float) -> str:
    return f"{number(count / MB)} MB" if count >= MB else f"{number(count / 1000)} kB"
