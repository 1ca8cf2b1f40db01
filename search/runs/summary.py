"""What a run has done so far, live or finished. Reading it writes nothing."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction
from pathlib import Path
from typing import Any

from search.runs.evidence import shortfall
from search.runs.findings import lost_findings, read_shelf
from search.runs.folder import RunFolder
from search.runs.lock import is_held
from search.runs.remarks import search_summaries, unreached
from search.runs.rows import table
from search.runs.settings import Stop
from search.schedules import FRONTIER

_COUNTS = "calls", "held", "decided", "undecided", "unconfirmed", "hits", "outside"


def summarize(folder: str | Path) -> dict[str, Any]:
    """The keys are described in docs/runs.md."""
    folder = Path(folder)
    live, run = is_held(folder), RunFolder(folder)
    ledger, settings = run.ledger, run.ledger.settings
    for _ in ledger.settle():
        pass
    shelf = read_shelf(folder)
    stored = {str(path): entry for path, entry in shelf.intact.items()}
    rated = [path for path, entry in stored.items() if entry["failure"] == "ratio"]
    worst = min(rated, key=lambda path: Fraction(stored[path]["ratio"]), default=None)
    failed = bool(run.events) and run.events[-1].get("reason") == Stop.ERROR
    tried = ledger.total("tried")
    summary = {
        "run": str(folder),
        "seed": settings.seed,
        "version": settings.version,
        "started": settings.started,
        "live": live,
        "stop": Stop.ERROR.value if failed else ledger.stop,
        "elapsed": round(ledger.elapsed, 2),
        "tried": tried,
        **{name: ledger.total(name) for name in _COUNTS},
        "rate": round(tried / ledger.elapsed, 1) if ledger.elapsed else 0.0,
        "since_last_find": (
            None if ledger.last_find is None else round(ledger.elapsed - ledger.last_find, 2)
        ),
        "findings": list(stored),
        "damaged": [str(path) for path in lost_findings(folder, shelf)],
        "worst": worst,
        "worst_ratio": worst and str(Fraction(stored[worst]["ratio"])),
        "worst_limit": worst and stored[worst]["limit"],
        "steps": dict(sum((account.steps for account in ledger.accounts), Counter[str]())),
        "timeline": ledger.timeline,
        "events": dict(sum((account.events for account in ledger.accounts), Counter[str]())),
        "unreached": unreached(ledger.accounts),
        "searches": search_summaries(ledger),
    }
    if settings.kind == FRONTIER:
        summary |= {**table(folder, ledger), "folder": str(folder)}
    return {**summary, "inconclusive": shortfall(summary)}
