"""`stress frontier`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from search.cli import options
from search.cli.common import DURATION, SPAN, json_option, whole
from search.plan import make_search
from solver.policies import POLICIES

_SECONDS_A_ROW = 10.0


@click.command()
@click.option("--agents", type=SPAN, help="The rows.  [default: 2-8]")
@click.option("--items", type=SPAN, help="By default, from n to 3n for n agents.")
@options.goods_options
@click.option(
    "--policy",
    type=click.Choice(POLICIES),
    help="Who makes the lone divider's choices.  [default: adversarial]",
)
@options.rules_options
@options.algorithm_options
@options.lemma_option
@options.notion_options
@options.assume_option
@options.resume_option
@click.option(
    "--time",
    type=DURATION,
    help=f"For all rows.  [default: {_SECONDS_A_ROW:g}s a row, if no limit]",
)
@click.option("--trials", type=whole(1, 10**18), metavar="N", help="Stop after N candidates.")
@options.seed_option
@options.worker_options
@options.out_option
@json_option
@click.pass_context
def command(ctx: click.Context, /, resume: Path | None, seed: int | None, **flags: Any) -> None:
    """For each number of agents, find the lowest rho at which an algorithm or a lemma fails.

    Exits with 3 if a row has neither a failure nor any work to show.
    """
    from search.cli.driving import drive
    from search.cli.resuming import resumed
    from search.runs.adopting import adopt, is_bare_table
    from search.runs.rows import row_searches
    from search.runs.settings import Limits, Settings
    from search.schedules import FRONTIER

    limits = Limits(flags.pop("time"), flags.pop("trials"))
    how = {name: flags.pop(name) for name in ("out", "jobs", "scheduler", "as_json")}
    if resume is not None and not is_bare_table(resume):
        ctx.exit(drive(resume, limits, **how, searches=resumed(resume, {**flags, "seed": seed})))

    def or_default(rows: int) -> Limits:
        return Limits(_SECONDS_A_ROW * rows) if limits == Limits() else limits

    if resume is not None:
        options.refuse_with("--resume", {"seed": seed}, "a frontier keeps its settings")
        ctx.exit(drive(resume, or_default(adopt(resume, options.given(flags))), **how))
    rows = row_searches(make_search(1, **options.given(flags)))
    ctx.exit(drive(Settings.new(rows, seed, or_default(len(rows)), FRONTIER), Limits(), **how))
