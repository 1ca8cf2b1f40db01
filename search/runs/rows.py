"""A frontier's rows: in its summary, and in `frontier.json`, which also outlives a checkpoint."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from search.basics.files import FORMAT, write_json
from search.claims.confirming import Disagreement, certified
from search.finding import Finding, name_of, size_of, stamp
from search.frontier.patterns import guess
from search.plan import Search
from search.runs.damage import MALFORMED, Damaged, read_intact
from search.runs.evidence import row_shortfall
from search.runs.ledger import Ledger
from search.runs.remarks import cautions, search_summaries, unreached
from search.schedules.frontier import FrontierSchedule, row_limit

ROWS = "frontier.json"


def row_searches(search: Search) -> list[Search]:
    low, high = search.space.agents
    return [
        replace(search, space=replace(search.space, agents=(n, n))) for n in range(low, high + 1)
    ]


def subject_of(searches: Sequence[Search]) -> str:
    """The label of one search over all the rows, without its rho, which means nothing."""
    first, last = searches[0], searches[-1]
    agents = first.space.agents[0], last.space.agents[1]
    label = replace(first, space=replace(first.space, agents=agents)).label
    return "".join(label.rsplit(f" at {first.question.rho}", 1)).removesuffix(", guided")


def _path(folder: Path, finding: Finding) -> Path:
    return folder / "findings" / f"{name_of(finding)}.json"


def _others(ledger: Ledger) -> list[Finding]:
    """For each failure that has nothing to do with rho, the one with the fewest agents."""
    rows = [account.row.get("others", {}) for account in reversed(ledger.accounts)]
    return list({how: found for row in rows for how, found in row.items()}.values())


def table(folder: Path, ledger: Ledger) -> dict[str, Any]:
    rows = []
    for search, account in zip(search_summaries(ledger), ledger.accounts, strict=True):
        row = dict.fromkeys(("rho", "limit", "items", "finding"))
        if best := account.row.get("best"):
            row.update(rho=best["rho"], limit=str(row_limit(best)), items=size_of(best)[1])
            row.update(finding=str(_path(folder, best)))
        failures = list(account.row.get("others", ()))
        reason = None if best else row_shortfall(search, failures)
        more = {"tried": search["tried"], "failures": failures, "inconclusive": reason}
        rows.append({"agents": search["agents"][0], **row, **more})
    return {
        "format": FORMAT,
        "seed": ledger.settings.seed,
        "subject": subject_of(ledger.settings.searches),
        **{name: ledger.total(name) for name in ("tried", "calls", "undecided")},
        "rows": rows,
        "guess": guess({row["agents"]: Fraction(row["limit"]) for row in rows if row["limit"]}),
        "others": [str(_path(folder, finding)) for finding in _others(ledger)],
        "remarks": list(cautions(ledger.accounts)),
        "unreached": unreached(ledger.accounts),
    }


def publish(folder: Path, ledger: Ledger, before: Mapping[Path, Finding]) -> dict[Path, Finding]:
    """Store the rows' findings, then the table, and only then remove those that were outdone."""
    bests = filter(None, (account.row.get("best") for account in ledger.accounts))
    now = {_path(folder, finding): finding for finding in (*bests, *_others(ledger))}
    for path, finding in now.items():
        if before.get(path) != finding or not path.exists():
            write_json(path, stamp(finding, seed=ledger.settings.seed))
    write_json(folder / ROWS, table(folder, ledger))
    for path in before.keys() - now.keys():
        with contextlib.suppress(OSError):
            path.unlink()
    return now


def recover(folder: Path, ledger: Ledger) -> dict[Path, Finding]:
    """Give the rows what the table has and the ledger lacks. Returns the table's findings.

    A frontier of an earlier release has nothing but its table, which then gives the counts too.
    """
    assert isinstance(ledger.schedule, FrontierSchedule)
    stored = {}
    with contextlib.suppress(Damaged, *MALFORMED):
        data = read_intact(folder / ROWS, dict) if (folder / ROWS).exists() else {"rows": []}
        named = [(row["finding"], False) for row in data["rows"] if row["finding"]]
        for name, any_rho in [*named, *((name, True) for name in data.get("others", ()))]:
            with contextlib.suppress(Disagreement, *MALFORMED):
                path = folder / "findings" / Path(name).name
                finding = read_intact(path, dict)
                if path.stem in ledger.findings or certified(finding):
                    ledger.schedule.offer(finding, any_rho)
                    stored[path] = finding
        if not ledger.total("tried"):
            for row, account in zip(data["rows"], ledger.accounts, strict=False):
                account.counts["tried"] = int(row.get("tried", 0))
            totals = {name: int(data.get(name, 0)) for name in ("tried", "calls", "undecided")}
            ledger.inherited = {name: count - ledger.total(name) for name, count in totals.items()}
    return stored
