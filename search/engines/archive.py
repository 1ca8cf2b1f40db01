"""The candidates that a search keeps, and the choice of those from which a unit starts."""

from __future__ import annotations

import math
import random
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from search.following.aims import AIMS, OWN, RHO, is_lead, odds_of

_CELLS, _CORNERS = 128, 160
_TO_LEADS = 0.45
_FATIGUE = 0.002
"""Each start from a corner makes it count as this much higher."""
_RETIRE_AFTER = 24
"""Starts from one candidate without a gain, after which a worse one may take its cell."""


def _group(corner: dict[str, Any]) -> tuple[str, int]:
    return corner["aim"], len(corner["types"])


def _weary(corner: dict[str, Any]) -> float:
    return float(corner["distance"] + _FATIGUE * corner["starts"])


@dataclass
class Archive:
    elites: dict[str, dict[str, Any]] = field(default_factory=dict)
    corners: dict[str, dict[str, Any]] = field(default_factory=dict)
    closest: dict[str, Any] | None = None
    """The closest miss of the whole search: its `distance`, and its `values` by agent and item."""
    escapes: list[str] = field(default_factory=list)
    """Why some runs could not be recorded."""

    @classmethod
    def from_json(cls, account: Mapping[str, Any]) -> Archive:
        """From a stored account, of this release or an earlier one."""
        data = account.get("archive", account)
        return cls(**{f.name: data[f.name] for f in fields(cls) if f.name in data})

    def to_json(self) -> dict[str, Any]:
        return dict(vars(self))

    @property
    def unreached(self) -> list[str]:
        """The `file:line` of the user's code that has never run."""
        return []

    def lowest_corner(self, agents: int) -> tuple[float, int, int] | None:
        """Its distance from rho and its size, among those with at least so many agents."""
        corners = [c for c in self.corners.values() if c["aim"] in (RHO, OWN)]
        found = [(round(c["distance"], 4), len(c["types"]), len(c["values"][0])) for c in corners]
        return min((entry for entry in found if entry[1] >= agents), default=None)

    def enter(self, report: Mapping[str, Any]) -> bool:
        """Returns whether the unit came closer than any before."""
        self.escapes = list(dict.fromkeys([*self.escapes, *report.get("escapes", ())]))[:3]
        closer = [*map(self.keep, report.get("elites", ()))]
        closer += map(self.keep_corner, report.get("corners", ()))
        return any(closer)

    def briefing(self, rng: random.Random, before: Archive | None = None) -> dict[str, Any]:
        """Keys for the next unit's task. In a frontier, `before` is that of the row before."""
        starts = self.starts(rng)
        if starts["corners"] and before and before.corners and rng.random() < 0.4:
            starts["corners"].append(before.choose_corner(rng))
        return starts

    def starts(self, rng: random.Random) -> dict[str, Any]:
        """The `elites` and `corners` for the next unit."""
        return {
            "elites": [self.choose(rng) for _ in range(2 * bool(self.elites))],
            "corners": [self.choose_corner(rng) for _ in range(2 * bool(self.corners))],
        }

    def keep(self, elite: dict[str, Any]) -> bool:
        """Returns whether this is the closest miss of the whole search."""
        cell = f"{len(elite['values'])}x{len(elite['values'][0])}:{elite['stayers']}"
        old = self.elites.get(cell)
        if old is None or elite["distance"] < old["distance"] or old["starts"] >= _RETIRE_AFTER:
            self.elites[cell] = {**elite, "starts": 0}
        if len(self.elites) > _CELLS:
            del self.elites[max(self.elites, key=lambda c: self.elites[c]["distance"])]
        closer = self.closest is None or elite["distance"] < self.closest["distance"] - 1e-9
        if closer:
            self.closest = elite
        return closer

    def choose(self, rng: random.Random) -> dict[str, Any]:
        """The closest of three kept candidates."""
        elite = min(rng.choices(list(self.elites.values()), k=3), key=lambda e: e["distance"])
        elite["starts"] += 1
        return dict(elite)

    def keep_corner(self, corner: dict[str, Any]) -> bool:
        """Returns whether this is the lowest of the whole search."""
        group, distance = _group(corner), corner["distance"]
        cell = f"{group[1]}x{len(corner['values'][0])}:{corner['kind']}:{corner['aim']}"
        lowest = min((other["distance"] for other in self.corners.values()), default=math.inf)
        old = self.corners.get(cell)
        if old is None or distance < old["distance"] + 1e-5:  # a tie moves along the plateau
            tired = old is not None and distance > old["distance"] - 1e-4
            self.corners[cell] = {**corner, "starts": old["starts"] if old and tired else 0}
        alike = [c for c in self.corners if _group(self.corners[c]) == group]
        groups = len({_group(c) for c in self.corners.values()})
        if len(alike) > max(4, min(_CORNERS // groups, _CORNERS // 4)):
            del self.corners[max(alike, key=lambda c: _weary(self.corners[c]))]
        return bool(distance < lowest - 1e-4)

    def choose_corner(self, rng: random.Random) -> dict[str, Any]:
        """A low corner that has not yet had much time."""
        alike = list(filter(is_lead, self.corners.values()))
        if not alike or rng.random() > _TO_LEADS:
            alike = list(self.corners.values())
        aims = sorted({c["aim"] for c in alike})
        aim = rng.choices(aims, [AIMS[aim] for aim in aims])[0]
        alike = [c for c in alike if c["aim"] == aim]
        lowest: dict[int, float] = {}
        for c in sorted(alike, key=lambda c: (_group(c), c["distance"])):
            lowest.setdefault(_group(c)[1], c["distance"])
        odds, record = [], math.inf
        for n, distance in lowest.items():  # more agents deserve time only if they gain
            odds.append(1.5 if distance < record - 1e-4 else odds_of(n - min(lowest)))
            record = min(record, distance)
        n = rng.choices(list(lowest), odds)[0]
        alike = [c for c in alike if _group(c)[1] == n]
        corner = min(rng.choices(alike, k=rng.choice((2, 6, 40))), key=_weary)
        corner["starts"] += 1
        return dict(corner)
