"""Whether a run that has no finding has done the work for saying that it found nothing."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from search.basics.quantities import counted, format_duration
from search.runs.settings import Stop
from solver import Undecided

NOT_SEARCHED = "no instance has been tried"
_DESERTED = "the time passed while no worker was there"


class NoEvidence(Undecided):
    """A run has ended in good order, but with nothing to show either way."""


def search_shortfall(search: Mapping[str, Any]) -> str | None:
    """Why one of a summary's `searches` has tested nothing, if so. Every kind of run asks this."""
    if not search["tried"]:
        return NOT_SEARCHED
    if search["decided"]:
        return None
    if search["undecided"]:
        return "no instance was decided within the budget"
    if search["held"]:
        return None
    if search["assume"]:
        return f"no instance that was tried meets the precondition {search['assume']}"
    if search["outside"]:
        return "the hypothesis never held: assume() ruled out every instance that was tried"
    if search["algorithm"] or search["lemma"]:
        return "no instance was put to your code"
    return None  # the paper's algorithm is scored, and decided only where it looks stuck


def row_shortfall(search: Mapping[str, Any], failures: Sequence[str]) -> str | None:
    """The same for a row of a frontier, which `failures` such as a crash may have kept empty."""
    if failures:
        which = "every call" if search["raised"] >= search["calls"] else "no limit, but calls"
        return f"{which} failed by {' or '.join(failures)}"
    if search["hits"]:
        return "it fails, but no failure was confirmed"
    return search_shortfall(search)


def shortfall(summary: Mapping[str, Any]) -> str | None:
    """Why the lack of a finding means nothing at all; `None` if it does, or if there is one."""
    if "rows" in summary:
        empty = [row for row in summary["rows"] if row["inconclusive"]]
        said = [f"with {counted(row['agents'], 'agent')}, {row['inconclusive']}" for row in empty]
        return "; ".join(said[:3] + [f"and so in {len(said) - 3} more"] * (len(said) > 3)) or None
    if summary["findings"]:
        return None
    if summary["damaged"]:
        return f"the run found a failure, but its file is damaged: {summary['damaged'][0]}"
    searches = summary["searches"]
    if not summary["tried"]:
        if summary["stop"] == Stop.COMPLETE:
            return "these classes hold no instance"
        if summary["stop"] in (Stop.TIME, Stop.PLATEAU):
            return nothing_came_back(summary, summary["elapsed"])
        return _DESERTED if summary["stop"] == Stop.DESERTED else NOT_SEARCHED
    lacking = [search for search in searches if search["inconclusive"]]
    if "complete" in searches[0]:  # the sizes of a sweep are one class, and one may well be empty
        lacking = [search for search in lacking if search["tried"]] * (lacking == searches)
    for search in lacking:
        if not search["tried"]:
            return f"the search {search['label']} tried no instance; the campaign needs longer"
        where = f"in the search {search['label']}, " * (len(lacking) < len(searches))
        return f"{where}{search['inconclusive']}"
    if summary["stop"] == Stop.DESERTED:
        return _DESERTED
    if summary["unconfirmed"]:
        return "some likely failures could not be confirmed or refuted"
    return None


def nothing_came_back(summary: Mapping[str, Any], seconds: float) -> str:
    within = format_duration(seconds)
    if any(search["algorithm"] or search["lemma"] for search in summary["searches"]):
        return (
            f"no batch of calls to your code came back within {within}, so nothing was "
            "tested. Give a longer --time, or a --call-limit under which a slow call is a hang"
        )
    return f"no unit of work came back within {within}, so nothing was tested. Give a longer --time"
