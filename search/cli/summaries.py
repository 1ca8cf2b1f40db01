"""A run's summary in words."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from search.basics.files import read_stored
from search.basics.quantities import counted, format_duration
from search.cli.resuming import code_flags
from search.finding import Finding, failure_of, instance_of, notion_of, size_of
from search.frontier.patterns import sketch
from search.plan import SWEEP
from search.question import Question
from search.runs.folder import read_settings
from search.schedules import FRONTIER
from search.show import brief, plain
from search.show.commands import quote
from search.show.searches import GLUE, frontier_notes, notes, ratio_with_limit, row_verdict
from solver import InputError
from solver.game import KINDS
from solver.notions import MMS

_ENDINGS = {
    "time": "Stopped at the time limit",
    "trials": "Stopped at the count of trials",
    "findings": "Stopped at the count of findings",
    "plateau": "Stopped on a plateau",
    "signal": "Interrupted",
    "complete": "Complete",
    "error": "Stopped by an error (see log.jsonl)",
    "deserted": "Stopped for want of workers",
    "raising": "Stopped early",
    None: "Killed",
}


def resume_command(path: Path, kind: str, question: Question, flags: Sequence[str] = ()) -> str:
    words = ["stress", FRONTIER if kind == FRONTIER else "run", "--resume", str(path), *flags]
    return " ".join([*map(quote, words), code_flags(question)]).rstrip()


def overview(summary: Mapping[str, Any], command: str = "") -> Iterator[str]:
    """Why it stopped, what it tried, how close it came, and the `command` that goes on."""
    state = "Running" if summary["live"] else _ENDINGS[summary["stop"]]
    yield (
        f"{state}, after {format_duration(summary['elapsed'])}: {summary['tried']:,} tried "
        f"({summary['rate']:,.0f} a second), {summary['undecided']:,} undecided."
    )
    yield from map(plain, _rows(summary)) if "rows" in summary else _searches(summary)
    if summary["stop"] == "raising":
        yield GLUE
    elif not summary["live"] and summary["stop"] != "complete":
        folder = Path(summary["run"])
        settings = read_settings(folder)
        command = command or resume_command(folder, settings.kind, settings.searches[0].question)
        spent = summary["stop"] not in ("signal", "error", "deserted", None)
        yield f"To go on: {command}{' --time 10m' * spent}"


def _rows(summary: Mapping[str, Any]) -> Iterator[str]:
    yield ""
    yield f"{'agents':>6}  {'limit':<22}{'items':>5}  finding, within 10^-6 above the limit"
    sketches = []
    for row in summary["rows"]:
        found = row_verdict(row)
        if row["finding"] in summary["findings"]:
            finding = read_stored(Path(row["finding"]))
            how = failure_of(finding)
            found = f"{found:<21} {row['items']:>5}  {row['finding']}"
            found += f" ({how})" * (how not in ("", "ratio"))
            for k, line in enumerate(sketch(instance_of(finding))):
                sketches.append(f"{'' if k else row['agents']:>6}  {line}")
        yield f"{row['agents']:>6}  {found}"
    if sketches:
        yield from ("", f"{'agents':>6}  values, sorted (* divisible, ~ rounded)", *sketches)
    yield ""
    for path in summary["others"]:
        if path in summary["findings"]:
            how = failure_of(read_stored(Path(path)))
            yield f"Whatever rho is, it can also fail by {how}: {path}"
    yield from frontier_notes(summary)
    if sketches:
        yield "Each limit is the lowest found, not a proved one."


def _searches(summary: Mapping[str, Any]) -> Iterator[str]:
    if summary["since_last_find"] is not None:
        since = format_duration(summary["since_last_find"])
        yield f"{counted(len(summary['findings']), 'finding')}; {since} of search since the last."
    if summary["worst"]:
        worst = read_stored(Path(summary["worst"]))
        yield plain(f"Worst ratio: {ratio_with_limit(worst)}, in {summary['worst']}")
    for search in summary["searches"]:
        yield from _search(search)
    if not summary["findings"] and not summary["inconclusive"]:
        swept = summary["stop"] == "complete" and not summary["undecided"]
        yield "Nothing fails in these classes." if swept else "Nothing found, which proves nothing."


def _search(search: Mapping[str, Any]) -> Iterator[str]:
    label = plain(search["label"])
    verdicts = f"{search['hits']:,} failing, {search['undecided']:,} undecided"
    if search["engine"] == SWEEP:
        extent = "all" if search["complete"] else "unfinished,"
        yield f"  {label}: {extent} {search['tried']:,} classes; {verdicts}"
        yield from (plain(f"    {note}") for note in notes(search))
        return
    yield f"  {label}"
    yield f"    {search['tried']:,} tried, {search['decided']:,} decided exactly; {verdicts}"
    if (closest := search["closest"]) and closest["distance"] > 0:
        size = f"{counted(closest['agents'], 'agent')} and {counted(closest['items'], 'item')}"
        yield f"    closest miss: distance {closest['distance']:.4g}, with {size}"
    if search["steps"] and any(search["steps"].values()):
        kinds = dict.fromkeys([*KINDS, *search["steps"]])
        steps = ", ".join(f"{search['steps'].get(kind, 0):,} {kind}" for kind in kinds)
        yield plain(f"    steps run: {steps}")
    yield from (plain(f"    {note}") for note in notes(search))


def smallest_findings(summary: Mapping[str, Any]) -> Iterator[str]:
    """A line for each distinct failure. Then in full the worst ratio, or else the smallest."""
    leaders: dict[tuple[str, ...], tuple[str, Finding]] = {}
    for path in summary["findings"]:
        finding = read_stored(Path(path))
        place = finding.get("place") or (finding.get("traceback") or [""])[-1]
        kind = finding["claim"], failure_of(finding), notion_of(finding), finding["rho"], place
        leaders.setdefault(kind, (path, finding))
    if not leaders or "rows" in summary:
        return
    featured = summary["worst"] or summary["findings"][0]
    finding = read_stored(Path(featured))
    if len(leaders) > 1 or featured != summary["findings"][0]:
        yield "\nThe smallest of each distinct failure:"
        yield from (plain(f"  {_one_line(found)}: {path}") for path, found in leaders.values())
    try:
        yield f"\n{brief(finding, featured)}"
    except InputError as error:  # it was changed on disk
        yield plain(f"\n{error}")


def _one_line(finding: Finding) -> str:
    failure, (n, m) = failure_of(finding), size_of(finding)
    what = finding.get("detail", finding["claim"])
    if failure == "ratio":
        what = f"ratio {ratio_with_limit(finding)}"
    elif failure and not failure.startswith("exception"):
        what = f"{failure} ({what})"
    notion = f" under {notion_of(finding)}" * (notion_of(finding) != MMS)
    rho = f", rho {finding['rho']}" * finding.get("takes_rho", True)
    return f"{n} x {m}{rho}{notion}, {what}"
