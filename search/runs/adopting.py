"""A frontier of release 0.1 or 0.2 has a table and findings, but no settings. It gets them here."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from search.basics.files import write_json
from search.finding import changed_rules, notion_of
from search.plan import make_search
from search.question import names_code
from search.runs.damage import read_intact
from search.runs.folder import SETTINGS
from search.runs.rows import ROWS, row_searches, subject_of
from search.runs.settings import Limits, Settings
from search.schedules import FRONTIER
from solver import InputError
from solver.policies import POLICIES


def is_bare_table(folder: Path) -> bool:
    return (folder / ROWS).is_file() and not (folder / SETTINGS).exists()


def adopt(folder: Path, flags: Mapping[str, Any]) -> int:
    """Write the settings, and return the number of rows. Only `flags` can name code.

    What the table's findings say fills in the flags. The result must have the table's subject.
    """
    seed, subject, agents, names = read_intact(folder / ROWS, _outline)
    paths = [path for name in names if (path := folder / "findings" / Path(name).name).exists()]
    claim, known = read_intact(paths[0], _options) if paths else (None, {})
    if items := re.search(r", (\d+(?:-\d+)?) items?\b", subject):
        known["items"] = items[1]
    rows = row_searches(make_search(1, **{**known, **flags, "agents": agents}))
    if subject not in ("", subject_of(rows)) or claim not in (None, rows[0].question.claim):
        raise InputError(
            f"{folder} is a frontier of {subject or claim}, not of {subject_of(rows)}. "
            "It does not record its flags, so give those that it was made with"
        )
    write_json(folder / SETTINGS, Settings.new(rows, seed, Limits(), FRONTIER).to_json())
    return len(rows)


def _outline(table: dict[str, Any]) -> tuple[int, str, tuple[int, int], list[str]]:
    rows = table["rows"]
    names = [str(row["finding"]) for row in rows if row["finding"]]
    agents = int(rows[0]["agents"]), int(rows[-1]["agents"])
    return int(table["seed"]), str(table.get("subject", "")), agents, names


def _options(finding: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    stated = {**finding, **finding.get("restrictions", {}), **changed_rules(finding)}
    stated |= {"policy": finding["claim"]} if finding["claim"] in POLICIES else {}
    kept = ["policy", "smallest", "divider", "goods", "identical", "complete"]
    kept += ["notion"] * (not names_code(notion_of(finding)))
    return finding["claim"], {name: stated[name] for name in kept if stated.get(name)}
