"""The options of the commands that search."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from search.basics.sizes import format_bytes, parse_bytes
from search.cli.common import DURATION, Parsed, divider_option, smallest_option, together, whole
from search.cli.workers import worker_options as worker_options
from search.plan import CLAIMS
from search.question import CALL_LIMIT, MEMORY_LIMIT
from solver.notions import NOTIONS
from solver.policies import POLICIES
from strategies.space import GOODS, parse_values

rules_options = together(smallest_option, divider_option)
algorithm_options = together(
    click.option(
        "--algorithm",
        metavar="SPEC",
        help="Your own, as file.py:function or module:function; or two-thirds.",
    ),
    click.option(
        "--call-limit",
        type=DURATION,
        help=f"Limit for one call of your code.  [default: {CALL_LIMIT:g}s]",
    ),
    click.option(
        "--memory-limit",
        type=Parsed("size", parse_bytes),
        help=f"Limit for its process, in each worker.  [default: {format_bytes(MEMORY_LIMIT)}]",
    ),
)
lemma_option = click.option(
    "--lemma", metavar="SPEC", help="A function of yours that must not raise or return False."
)
notion_options = together(
    click.option(
        "--notion",
        metavar="NAME",
        help=f"What an agent is owed: {', '.join(NOTIONS)}, mms-of:D, or your own test as "
        "file.py:function. With another than mms, --rho is 1 unless given.  [default: mms]",
    ),
    click.option("--complete", is_flag=True, default=None, help="A leftover is a failure."),
)
assume_option = click.option(
    "--assume", metavar="SPEC", help="Only instances of which file.py:predicate is true."
)
values_option = click.option(
    "--values",
    type=Parsed("list", parse_values),
    help="The values that an item may have, such as 0,1.",
)
question_options = together(
    click.option(
        "--policy",
        type=click.Choice(POLICIES),
        help="Who makes the algorithm's choices.  [default: adversarial]",
    ),
    click.option(
        "--claim",
        type=click.Choice(CLAIMS),
        help="What a finding says. existence: no allocation at all reaches rho.",
    ),
    rules_options,
    lemma_option,
    algorithm_options,
    notion_options,
    assume_option,
)
goods_options = together(
    click.option(
        "--goods",
        type=click.Choice(GOODS),
        help="Who decides what is divisible: each agent, all alike, or nobody.  "
        "[default: subjective]",
    ),
    click.option("--identical", is_flag=True, default=None, help="All agents are the same."),
)
without_option = click.option("--without", hidden=True, help="Tactics to switch off, with commas.")
seed_option = click.option(
    "--seed", type=whole(0, 2**128), metavar="S", help="By default, a new one."
)
out_option = click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    help="The results folder.  [default: results]",
)
resume_option = click.option(
    "--resume",
    type=click.Path(path_type=Path),
    metavar="RUN_FOLDER",
    help="Go on with this run. --time then counts from now.",
)
expect_option = click.option(
    "--expect", type=click.Choice(["none", "found"]), help="Exit with 1 if it turns out otherwise."
)


def given(options: dict[str, Any]) -> dict[str, Any]:
    """Only what the user typed, so that defaults stand in one place: the library."""
    return {name: value for name, value in options.items() if value is not None and value != ()}


def refuse_with(flag: str, options: dict[str, Any], reason: str) -> None:
    for name in given(options):
        raise click.UsageError(f"--{name.replace('_', '-')} does not go with {flag}: {reason}")
