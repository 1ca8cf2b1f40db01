"""Taking a new or resumed run to its end, for `stress run`, `sweep` and `frontier`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import click

from search.basics import guard
from search.basics.files import WriteError, read_stored
from search.basics.quantities import counted, format_duration
from search.claims import open_judge
from search.cli.common import Exit, print_json
from search.cli.progress import Progress, interruption
from search.cli.summaries import overview, resume_command, smallest_findings
from search.cli.workers import typed_flags
from search.finding import Finding, contradicts_theory, failure_of, size_of
from search.plan import SWEEP, Search
from search.runs import folder as run_folder
from search.runs.coordinator import Observer, coordinate
from search.runs.evidence import NoEvidence
from search.runs.ledger import Ledger
from search.runs.pools import open_pool
from search.runs.settings import Limits, Settings, Stop
from search.runs.summary import summarize
from search.runs.tasks import WorkersLost
from search.schedules import FRONTIER
from search.schedules.frontier import row_limit
from search.show import plain
from search.sweep.classes import chunk_count
from solver import InputError

_KEYS = "run", "tried", "undecided", "findings", "rows"
"""What scripts read, and what is `null` in the JSON of a command that is cut off."""
_LOADING, _FINISHING, _TELLING = 7.0, 5.0, 1.0
"""Seconds before the guard's own grace begins: the least for importing a user's code, those past
the time limit for the last shrinks, and those for the story of a finding."""


class _Narrator(Observer):
    def __init__(self, progress: Progress) -> None:
        self.progress, self.chunks, self.has_begun = progress, 0, False

    def began(self, folder: Path, ledger: Ledger) -> None:
        self.has_begun, self.is_frontier = True, ledger.settings.kind == FRONTIER
        self.chunks = sum(chunk_count(s) for s in ledger.settings.searches if s.engine == SWEEP)

    def waiting(self) -> None:
        self.progress.waiting()

    def progressed(self, ledger: Ledger) -> None:
        limits, tried = ledger.limits, ledger.total("tried")
        guard.allow(limits.time and max(0, limits.time - ledger.elapsed) + _FINISHING)
        finished = sum(account.units for account in ledger.accounts) - len(ledger.pending)
        parts = [(ledger.elapsed, limits.time), (tried, limits.trials), (finished, self.chunks)]
        found = counted(len(ledger.findings), "finding")
        if self.is_frontier:
            bests = (account.row.get("best") for account in ledger.accounts)
            found = "limits " + " ".join(str(row_limit(best)) if best else "-" for best in bests)
        self.progress.show(
            max((part / whole for part, whole in parts if whole), default=None),
            f"{format_duration(ledger.elapsed)}: {tried:,} tried, "
            f"{found}, {ledger.total('undecided'):,} undecided",
        )

    def found(self, path: Path, finding: Finding) -> None:
        if self.is_frontier:  # whose findings come and go
            return
        n, m = size_of(finding)
        how = f"ratio {finding['ratio']}" if "ratio" in failure_of(finding) else failure_of(finding)
        words = [f"{counted(n, 'agent')}, {counted(m, 'item')}", how or finding["claim"]]
        at = f" at {finding['rho']}" * finding.get("takes_rho", True)
        self.progress.say(plain(f"Found{at}: {', '.join(words)}: {path}"))


def drive(
    run: Settings | Path,
    more: Limits,
    *,
    out: Path | None,
    jobs: int | None,
    scheduler: str | None,
    as_json: bool,
    expect: str | None = None,
    searches: Sequence[Search] = (),
) -> Exit:
    """`run` is the settings of a new run, or the folder of one to resume with `more` limits."""
    settings = run_folder.read_settings(run) if isinstance(run, Path) else run
    first, time = (searches or settings.searches)[0], settings.limits.overridden(more).time
    unknown = {**dict.fromkeys(_KEYS), "seed": settings.seed, "inconclusive": "it was cut off"}
    guard.last_words(unknown if as_json else None, "Your code had not finished loading.")
    with guard.within(time and max(time, _LOADING)):
        open_judge(first.question).close()  # code that will not load leaves no folder
    guard.last_words(unknown if as_json else None)
    reason = None
    with interruption() as interrupt:
        with closing(Progress(scheduler)) as progress, closing(open_pool(jobs, scheduler)) as pool:
            progress.say(f"Seed {settings.seed}", err=as_json)
            path = run if isinstance(run, Path) else run_folder.create(out or Path("results"), run)
            progress.say(plain(f"Run {path}"), err=as_json)
            command = resume_command(path, settings.kind, first.question, typed_flags("expect"))
            hint = f"What was found is saved. To go on: {command}"
            guard.last_words({**unknown, "run": str(path)} if as_json else None, plain(hint))
            narrator = _Narrator(progress)
            try:
                coordinate(path, pool, more, narrator, interrupt, searches)
            except NoEvidence as error:
                reason = str(error)
            except (WriteError, WorkersLost, InputError) as error:
                if isinstance(error, InputError) and not narrator.has_begun:
                    raise
                raise type(error)(f"{error}. Once that is mended, go on with: {command}") from error
            guard.allow(_FINISHING)
        summary = {**summarize(path), "inconclusive": reason}
        guard.allow(None)
        if as_json:
            print_json(summary)
        else:
            lines = ["", *overview(summary, command)]
            with suppress(guard.CutOff), guard.within(_TELLING):  # a story may take long
                for line in smallest_findings(summary):
                    lines.append(line)
            click.echo("\n".join(lines))
        return conclude(summary, expect)


def conclude(summary: Mapping[str, Any], expect: str | None = None) -> Exit:
    """The exit code of a run that has ended. Any reason for it goes to standard error."""
    for path in summary["damaged"] if summary["findings"] else ():
        click.echo(plain(f"Warning: the finding {path} is damaged, and not counted."), err=True)
    code, remark = _judge(summary, expect)
    if remark:
        click.echo(plain(remark), err=True)
    return code


def _judge(summary: Mapping[str, Any], expect: str | None) -> tuple[Exit, str]:
    findings = summary["findings"]
    for path in findings:
        if contradicts_theory(read_stored(Path(path))):
            return Exit.CHECK_FAILED, (
                f"A proved guarantee is broken: {path} contradicts a theorem of docs/theory/. "
                "Treat it as a bug until a check of your own agrees."
            )
    if summary["inconclusive"]:
        return Exit.UNDECIDED, f"Undecided: {summary['inconclusive']}."
    if findings:
        return (Exit.CHECK_FAILED, "Expected no finding.") if expect == "none" else (Exit.DONE, "")
    if expect and summary["stop"] == Stop.SIGNAL:
        return Exit.UNDECIDED, "Undecided: interrupted before the end."
    if expect == "found":
        return Exit.CHECK_FAILED, "Expected a finding."
    unswept = summary["stop"] != Stop.COMPLETE or summary["undecided"]
    if summary["searches"][0]["engine"] == SWEEP and unswept and not summary["live"]:
        return Exit.UNDECIDED, "Undecided: the sweep has not decided every class."
    return Exit.DONE, ""
