"""`stress sweep`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from search.cli import options
from search.cli.common import DURATION, RHO, SPAN, Parsed, json_option
from search.cli.sections import Sectioned
from search.plan import CLAIMS, make_question
from search.runs.settings import Limits, Settings
from strategies.space import Space, parse_values


@click.command(cls=Sectioned)
@click.option("--rho", type=RHO, help="The part of her share that each agent must get.")
@click.option(
    "--policy",
    "--claim",
    "claims",
    type=click.Choice(CLAIMS),
    multiple=True,
    help="What to decide; may be repeated.  [default: adversarial]",
)
@options.rules_options
@options.lemma_option
@options.algorithm_options
@options.notion_options
@options.assume_option
@click.option("--agents", type=SPAN, help="Such as 4 or 2-4.  [default: 2-4]")
@click.option("--items", type=SPAN, help="Such as 8 or 1-8.  [default: 1-8]")
@click.option(
    "--values",
    type=Parsed("list", parse_values),
    help="The values that an item may have, such as 0,1,2.  [default: 1]",
)
@options.goods_options
@options.resume_option
@click.option("--time", type=DURATION, help="Stop after this, to be resumed.")
@options.worker_options
@options.out_option
@options.expect_option
@json_option
@click.pass_context
def command(ctx: click.Context, /, resume: Path | None, time: float | None, **flags: Any) -> None:
    """Decide every instance of a finite class, up to symmetry.

    The order may matter to your own code, so that gets every order, and every choice.
    Exits with 3 if nothing is found and the class is not fully decided.
    """
    from search.claims import claim_named
    from search.cli.driving import drive
    from search.cli.resuming import resumed
    from search.sweep.classes import sweep_searches

    how = {name: flags.pop(name) for name in ("out", "jobs", "scheduler", "expect", "as_json")}
    if resume is not None:
        searches = resumed(resume, {"policy": flags.pop("claims"), **flags})
        ctx.exit(drive(resume, Limits(time), **how, searches=searches))
    if flags["rho"] is None and flags["notion"] is None and flags["lemma"] is None:
        raise click.UsageError("give --rho, as in: stress sweep --rho 2/3 --agents 2-3")
    claims, values = flags.pop("claims"), flags.pop("values")
    sizes = flags.pop("agents") or (2, 4), flags.pop("items") or (1, 8)
    goods, identical = flags.pop("goods"), bool(flags.pop("identical"))
    if "careful" in claims:
        raise click.UsageError(
            "the careful run depends on the order of agents and items, which a sweep does not vary"
        )
    claims = claims or [None if flags["lemma"] else "adversarial"]
    questions = [make_question(claim=c, **options.given(flags)) for c in dict.fromkeys(claims)]
    space = Space(
        *sizes, claim_named(questions[0].claim).goods(questions[0], goods), identical, values or ()
    )
    searches = sweep_searches(questions, space, values or (1,))
    ctx.exit(drive(Settings.new(searches, 0, Limits(time)), Limits(), **how))
