"""What one search of a run has done so far."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from fractions import Fraction
from typing import Any, NamedTuple

from search.engines.archive import Archive
from search.finding import Finding, failure_of, ratio_of, size_of


class Merit(NamedTuple):
    """How a hit compares with the findings so far that fail in the same way."""

    rank: int
    smallest: bool
    worst: bool


@dataclass
class Account:
    units: int = 0
    counts: Counter[str] = field(default_factory=Counter)
    steps: Counter[str] = field(default_factory=Counter)
    events: Counter[str] = field(default_factory=Counter)
    archive: Archive = field(default_factory=Archive)
    records: dict[str, dict[str, Any]] = field(default_factory=dict)
    """For each kind of failure: how many findings, the least size, and the worst ratio."""
    replaced: list[str] = field(default_factory=list)
    """The kinds of step that a variant has its own code for."""
    row: dict[str, Any] = field(default_factory=dict)
    """What a `FrontierSchedule` keeps for this number of agents."""

    def __post_init__(self) -> None:
        self.counts, self.steps, self.events = map(Counter, (self.counts, self.steps, self.events))

    def to_json(self) -> dict[str, Any]:
        return {**vars(self), "archive": self.archive.to_json()}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Account:
        own = {f.name: data[f.name] for f in fields(cls) if f.name in data}
        own["archive"] = Archive.from_json(data)
        return cls(**own)

    def enter(self, report: Mapping[str, Any]) -> bool:
        """All of a unit's report but its findings. Returns whether it came closer than before."""
        for name in ("counts", "steps", "events"):
            getattr(self, name).update(report.get(name, {}))
        self.replaced = report.get("replaced", self.replaced)
        return self.archive.enter(report)

    def merit(self, finding: Finding) -> Merit:
        record = self.records.get(failure_of(finding))
        if record is None:
            return Merit(0, True, ratio_of(finding) < 1)
        smallest = list(size_of(finding)) < record["smallest"]
        return Merit(record["count"], smallest, ratio_of(finding) < Fraction(record["worst"]))

    def record(self, finding: Finding) -> None:
        size = list(size_of(finding))
        old = self.records.get(failure_of(finding), {"count": 0, "smallest": size, "worst": 1})
        self.records[failure_of(finding)] = {
            "count": old["count"] + 1,
            "smallest": min(size, old["smallest"]),
            "worst": str(min(ratio_of(finding), Fraction(old["worst"]))),
        }
        self.counts["findings"] += 1
