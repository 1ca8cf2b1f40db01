"""Taking a new or resumed run to its end, for `stress run` and `stress sweep`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import click

from search.basics.files import WriteError, read_stored
from search.basics.quantities import counted, format_duration
from search.cli.common import Exit, print_json
from search.cli.progress import Progress, interruption
from search.cli.resuming import code_flags
from search.cli.summaries import overview, smallest_findings
from search.cli.workers import typed_flags
from search.finding import Finding, contradicts_theory, failure_of, size_of
from search.plan import SWEEP, Search
from search.runs import folder as run_folder
from search.runs.coordinator import Observer, coordinate
from search.runs.evidence import NoEvidence, shortfall
from search.runs.ledger import Ledger
from search.runs.pools import open_pool
from search.runs.settings import Limits, Settings, Stop
from search.runs.summary import summarize
from search.runs.tasks import WorkersLost
from search.show import plain
from search.show.commands import quote
from search.sweep.classes import chunk_count
from solver import InputError


class _Narrator(Observer):
    def __init__(self, progress: Progress) -> None:
        self.progress, self.chunks, self.has_begun = progress, 0, False

    def began(self, folder: Path, ledger: Ledger) -> None:
        self.has_begun = True
        self.chunks = sum(chunk_count(s) for s in ledger.settings.searches if s.engine == SWEEP)

    def waiting(self) -> None:
        self.progress.waiting()

    def progressed(self, ledger: Ledger) -> None:
        limits, tried = ledger.limits, ledger.total("tried")
        finished = sum(account.units for account in ledger.accounts) - len(ledger.pending)
        parts = [(ledger.elapsed, limits.time), (tried, limits.trials), (finished, self.chunks)]
        self.progress.show(
            max((part / whole for part, whole in parts if whole), default=None),
            f"{format_duration(ledger.elapsed)}: {tried:,} tried, "
            f"{counted(len(ledger.findings), 'finding')}, {ledger.total('undecided'):,} undecided",
        )

    def found(self, path: Path, finding: Finding) -> None:
        n, m = size_of(finding)
        how = f"ratio {finding['ratio']}" if "ratio" in failure_of(finding) else failure_of(finding)
        words = [f"{counted(n, 'agent')}, {counted(m, 'item')}", how or finding["claim"]]
        self.progress.say(plain(f"Found at {finding['rho']}: {', '.join(words)}: {path}"))


def drive(
    run: Settings | Path,
    more: Limits,
    *,
    out: Path | None,
    jobs: int | None,
    scheduler: str | None,
    expect: str | None,
    as_json: bool,
    searches: Sequence[Search] = (),
) -> Exit:
    """`run` is the settings of a new run, or the folder of one to resume with `more` limits."""
    settings = run_folder.read_settings(run) if isinstance(run, Path) else run
    reason = None
    with interruption() as interrupt:
        with closing(Progress(scheduler)) as progress, closing(open_pool(jobs, scheduler)) as pool:
            progress.say(f"Seed {settings.seed}", err=as_json)
            path = run if isinstance(run, Path) else run_folder.create(out or Path("results"), run)
            progress.say(plain(f"Run {path}"), err=as_json)
            narrator = _Narrator(progress)
            try:
                coordinate(path, pool, more, narrator, interrupt, searches)
            except NoEvidence as error:
                reason = str(error)
            except (WriteError, WorkersLost, InputError) as error:
                if isinstance(error, InputError) and not narrator.has_begun:
                    raise
                command = _resuming(path, (searches or settings.searches)[0])
                raise type(error)(f"{error}. Once that is mended, go on with: {command}") from error
        summary = summarize(path)
        summary["inconclusive"] = reason
        code, remark = _judge(summary, expect)
        if as_json:
            print_json(summary)
        else:
            click.echo("\n".join(["", *account_of(summary), *smallest_findings(summary)]))
        warn_of_damage(summary)
        if remark:
            click.echo(plain(remark), err=True)
    return code


def _resuming(path: Path, search: Search) -> str:
    """The command, with those of today's flags that a run folder does not keep."""
    words = ["stress", "run", "--resume", str(path), *typed_flags("expect")]
    return " ".join([*map(quote, words), code_flags(search.question)]).rstrip()


def account_of(summary: Mapping[str, Any]) -> list[str]:
    """The overview, which must not end in "Nothing found" where nothing was looked at."""
    lines = overview(summary)
    return [line for line in lines if not (summary["inconclusive"] and line.startswith("Nothing"))]


def warn_of_damage(summary: Mapping[str, Any]) -> None:
    for path in summary["damaged"] if summary["findings"] else ():
        click.echo(plain(f"Warning: the finding {path} is damaged, and not counted."), err=True)


def _judge(summary: Mapping[str, Any], expect: str | None) -> tuple[Exit, str]:
    findings = summary["findings"]
    for path in findings:
        if contradicts_theory(read_stored(Path(path))):
            return Exit.CHECK_FAILED, (
                f"{path} contradicts the paper's guarantee. "
                "Treat it as a bug until a check of your own agrees."
            )
    if findings:
        return (Exit.CHECK_FAILED, "Expected no finding.") if expect == "none" else (Exit.DONE, "")
    if reason := summary.get("inconclusive") or shortfall(summary):
        return Exit.UNDECIDED, f"Undecided: {reason}."
    if expect and summary["stop"] == Stop.SIGNAL:
        return Exit.UNDECIDED, "Undecided: interrupted before the end."
    if expect == "found":
        return Exit.CHECK_FAILED, "Expected a finding."
    if summary["searches"][0]["engine"] == SWEEP:
        if summary["stop"] != Stop.COMPLETE or summary["undecided"]:
            return Exit.UNDECIDED, "Undecided: the sweep has not decided every class."
    elif expect and summary["unconfirmed"]:
        return Exit.UNDECIDED, "Undecided: some likely failures could not be confirmed or refuted."
    return Exit.DONE, ""
