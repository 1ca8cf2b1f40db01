"""`stress mms`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import click

from search.cli.common import DURATION, Exit, json_option, print_json
from search.cli.reading import instance_argument
from solver import Budget, Instance, maximin_partition
from solver.oracle import Share

if TYPE_CHECKING:
    from search.readers import Loaded

_GLANCE = 1_000
"""Work for each agent before any gets more, so that one hard row does not starve the others."""


@click.command()
@instance_argument
@click.option(
    "--time",
    "seconds",
    type=DURATION,
    default="60s",
    show_default=True,
    help="Limit for all agents together.",
)
@json_option
@click.pass_context
def command(ctx: click.Context, loaded: Loaded, seconds: float, as_json: bool) -> None:
    """Each agent's maximin share, with a partition that reaches it.

    Past the time limit or after Ctrl-C, an open share is a proved interval and the exit code is 3.
    """
    found = _shares(loaded.instance, Budget(seconds))
    if as_json:
        print_json(
            {
                "mms": [str(share.lower) if share.exact else None for share in found],
                "partitions": [
                    [[{"item": j, "fraction": str(x)} for j, x in part] for part in share.parts]
                    for share in found
                ],
                "intervals": [[str(share.lower), str(share.upper)] for share in found],
                "exact": all(share.exact for share in found),
            }
        )
    else:
        click.echo("\n".join(_report(loaded.instance, found)))
    if undecided := sum(not share.exact for share in found):
        click.echo(f"Undecided: {undecided} of {len(found)} shares. Raise --time.", err=True)
        ctx.exit(Exit.UNDECIDED)


def _shares(instance: Instance, budget: Budget) -> list[Share]:
    """A glance at each distinct row, then an equal part of the time left for each open one."""
    rows = list(zip(instance.values, instance.divisible, strict=True))
    known = dict.fromkeys(rows, None)
    found = {row: maximin_partition(*row, instance.n, budget.limited(_GLANCE)) for row in known}
    try:
        while not budget.exhausted and (hard := [row for row in found if not found[row].exact]):
            for done, row in enumerate(hard):
                turn = Budget((budget.seconds_left or 0) / (len(hard) - done))
                found[row] = _narrower(found[row], maximin_partition(*row, instance.n, turn))
    except Interrupted as stop:
        found[row] = _narrower(found[row], stop.share)
    except KeyboardInterrupt:
        pass
    return [found[row] for row in rows]
