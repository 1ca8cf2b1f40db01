"""Checking a refutation, line by line. docs/certificates.md has the format."""

from __future__ import annotations

import gzip
import zlib
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import IO

from ..verdict import Failed, Meter, Unknown
from .clauses import Clause, Formula, Terms
from .goals import Goal, formula_for

HEADER = b"mms-stress refutation 1\n"
_LONGEST_LINE = 2**24
_MOST_BYTES = 2**28
"""Of the clauses that one part derives, which keeps them within about two gigabytes."""


def refutation_path(certificate: Path) -> Path:
    return certificate.with_name(f"{certificate.stem}.refutation.gz")


def lines_of(file: IO[bytes]) -> Iterator[bytes]:
    try:
        with gzip.GzipFile(fileobj=file) as text:
            while block := text.read(2**20):
                if len(rest := text.readline(_LONGEST_LINE)) == _LONGEST_LINE:
                    raise Failed("the refutation has a line that is too long")
                yield from (block + rest).splitlines(keepends=True)
    except (OSError, EOFError, zlib.error) as error:
        raise Failed(f"the refutation is damaged ({error})") from None


def check_refutation(goals: Sequence[Goal], lines: Iterator[bytes], meter: Meter) -> None:
    """Its parts must take the goals in order, and leave none."""
    if next(lines, None) != HEADER:
        raise Failed(f"the refutation does not begin with {HEADER.decode().strip()!r}")
    done = 0
    for line in lines:
        words = line.split()
        if len(words) != 2 or words[0] != b"p" or not words[1].isdigit() or len(words[1]) > 9:
            raise Failed(f"the refutation has no part that begins with goal {done}")
        if not 0 < (count := int(words[1])) <= len(goals) - done:
            raise Failed("the refutation is for other goals than the certificate has")
        try:
            check_part(formula_for(goals[done : done + count], meter), lines, meter)
        except Failed as error:
            raise Failed(f"the refutation, in its part from goal {done}: {error}") from None
        done += count
    if done < len(goals):
        raise Failed(f"the refutation ends after {done} of {len(goals)} goals")


def check_part(formula: Formula, lines: Iterable[bytes], meter: Meter) -> None:
    """Read as far as the step that closes the last goal of `formula`."""
    clauses, goals, size = list(formula.clauses), formula.goals[::-1], 0
    for number, line in enumerate(lines, 1):
        meter.spend(1 + len(line) // 16)
        kind, (head, _, tail) = line[:1], line[1:].partition(b":")
        try:
            clause, reasons = tuple(map(int, head.split())), map(int, tail.split())
            if kind == b"t":
                follows = _adds_up_to_false(clause, reasons, formula.atoms)
            elif kind == b"r":
                follows = _propagates_to_false(set(clause), reasons, clauses)
            elif kind == b"g" and not clause:
                follows = _propagates_to_false({-x for x in goals.pop()}, reasons, clauses)
            else:
                raise Failed(f"step {number} is of no known kind")
        except (ValueError, LookupError):
            raise Failed(f"step {number} is malformed") from None
        if not follows:
            raise Failed(f"step {number} does not follow")
        if not goals:
            return
        if kind != b"g":
            clauses.append(clause)
            if (size := size + 10 + len(head)) > _MOST_BYTES:
                raise Unknown("a part of the refutation is too large to check")
    raise Failed("it ends before its last goal")


def _adds_up_to_false(clause: Clause, weights: Iterable[int], atoms: dict[int, Terms]) -> bool:
    """Farkas: were each literal false, the weighted inequalities would sum to 0 < 0 or 1 <= 0."""
    sums: dict[int, int] = {}
    strict = False
    for literal, weight in zip(clause, weights, strict=True):
        if weight <= 0:
            return False
        if literal > 0:  # the opposite of `sum <= 0` is `-sum < 0`
            strict, weight = True, -weight
        for x, factor in atoms[abs(literal)]:
            sums[x] = sums.get(x, 0) + weight * factor
    constant = sums.pop(0, 0)
    return not any(sums.values()) and (constant > 0 or (constant == 0 and strict))


def _propagates_to_false(false: set[int], hints: Iterable[int], clauses: list[Clause]) -> bool:
    """With these literals false, each hinted clause forces one more, until one has none left."""
    for hint in hints:
        forced = None
        for literal in clauses[hint]:
            if literal not in false:
                if forced is not None:
                    return False
                forced = literal
        if forced is None:
            return True
        false.add(-forced)
    return any(-literal in false for literal in false if literal)
