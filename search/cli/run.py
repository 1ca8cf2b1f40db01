"""`stress run`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from search.cli import options
from search.cli.common import DURATION, RHO, SPAN, json_option, whole
from search.cli.reading import announce
from search.cli.resuming import resumed
from search.cli.sections import Sectioned, Several
from search.plan import ENGINES, GENERATOR_NAMES, files_behind, make_search
from search.question import ROLES, names_code
from search.readers import read_instance
from search.runs.settings import DEFAULT_SECONDS, Limits, Settings

_COUNT = whole(1, 10**18)


@click.command(cls=Sectioned)
@click.option(
    "--rho",
    type=RHO,
    help="The part of her share that each agent must get.",
)
@options.question_options
@click.option("--agents", type=SPAN, help="Such as 5 or 3-8.  [default: 2-8]")
@click.option("--items", type=SPAN, help="By default, from n to 3n for n agents.")
@options.goods_options
@options.values_option
@click.option(
    "--engine", type=click.Choice(list(ENGINES)), help="How to search.  [default: guided]"
)
@click.option(
    "--generator",
    metavar="NAMES",
    help=f"Some of {', '.join(GENERATOR_NAMES)}, with commas. Also: indivisible, and your own "
    "file.py:function(rng, n, m).",
)
@click.option(
    "--start",
    cls=Several,
    metavar="FILES",
    help="Instances or findings to begin with, or folders of them.",
)
@options.without_option
@click.option("--campaign", metavar="FILE", help="Searches listed in a TOML file; or: night.")
@options.resume_option
@click.option(
    "--time", type=DURATION, help=f"Stop after this.  [default: {DEFAULT_SECONDS:g}s, if no limit]"
)
@click.option("--trials", type=_COUNT, metavar="N", help="Stop after N candidates.")
@click.option("--findings", type=_COUNT, metavar="N", help="Stop after N findings.")
@click.option("--plateau", type=DURATION, help="Stop after this long with no find or closer miss.")
@options.seed_option
@options.worker_options
@options.out_option
@options.expect_option
@json_option
@click.pass_context
def command(
    ctx: click.Context, /, campaign: str | None, resume: Path | None, seed: int | None, **flags: Any
) -> None:
    """Search for counterexamples; shrink, check and store them."""
    from search.cli.driving import drive

    limits = Limits(*(flags.pop(name) for name in ("time", "trials", "findings", "plateau")))
    how = {name: flags.pop(name) for name in ("out", "jobs", "scheduler", "expect", "as_json")}
    own = options.given({name: flags.pop(name) for name in (*ROLES, "call_limit", "memory_limit")})
    if not names_code(own.get("generator", ":")):
        flags["generator"] = own.pop("generator")
    if resume is not None:
        fixed = {**flags, "campaign": campaign, "seed": seed}
        ctx.exit(drive(resume, limits, **how, searches=resumed(resume, {**fixed, **own})))
    if campaign is not None:
        from search.runs.campaign import read_campaign

        options.refuse_with("--campaign", flags, "the file lists the searches")
        searches, its_seed, its_limits = read_campaign(campaign, **own)
        seed, limits = its_seed if seed is None else seed, its_limits.overridden(limits)
    elif flags["rho"] is None and not {"notion", "lemma"} & own.keys():
        raise click.UsageError("give --rho, as in: stress run --rho 0.65")
    else:
        searches = [make_search(**options.given(flags), **own)]
        for file in (file for path in flags["start"] for file in files_behind(path)):
            announce(read_instance(file))
    ctx.exit(drive(Settings.new(searches, seed, limits), Limits(), **how))
