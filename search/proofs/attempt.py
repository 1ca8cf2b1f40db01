"""How far the proof of one statement has got, and what a unit of work adds to that."""

from __future__ import annotations

import hashlib
import json
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from search.basics.quantities import counted
from search.finding import Finding
from search.proofs.cases import (
    Case,
    Placements,
    completed,
    read_cases,
    read_placements,
    write_cases,
)
from search.proofs.recording.ordinary import EXCLUDED, Result, Sample
from search.proofs.sources import digest, home_of
from search.proofs.statement import Statement
from solver import InputError, Instance

PROVED, REFUTED, UNKNOWN = "proved", "refuted", "unknown"
_KEPT_SAMPLES = 1000
"""About as many as a fresh process gets through in its time."""


@dataclass
class Gain:
    """What became of one case: it is now `closed` and `open` ones, unless the proof ends here.

    For a user's code, a closed case is a path, and `allocations` has the result of each.
    """

    open: list[Case] = field(default_factory=list)
    closed: list[Case] = field(default_factory=list)
    allocations: list[Result] = field(default_factory=list)
    counterexample: Instance | None = None
    obstacle: str | None = None
    """Why no amount of time will give a proof."""
    close_call: Instance | None = None
    """An instance on which rho is reached, but only just, and with very fine fractions."""
    seconds: float = 0

    # The rest is for a user's code.
    finding: Finding | None = None
    """What the judge made of the counterexample."""
    placements: Placements = field(default_factory=set)
    samples: list[Sample] = field(default_factory=list)
    """Some of the ordinary calls that agreed with the recording. There were `calls` in all."""
    calls: int = 0
    sources: dict[str, str] = field(default_factory=dict)
    """A hash of each of her files, by its path from the folder of her function."""
    docstring: str = ""
    takes_rho: bool = False
    assumes: bool = False
    """Whether an assumption fails on some path."""
    note: str = ""
    """What was going on when the time ran out."""

    @property
    def is_final(self) -> bool:
        return self.counterexample is not None or self.obstacle is not None

    def add(self, gain: Gain) -> None:
        self.open += gain.open
        self.closed += gain.closed
        self.allocations += gain.allocations
        self.placements |= gain.placements
        self.samples += gain.samples
        self.seconds += gain.seconds
        self.calls += gain.calls
        if self.counterexample is None:
            self.counterexample, self.finding = gain.counterexample, gain.finding
        for name in ("obstacle", "close_call", "docstring", "takes_rho", "assumes", "note"):
            setattr(self, name, getattr(self, name) or getattr(gain, name))
        if len(self.samples) > 2 * _KEPT_SAMPLES:  # by a hash, so that early ones are not favoured
            self.samples.sort(key=lambda sample: zlib.crc32(repr(sample[:4]).encode()))
            del self.samples[_KEPT_SAMPLES:]


@dataclass(kw_only=True)
class Attempt(Gain):
    """All gains so far. `lemma` is by how many items the lemma in use is smaller, or 0.

    `lowest` is the ratio of the counterexample, once that has been pushed down. The `outcome` is
    the solver's: results.py calls nothing proved before it has been checked.
    """

    statement: Statement
    lemma: int = 0
    lowest: Fraction | None = None
    examined: str = ""
    """What the cross-examination amounted to, once it has been passed."""
    certified: bool = False
    """Whether the independent checker has accepted a refutation of the finished proof."""

    @property
    def outcome(self) -> str:
        if self.counterexample is not None:
            return REFUTED
        return UNKNOWN if self.open or self.obstacle else PROVED

    @property
    def is_over(self) -> bool:
        return self.outcome != UNKNOWN or self.obstacle is not None

    @property
    def is_vacuous(self) -> bool:
        """Whether every instance breaks an assumption."""
        ends = self.allocations
        return self.outcome == PROVED and bool(ends) and all(end == EXCLUDED for end in ends)

    @property
    def part_closed(self) -> float | None:
        """Where each split counts as making two halves; paths have no such measure."""
        return None if self.statement.subject else sum(0.5 ** len(c) for c in self.closed)

    @property
    def tally(self) -> str:
        """Any open case may hide any amount of work, so nothing here is a part of a whole."""
        if self.statement.subject:
            paths = counted(len(self.closed), "path")
            return (
                f"{paths} followed so far, and more remain"
                if self.open
                else f"the code has {paths}"
            )
        done = f"{counted(len(self.closed), 'case')} closed"
        allocations = counted(len(self.allocations), "allocation")
        return f"{done}{f' and {len(self.open):,} open' * bool(self.open)}, with {allocations}"

    def check_sources(self) -> None:
        """What was found out about some code says nothing about its next version."""
        if self.sources and (code := self.statement.code):
            home = home_of(code)
            self._add_sources({name: digest(home / name) for name in self.sources})

    def _add_sources(self, sources: Mapping[str, str]) -> None:
        for name, hashed in sources.items():
            if self.sources.setdefault(name, hashed) != hashed:
                raise InputError(f"{name} has changed since this proof began; start a new one")

    def absorb(self, case: Case, gain: Gain) -> None:
        self._add_sources(gain.sources)
        self.open.remove(case)
        self.note = ""
        self.add(gain)
        self.open = list(dict.fromkeys(self.open))
        if not self.statement.subject:
            self.allocations = list(dict.fromkeys(self.allocations))

    def to_json(self) -> dict[str, Any]:
        data = {
            **vars(self),
            "statement": self.statement.to_json(),
            "lowest": None if self.lowest is None else str(self.lowest),
            "open": write_cases(self.open),
            "closed": write_cases(self.closed, self.placements),
            "allocations": write_allocations(self.allocations),
            "counterexample": self.counterexample and self.counterexample.to_json(),
            "close_call": self.close_call and self.close_call.to_json(),
            "samples": [[*s[:4], *write_allocations([s.result])] for s in self.samples],
        }
        del data["placements"]
        return {**data, "seal": _seal(data)}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Attempt:
        """Without the seal of a whole record, only what can be seen to be whole is kept."""
        data = dict(data)
        statement, is_whole = (
            Statement.from_json(data["statement"]),
            data.pop("seal", "") == _seal(data),
        )
        if statement.subject and not is_whole:  # such paths were not cross-examined, either
            return cls(open=[()], statement=statement)
        read: dict[str, Any] = {
            "statement": statement,
            "lowest": data["lowest"] and Fraction(data["lowest"]),
            "open": read_cases(data["open"]),
            "closed": read_cases(data["closed"]),
            "placements": read_placements(data["closed"]),
            "allocations": read_allocations(data["allocations"]),
            "counterexample": data["counterexample"] and Instance.from_json(data["counterexample"]),
            "close_call": data.get("close_call") and Instance.from_json(data["close_call"]),
            "samples": [Sample(*s[:4], *read_allocations(s[4:])) for s in data.get("samples", ())],
        }
        attempt = cls(**{**data, **read})
        if not is_whole:
            leaves, closed = completed(attempt.closed + attempt.open), set(attempt.closed)
            attempt.certified = False
            attempt.closed = [case for case in leaves if case in closed]
            attempt.open = [case for case in leaves if case not in closed]
        return attempt


def _seal(data: Mapping[str, Any]) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:16]


def write_allocations(results: Iterable[Result]) -> list[Any]:
    def number(x: Any) -> int | str:
        return int(x) if x.denominator == 1 else str(x)

    return [[[*map(number, row)] for row in r] if isinstance(r, tuple) else r for r in results]


def read_allocations(data: Sequence[Any]) -> list[Result]:
    def number(x: Any) -> int | Fraction:
        return x if type(x) is int else Fraction(x)

    return [tuple(tuple(map(number, row)) for row in r) if isinstance(r, list) else r for r in data]
