"""Finding and reading what a report covers. One damaged file never costs more than itself."""

from __future__ import annotations

import os
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from search.basics.files import read_stored
from search.checker.claims import NEEDS_ALGORITHM
from search.readers import read_document
from search.show.case import Case, read_case
from search.show.searches import frontier_notes, row_verdict
from solver import InputError
from solver.basics.rationals import parse_rho, rational

_GLANCE = 0.05
"""Seconds for the first check of each finding. What is left is shared among the hard ones."""
_OUTCOME = "agents", "items", "outcome", "statement", "reason", "certificate", "finding"


class Found(NamedTuple):
    path: Path
    case: Case


@dataclass
class Results:
    runs: dict[Path, dict[str, Any]] = field(default_factory=dict)
    frontiers: dict[Path, dict[str, Any]] = field(default_factory=dict)
    """The table of each, with paths that hold today."""
    proofs: dict[Path, list[dict[str, Any]]] = field(default_factory=dict)
    findings: list[Found] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    @contextmanager
    def noting(self, path: Path) -> Iterator[None]:
        """Turn what a damaged file causes into a line on the page."""
        try:
            yield
        except InputError as error:
            self.problems.append(str(error) if path.name in str(error) else f"{path}: {error}")
        except OSError as error:
            self.problems.append(f"{path}: {error.strerror}")
        except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
            self.problems.append(f"{path}: damaged ({type(error).__name__}: {error})")


def collect(paths: Sequence[Path], seconds: float) -> Results:
    """Raises `InputError` only if one of `paths` does not exist."""
    results, seen = Results(), set[str]()
    files: list[tuple[Path, bool]] = []
    for path in paths:
        if not os.path.exists(path):
            raise InputError(f"{path}: no such file or folder; `stress run` writes to results/")
        if path.name in ("frontier.json", "proof.json", "settings.json", "state.json", "log.jsonl"):
            path = path.parent
        files += _walk(path, results, seen, named=True) if path.is_dir() else [(path, True)]
    documents = {}
    for path, expected in files:
        if _is_new(path, seen):
            with results.noting(path):
                document = read_document(path)
                if expected or (isinstance(document, dict) and "claim" in document):
                    documents[path] = document
    _check(documents, results, seconds)
    return results


def _is_new(path: Path, seen: set[str]) -> bool:
    count = len(seen)
    seen.add(os.path.realpath(path))
    return len(seen) > count


def _walk(folder: Path, results: Results, seen: set[str], named: bool) -> list[tuple[Path, bool]]:
    """Returns JSON files, and whether each must be a finding. It reads runs and proofs on the way.

    Loose files count only in a folder that was named, so `results/` leaves out the corpus.
    """
    entries: list[Path] = []
    with results.noting(folder):
        entries = sorted(entry for entry in folder.iterdir() if not entry.name.startswith("."))
    present = {entry.name for entry in entries}
    is_run = bool(present & {"settings.json", "state.json"})
    is_frontier, holds_findings = "frontier.json" in present, folder.resolve().name == "findings"
    files = []
    if holds_findings or (named and not is_run and not is_frontier):
        files = [(e, holds_findings) for e in entries if e.suffix == ".json" and os.path.isfile(e)]
    if not _is_new(folder, seen):
        return files
    if is_frontier:
        with results.noting(folder / "frontier.json"):
            results.frontiers[folder] = _frontier(folder, read_stored(folder / "frontier.json"))
    elif "proof.json" in present:
        from search.proofs.folder import recorded

        with results.noting(folder):
            results.proofs[folder] = [
                {key: row[key] for key in _OUTCOME} for row in recorded(folder)
            ]
    elif is_run:
        from search.runs.summary import summarize

        with results.noting(folder):
            results.runs[folder] = summarize(folder)
    for entry in filter(os.path.isdir, entries):
        files += _walk(entry, results, seen, named=False)
    return files


def _frontier(folder: Path, table: dict[str, Any]) -> dict[str, Any]:
    """A finding is looked for in this folder, which may have been moved since."""

    def here(name: str | None) -> Path | None:
        return (folder / "findings" / Path(name).name).resolve() if name else None

    rows = [
        {
            "agents": int(row["agents"]),
            "rho": None if row.get("rho") is None else parse_rho(row["rho"]),
            "limit": None if row.get("limit") is None else rational(row["limit"]),
            "finding": here(row.get("finding")),
            "verdict": row_verdict(row),
        }
        for row in table["rows"]
    ]
    return {
        "rows": rows,
        "subject": str(table.get("subject") or ""),
        "others": list(map(here, table.get("others", ()))),
        "notes": list(frontier_notes(table)),
        **{name: int(table.get(name, 0)) for name in ("tried", "undecided")},
    }


def _check(documents: dict[Path, Any], results: Results, seconds: float) -> None:
    deadline = time.monotonic() + seconds
    cases: dict[Path, Case] = {}

    def read(path: Path, limit: float) -> None:
        cases.pop(path, None)
        with results.noting(path):
            cases[path] = read_case(documents[path], max(0.0, limit), str(path))

    for path in documents:
        read(path, min(_GLANCE, deadline - time.monotonic()))
    hard = [p for p, c in cases.items() if not c.confirmed and c.verdict.reason != NEEDS_ALGORITHM]
    hard.sort(key=lambda path: size(cases[path]))
    for done, path in enumerate(hard):
        if (left := deadline - time.monotonic()) > 0:
            read(path, left / min(4, len(hard) - done))
    found = (Found(path, case) for path, case in cases.items())
    results.findings = sorted(found, key=lambda f: (size(f.case), f.case.rho, f.path))


def size(case: Case) -> tuple[int, int]:
    return case.instance.n, case.instance.m
