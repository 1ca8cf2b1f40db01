"""What a run searches, which never changes, and when it stops, which a resumed run may change."""

from __future__ import annotations

import secrets
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from enum import StrEnum
from typing import Any

from search.basics.files import FORMAT, version
from search.basics.quantities import parse_duration
from search.plan import SWEEP, Search
from search.schedules import FRONTIER, HUNT
from solver import InputError

DEFAULT_SECONDS = 30.0


class Stop(StrEnum):
    TIME = "time"
    TRIALS = "trials"
    FINDINGS = "findings"
    PLATEAU = "plateau"
    SIGNAL = "signal"
    COMPLETE = "complete"
    ERROR = "error"
    DESERTED = "deserted"
    """The time passed while no worker was there."""
    RAISING = "raising"
    """Every call of the user's code raised."""


@dataclass(frozen=True)
class Limits:
    """Totals for the whole run. `plateau` is a time with no finding and no closer miss."""

    time: float | None = None
    trials: int | None = None
    findings: int | None = None
    plateau: float | None = None

    @classmethod
    def read(cls, **options: Any) -> Limits:
        """From options as a user writes them; `None` means not given."""
        given = {name: value for name, value in options.items() if value is not None}
        for name, value in given.items():
            if name in ("time", "plateau"):
                given[name] = parse_duration(value)
            elif type(value) is not int or value < 1:
                raise InputError(f"{name} is a positive whole number, not {value!r}")
        return cls(**given)

    def overridden(self, by: Limits) -> Limits:
        return replace(self, **{k: v for k, v in asdict(by).items() if v is not None})


def chosen_seed(seed: int | None) -> int:
    if seed is not None and (type(seed) is not int or seed < 0):
        raise InputError(f"the seed is a whole number from 0 up, not {seed!r}")
    return secrets.randbelow(10**9) if seed is None else seed


@dataclass(frozen=True)
class Settings:
    searches: tuple[Search, ...]
    seed: int
    limits: Limits
    version: str
    started: str
    kind: str = HUNT
    """Or a sweep, or a frontier."""

    @classmethod
    def new(
        cls, searches: Sequence[Search], seed: int | None, limits: Limits, kind: str = ""
    ) -> Settings:
        """A search with no limit at all gets the default time. A sweep ends by itself."""
        kind = kind or _kind_of(searches)
        if limits == Limits() and kind != SWEEP:
            limits = Limits(time=DEFAULT_SECONDS)
        now = datetime.now(UTC).isoformat(timespec="seconds")
        return cls(tuple(searches), chosen_seed(seed), limits, version(), now, kind)

    def to_json(self) -> dict[str, Any]:
        searches = [search.to_json() for search in self.searches]
        return {"format": FORMAT, **vars(self), "searches": searches, "limits": asdict(self.limits)}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Settings:
        searches = tuple(map(Search.from_json, data["searches"]))
        kept = data["seed"], Limits(**data["limits"]), data["version"], data["started"]
        if (kind := data.get("kind", _kind_of(searches))) not in (HUNT, SWEEP, FRONTIER):
            raise ValueError(f"no run is of the kind {kind!r}")
        return cls(searches, *kept, kind)


def _kind_of(searches: Sequence[Search]) -> str:
    return SWEEP if searches[0].engine == SWEEP else HUNT
