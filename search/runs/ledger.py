"""The state of a run: a pure function of its settings and of the reports, taken in order.

Each unit is planned when an earlier one is entered, a fixed window ahead. So neither the number
of workers nor their speed can change what any unit is asked to do.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field, fields
from typing import Any

from search.basics.files import FORMAT
from search.finding import Finding, failure_of, instance_of, name_of, ratio_of, simplicity, stamp
from search.plan import SWEEP
from search.runs.settings import Limits, Settings, Stop
from search.schedules import FRONTIER, HUNT
from search.schedules.account import Account
from search.schedules.frontier import FrontierSchedule
from search.schedules.hunt import SEARCH as SEARCH
from search.schedules.hunt import SHRINK, Report, Schedule, Unit
from search.schedules.sweep import SweepSchedule

_SCHEDULES = {HUNT: Schedule, SWEEP: SweepSchedule, FRONTIER: FrontierSchedule}
_RAISES = 100
"""If the first calls all raise, and are this many, the fault is not in the instances."""
_POINTS = 400
"""The most points in a timeline."""


def listing(finding: Finding) -> dict[str, Any]:
    """What a summary needs in order to rank a finding."""
    key = list(simplicity(instance_of(finding)))
    return {"simplicity": key, "failure": failure_of(finding), "ratio": str(ratio_of(finding))}


@dataclass
class Ledger:
    settings: Settings
    limits: Limits
    accounts: list[Account]
    planned: int = 0
    pending: dict[int, Unit] = field(default_factory=dict)
    findings: dict[str, dict[str, Any]] = field(default_factory=dict)
    elapsed: float = 0.0
    last_find: float | None = None
    last_progress: float = 0.0
    timeline: list[dict[str, Any]] = field(default_factory=list)
    stop: str | None = None
    inherited: dict[str, int] = field(default_factory=dict)
    """Counts from before there was a ledger, which belong to no one search."""

    def __post_init__(self) -> None:
        self.arrived: dict[int, Report] = {}
        """Reports that wait for an earlier one."""
        self.retold: dict[str, Finding] = {}
        """Findings that could not be shrunk, and whose files still lack their story."""
        self.schedule = _SCHEDULES[self.settings.kind](self.settings.searches, self.accounts)

    @classmethod
    def new(cls, settings: Settings) -> Ledger:
        ledger = cls(settings, settings.limits, [Account() for _ in settings.searches])
        ledger.plan()
        return ledger

    def to_json(self) -> dict[str, Any]:
        data = {f.name: getattr(self, f.name) for f in fields(self) if f.name != "settings"}
        accounts = [account.to_json() for account in self.accounts]
        return {"format": FORMAT, **data, "limits": asdict(self.limits), "accounts": accounts}

    @classmethod
    def from_json(cls, settings: Settings, data: Mapping[str, Any]) -> Ledger:
        stored = {k: v for k, v in data.items() if k != "format"}
        stored["limits"] = Limits(**data["limits"])
        stored["accounts"] = [Account.from_json(account) for account in data["accounts"]]
        stored["pending"] = {int(index): unit for index, unit in data["pending"].items()}
        return cls(settings, **stored)

    def total(self, name: str) -> int:
        return self.inherited.get(name, 0) + sum(account.counts[name] for account in self.accounts)

    @property
    def has_enough(self) -> bool:
        return self.limits.findings is not None and len(self.findings) >= self.limits.findings

    def due(self) -> list[int]:
        """The units that are still wanted, in the order in which they must be entered."""
        enough = self.has_enough
        return [i for i, unit in self.pending.items() if unit["kind"] == SHRINK or not enough]

    def reached(self) -> Stop | None:
        """The limit that ends the search, though findings may be left to shrink."""
        limits = self.limits
        if self.has_enough:
            return Stop.FINDINGS
        if self.findings and _RAISES <= self.total("calls") == self.total("raised"):
            return Stop.RAISING
        if not self.pending:
            spent = limits.trials is not None and self.total("tried") >= limits.trials
            return Stop.TRIALS if spent else Stop.COMPLETE
        if limits.time is not None and self.elapsed >= limits.time:
            return Stop.TIME
        if limits.plateau is not None and self.elapsed - self.last_progress >= limits.plateau:
            return Stop.PLATEAU
        return None

    def receive(self, report: Report) -> None:
        """A report on a unit that has been entered already is ignored."""
        self.elapsed = max(self.elapsed, report["elapsed"])
        if report["unit"] in self.pending or report["unit"] >= self.planned:
            self.arrived[report["unit"]] = report

    def settle(self, in_order: bool = True) -> Iterator[Finding]:
        """Enter the reports whose turn has come, and yield the findings that are to be stored."""
        while True:
            turn = self.due()[: 1 if in_order else None]
            index = next((i for i in turn if i in self.arrived), None)
            if index is None:
                return
            yield from self._enter(self.pending.pop(index), self.arrived.pop(index))
            self._mark()
            self.plan()

    def _enter(self, unit: Unit, report: Report) -> Iterator[Finding]:
        account = self.accounts[unit["search"]]
        if account.enter(report):
            self.last_progress = max(self.last_progress, report["elapsed"])
        for hit in self.schedule.hits(unit, report):
            finding, name = stamp(hit, seed=self.settings.seed), name_of(hit)
            shrink = {"kind": SHRINK, "search": unit["search"], "finding": finding}
            if unit["kind"] == SHRINK:
                if report["cut_short"]:
                    self._add({**unit, **shrink})
                elif self.schedule.deserves_another_try(unit, finding):
                    self._add({**unit, **shrink, "tries": unit.get("tries", 1) + 1})
                if name in self.findings and "why" in finding:
                    self.retold[name] = finding
            elif name not in self.findings:
                wanted = self.schedule.shrinks_for(finding, unit["search"], self.pending.values())
                for keep_ratio in wanted or ():
                    self._add({**shrink, "keep_ratio": keep_ratio})
                if wanted is None and len(self.findings) >= (self.limits.findings or 0):
                    continue
            if name not in self.findings:
                account.record(finding)
                self.findings[name] = listing(finding)
                self.last_find = self.last_progress = max(self.last_progress, report["elapsed"])
                yield finding

    def _mark(self) -> None:
        """Add to the timeline, which is thinned so that its size stays bounded."""
        point = {"elapsed": round(self.elapsed, 2), "tried": self.total("tried")}
        line, gap = self.timeline, self.elapsed / _POINTS
        if len(line) > 1 and line[-1]["elapsed"] - line[-2]["elapsed"] < gap:
            line.pop()
        line.append({**point, "findings": len(self.findings)})
        if len(line) > _POINTS:
            self.timeline = line[::2]

    def limit(self, limits: Limits) -> None:
        """Take new limits. Units that were promised more trials than are now left are dropped."""
        self.limits = limits
        for index in reversed(list(self.pending)):
            unit = self.pending[index]
            if (self._trials_left() or 0) < 0 and "trials" in unit and index not in self.arrived:
                self.accounts[unit["search"]].units -= 1
                del self.pending[index]

    def _trials_left(self) -> int | None:
        if self.limits.trials is None:
            return None
        promised = sum(unit.get("trials", 0) for unit in self.pending.values())
        return self.limits.trials - self.total("tried") - promised

    def plan(self) -> None:
        """Fill the window, which is read anew each time: planning again then adds nothing."""
        pending = self.pending.values()
        while len(pending) < self.schedule.window(self.planned, pending):
            rng = random.Random(f"{self.settings.seed}:{self.planned}")
            if not (unit := self.schedule.next_unit(pending, rng, self._trials_left())):
                return
            self.accounts[unit["search"]].units += unit["kind"] != SHRINK and not unit.get("carry")
            self._add(unit)

    def _add(self, unit: Unit) -> None:
        self.pending[self.planned] = unit
        self.planned += 1
