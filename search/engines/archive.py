"""The candidates that a search keeps, and the choice of those to go on from.

An archive has one entry for each *cell*. For an aim, a cell is a size and a kind of path, and
keeps the lowest distance. For coverage, a cell is a feature, and keeps the smallest candidate.
Each unit has an archive of its own, whose best entries go into that of the whole search.
"""

from __future__ import annotations

import math
import random
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from search.aims import OWN, RHO, class_of
from strategies.candidate import Candidate

COVER, SCORE = "cover", "score"
"""Besides the aims: the entries for coverage, and those of the compiled score."""

_MOST = {COVER: 200, SCORE: 128}
_MOST_CORNERS = 160
"""Entries that are kept. Those of the aims are shared out among the aims and numbers of agents."""
_BRIEFED = {COVER: 8, SCORE: 2}
_BRIEFED_CORNERS = 2
_REPORTED = {COVER: 10, SCORE: 4}
_REPORTED_CORNERS = 24
_TIE, _GAIN = 1e-5, 1e-4
_FATIGUE = 0.002
"""Each visit makes an entry count as this much further away, so that others get their turn."""
_WORN_OUT = 24
"""Visits after which any entry of the score may take the cell."""
_STILL_PROMISING, _TO_PROMISING = 12, 0.45
"""For how many visits an entry can be promising, and the part of the choices that those get."""
_FROM_ROW_BEFORE, _GAINING_ODDS = 0.4, 1.5
_RUNS_PER_VISIT = 20
"""A feature's visits are the runs that had it. To start a unit from it counts as so many."""


@dataclass
class Entry:
    """For coverage, `kind` is the feature and `distance` a size: values plus options of choices."""

    aim: str
    kind: str
    distance: float
    candidate: Candidate
    visits: int = 0

    @property
    def cell(self) -> str:
        n, m = self.candidate.size
        return self.kind if self.aim == COVER else f"{n}x{m}:{self.kind}:{self.aim}"

    @property
    def agents(self) -> int:
        return self.candidate.size[0]

    @property
    def is_corner(self) -> bool:
        return self.aim not in (COVER, SCORE)

    @property
    def is_promising(self) -> bool:
        near = self.is_corner and self.distance < class_of(self.aim).promising_below
        return near and self.visits <= _STILL_PROMISING

    @property
    def weary(self) -> float:
        """Lower is more worth going on from."""
        return self.visits if self.aim == COVER else self.distance + _FATIGUE * self.visits

    def to_json(self) -> dict[str, Any]:
        own = {"aim": self.aim, "kind": self.kind, "distance": self.distance}
        return {**own, "starts": self.visits, **self.candidate.to_json()}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Entry:
        """In earlier releases, an entry of the score had no aim, and its kind was `stayers`."""
        aim, kind = data.get("aim", SCORE), str(data.get("kind", data.get("stayers")))
        return cls(aim, kind, data["distance"], Candidate.from_json(data), data.get("starts", 0))


def entries_in(data: Mapping[str, Any]) -> list[Entry]:
    """Those of a task, a report or a stored archive, under today's key or those of old."""
    groups = [data.get(key, ()) for key in ("entries", "elites", "corners")]
    listed = (group.values() if isinstance(group, dict) else group for group in groups)
    return [Entry.from_json(entry) for group in listed for entry in group]


def size_odds(extra: int) -> float:
    """How often to try so many more agents than the fewest, given how much more a try costs."""
    return float(max(1, extra - 1) ** -1.5)


@dataclass
class Archive:
    cells: dict[str, Entry] = field(default_factory=dict)
    closest: dict[str, Any] | None = None
    """The closest miss: its `distance`, and its `values` by agent and item."""
    escapes: list[str] = field(default_factory=list)
    """Why some runs could not be recorded."""
    reachable: set[str] = field(default_factory=set)
    reached: set[str] = field(default_factory=set)
    """Lines of the user's code, as `file:line`."""
    age: int = 0
    """How many units have been briefed."""
    most_items: int = 0
    """Of any size that was searched past those of the space."""

    @classmethod
    def from_json(cls, account: Mapping[str, Any]) -> Archive:
        """From a stored account, of this release or an earlier one."""
        data = account.get("archive", account)
        return cls(
            {entry.cell: entry for entry in entries_in(data)},
            data.get("closest"),
            data.get("escapes", []),
            set(data.get("reachable", ())),
            set(data.get("reached", ())),
            data.get("age", account.get("units", 0)),
            data.get("most_items", 0),
        )

    def to_json(self) -> dict[str, Any]:
        lines = {"reachable": sorted(self.reachable), "reached": sorted(self.reached)}
        entries = [entry.to_json() for entry in self.cells.values()]
        facts = {"closest": self.closest, "escapes": self.escapes, "age": self.age}
        return {"entries": entries, **facts, **lines, "most_items": self.most_items}

    @property
    def unreached(self) -> list[str]:
        """The lines of the user's code that no traced call has run."""
        places = [place.rpartition(":") for place in self.reachable - self.reached]
        return ["".join(place) for place in sorted(places, key=lambda p: (p[0], int(p[2])))]

    def of(self, aim: str) -> list[Entry]:
        return [entry for entry in self.cells.values() if entry.aim == aim]

    @property
    def corners(self) -> list[Entry]:
        return [entry for entry in self.cells.values() if entry.is_corner]

    def lowest_corner(self, agents: int) -> tuple[float, int, int] | None:
        """Its distance from rho and its size, among those with at least so many agents."""
        entries = [entry for entry in self.of(RHO) + self.of(OWN) if entry.agents >= agents]
        return min(((round(e.distance, 4), *e.candidate.size) for e in entries), default=None)

    # Keeping

    def offer(self, entry: Entry) -> None:
        """On a tie the newcomer wins, so that the search drifts along a plateau."""
        old = self.cells.get(entry.cell)
        if old and entry.aim == COVER:
            old.visits += entry.visits
            if entry.distance <= old.distance:
                old.distance, old.candidate = entry.distance, entry.candidate
        elif not old or entry.distance < old.distance - _GAIN:
            self.cells[entry.cell] = entry
        elif entry.distance < old.distance + _TIE:
            self.cells[entry.cell] = replace(entry, visits=old.visits)
        elif old.aim == SCORE and old.visits >= _WORN_OUT:
            self.cells[entry.cell] = entry

    def cover(self, features: Iterable[str], candidate: Candidate, size: int) -> None:
        """`offer` for all the features of one run. It is called for every run, so it is lean."""
        cells = self.cells
        for feature in features:
            if (old := cells.get(feature)) is None:
                cells[feature] = Entry(COVER, feature, size, candidate, 1)
                continue
            old.visits += 1
            if size <= old.distance:
                old.distance, old.candidate = size, candidate

    def absorb(self, other: Archive) -> None:
        for entry in other.cells.values():
            self.offer(entry)
        if other.closest and other.closest["distance"] < self._closest - 1e-9:
            self.closest = other.closest
        self.escapes = list(dict.fromkeys([*self.escapes, *other.escapes]))[:3]
        self.reachable |= other.reachable
        self.reached |= other.reached
        self.most_items = max(self.most_items, other.most_items)

    @property
    def _closest(self) -> float:
        return float(self.closest["distance"]) if self.closest else math.inf

    def enter(self, report: Mapping[str, Any]) -> bool:
        """Take in a unit's report. Returns whether it came closer than any before."""

        def standing() -> tuple[float, ...]:
            return self._closest, (self.lowest_corner(0) or [math.inf])[0], -len(self.reached)

        before, other = standing(), Archive.from_json(report)
        # In earlier releases, the closest miss was the first of the score's entries.
        other.closest = other.closest or next(iter(report.get("elites", ())), None)
        self.absorb(other)
        self._prune()
        return any(now < then for now, then in zip(standing(), before, strict=True))

    def _prune(self) -> None:
        groups: defaultdict[tuple[str, int], list[Entry]] = defaultdict(list)
        for entry in self.cells.values():
            groups[entry.aim, entry.agents * entry.is_corner].append(entry)
        each = max(4, _MOST_CORNERS // max(4, len(groups)))
        for (aim, _), entries in groups.items():
            entries.sort(key=lambda entry: entry.distance if aim == SCORE else entry.weary)
            for entry in entries[_MOST.get(aim, each) :]:
                del self.cells[entry.cell]

    def best(self, dice: random.Random) -> list[Entry]:
        """What a unit reports: the rarest features, and the lowest entries of each aim and size."""
        rarest = {id(e.candidate): e for e in sorted(self.of(COVER), key=_weary, reverse=True)}
        scored = sorted(self.of(SCORE), key=_weary)
        scored[1:] = dice.sample(scored[1:], len(scored[1:]))
        corners = sorted(self.corners, key=_weary)
        lowest = list({(e.aim, e.candidate.size): e for e in reversed(corners)}.values())
        aims = [sorted((e for e in lowest if e.aim == aim), key=_weary) for aim in _aims(lowest)]
        return [
            *sorted(rarest.values(), key=_weary)[: _REPORTED[COVER]],
            *scored[: _REPORTED[SCORE]],
            *(entry for own in aims for entry in own[: max(4, _REPORTED_CORNERS // len(aims))]),
            *dice.sample(corners, min(2, len(corners))),  # for the sake of other kinds of path
        ]

    # Choosing

    def briefing(self, dice: random.Random, before: Archive | None = None) -> dict[str, Any]:
        """Keys for the next unit's task. In a frontier, `before` is that of the row before."""
        chosen = [self.choose_rare(dice) for _ in range(_BRIEFED[COVER])]
        scored = self.of(SCORE)
        chosen += [_closest_of(3, scored, dice) for _ in range(_BRIEFED[SCORE])]
        chosen += [self.choose_corner(dice) for _ in range(_BRIEFED_CORNERS)]
        if (
            before and chosen[-1] and dice.random() < _FROM_ROW_BEFORE
        ):  # it will be grown by an agent
            chosen.append(before.choose_corner(dice))
        entries = list({id(entry): entry for entry in chosen if entry}.values())
        for entry in entries:
            entry.visits += _RUNS_PER_VISIT if entry.aim == COVER else 1
        self.age += 1
        return {"entries": [entry.to_json() for entry in entries], "age": self.age - 1}

    def choose_rare(self, dice: random.Random) -> Entry | None:
        """The fewer runs have had a feature, and the smaller its entry, the likelier."""
        entries = self.of(COVER)
        odds = [1 / (entry.visits * entry.distance) for entry in entries]
        return dice.choices(entries, odds)[0] if entries else None

    def choose_corner(self, dice: random.Random) -> Entry | None:
        """First an aim, then a number of agents, then a low entry that has not had much time."""
        entries = [entry for entry in self.corners if entry.is_promising]
        if not entries or dice.random() > _TO_PROMISING:
            entries = self.corners
        if not entries:
            return None
        aims = _aims(entries)
        aim = dice.choices(aims, [class_of(aim).odds for aim in aims])[0]
        entries = [entry for entry in entries if entry.aim == aim]
        lowest: dict[int, float] = {}
        for entry in sorted(entries, key=lambda entry: (entry.agents, entry.distance)):
            lowest.setdefault(entry.agents, entry.distance)
        odds, record = [], math.inf
        for n, distance in lowest.items():  # more agents deserve time only if they gain
            odds.append(_GAINING_ODDS if distance < record - _GAIN else size_odds(n - min(lowest)))
            record = min(record, distance)
        n = dice.choices(list(lowest), odds)[0]
        return _closest_of(dice.choice((2, 6, 40)), [e for e in entries if e.agents == n], dice)


def _weary(entry: Entry) -> float:
    return entry.weary


def _aims(entries: Iterable[Entry]) -> list[str]:
    return sorted({entry.aim for entry in entries})


def _closest_of(count: int, entries: list[Entry], dice: random.Random) -> Entry | None:
    return min(dice.choices(entries, k=count), key=_weary) if entries else None
