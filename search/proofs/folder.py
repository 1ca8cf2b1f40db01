"""What a proof folder says of each of its sizes, without loading code or solving anything."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from search.basics.files import read_stored, write_json
from solver import InputError

PLAN, PROGRESS = "proof.json", "progress.json"
_FILES = "certificate", "finding"


def write_outcomes(folder: Path, proofs: Sequence[Mapping[str, Any]]) -> None:
    """From `Proof.to_json()`. Files are named from the folder, which may move."""
    rows = [
        {key: value for key, value in proof.items() if key not in ("folder", "smtlib")}
        | {key: proof[key] and os.path.relpath(proof[key], folder) for key in _FILES}
        for proof in proofs
    ]
    write_json(folder / PLAN, {**read_stored(folder / PLAN), "outcomes": rows})


def recorded(folder: Path) -> list[dict[str, Any]]:
    """For each size: agents, items, outcome, statement, reason, ratio, certificate and finding.

    They are as the command last said them. If it never did, the files that are there tell.
    """
    try:
        plan = read_stored(folder / PLAN)
        if "outcomes" not in plan:
            return [_from_files(folder, each, plan["tighten"]) for each in plan["statements"]]
        for row in plan["outcomes"]:
            row["statement"] = row["statement"].partition("\n")[0]
            row |= {key: folder / row[key] if row[key] else None for key in _FILES}
        return list(plan["outcomes"])
    except InputError:
        raise
    except (LookupError, TypeError, AttributeError, ArithmeticError, ValueError) as error:
        raise InputError(f"{folder}: damaged ({error!r})") from None


def _from_files(folder: Path, asked: dict[str, Any], tighten: bool) -> dict[str, Any]:
    from search.proofs.attempt import PROVED, REFUTED, UNKNOWN, Attempt
    from search.proofs.statement import Statement
    from search.proofs.wording import claim

    size = asked["agents"], asked["items"]
    path = folder / "certificate-{}x{}.json".format(*size)
    proved = read_stored(path) if path.is_file() else None
    finding = None
    for file in sorted(folder.glob("findings/*.json")):
        values = read_stored(file)["instance"]["values"]
        finding = file if (len(values), len(values[0])) == size else finding
    outcome = PROVED if proved else REFUTED if finding and not tighten else UNKNOWN
    return {
        "agents": size[0],
        "items": size[1],
        "outcome": outcome,
        "statement": claim(Attempt(statement=Statement.from_json(proved or asked))),
        "reason": "the proof is not finished" * (outcome == UNKNOWN),
        "ratio": proved["rho"] if proved and tighten else None,
        "certificate": path if proved else None,
        "finding": finding,
    }
