"""What a summary and a report both say about how far one search tested its subject."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from search.basics.quantities import counted, format_span
from search.finding import limit_of, ratio_of
from solver.basics.rationals import rational

GLUE = (
    "Every call raised, so the glue may be wrong, and not the algorithm: see that your function "
    "takes (instance, rho) and passes on what the algorithm expects."
)
_LINES_NAMED, _EVENTS_NAMED = 12, 12


def notes(search: Mapping[str, Any]) -> list[str]:
    """Whole sentences, from one of the `searches` of a run's summary."""
    said = [*_seen(search), *_events(search), *_unreached(search), *search["remarks"]]
    if search["inconclusive"] and (search["tried"] or "complete" not in search):
        said.append(f"This shows nothing: {search['inconclusive']}.")
    return said


def frontier_notes(table: Mapping[str, Any]) -> Iterator[str]:
    """The same for a frontier. An earlier release's table lacks most of the keys."""
    if guess := table.get("guess"):
        agents = ", ".join(map(str, guess["agents"]))
        yield f"A guess: the limit is {guess['formula']}. That fits n = {agents}."
    if table.get("calls"):
        yield f"Your code saw {counted(table['calls'], 'instance')}."
    yield from (*_events(table), *_unreached(table), *table.get("remarks", ()))


def row_verdict(row: Mapping[str, Any]) -> str:
    """A frontier's limit, or what the lack of one means."""
    if row.get("limit") is not None:
        limit = rational(row["limit"])
        return f"{limit} = {float(limit):.6f}" if limit else "0, so at every rho"
    if row.get("tried") == 0:
        return "not searched in this time"
    if row.get("inconclusive"):
        return f"undecided: {row['inconclusive']}"
    if "inconclusive" not in row:
        return "no finding; how much was tested is not recorded"
    return "nothing found"


def _seen(search: Mapping[str, Any]) -> Iterator[str]:
    calls, outside, own = search["calls"], search["outside"], search["algorithm"] or search["lemma"]
    if own and (calls or not search["decided"]):  # the first release did not count calls
        yield f"Your code saw {counted(calls, 'instance')}."
        if search["steps"] and search["tried"] > calls + outside:
            yield "The others were only scored with the paper's steps, to propose candidates."
    if search["lemma"] or (own and outside and search["held"]):
        yield f"The hypothesis held {counted(search['held'], 'time')}."
    if outside:
        yield f"The precondition ruled out {counted(outside, 'instance')}."
    if search["assume"] and not own and search["engine"] == "guided":
        yield "Only the exact verdicts keep to the precondition; the other trials ignore it."


def _events(search: Mapping[str, Any]) -> Iterator[str]:
    if events := sorted(search.get("events", {}).items(), key=lambda entry: entry[::-1]):
        said = [f"{name} ({count:,})" for name, count in events]
        yield f"Events, rarest first: {_some(said, _EVENTS_NAMED)}."


def _unreached(search: Mapping[str, Any]) -> Iterator[str]:
    """Such as `a.py:3, 7-9; b.py:1`."""
    spans: dict[str, list[list[int]]] = {}
    for place in search.get("unreached", ()):
        file, _, number = place.rpartition(":")
        mine, line = spans.setdefault(file, []), int(number)
        if mine and mine[-1][1] == line - 1:
            mine[-1][1] = line
        else:
            mine.append([line, line])
    files = [
        f"{file}:{_some([format_span((low, high)) for low, high in mine], _LINES_NAMED)}"
        for file, mine in spans.items()
    ]
    if files:
        yield f"These lines never ran, so nothing is known of them: {'; '.join(files)}."


def _some(words: Sequence[str], most: int) -> str:
    return ", ".join(words[:most]) + f" and {len(words) - most:,} more" * (len(words) > most)


def ratio_with_limit(finding: Mapping[str, Any]) -> str:
    ratio, limit = ratio_of(finding), limit_of(finding)
    return f"{ratio}" + f" (seems to tend to {limit})" * (limit is not None and limit < ratio)
