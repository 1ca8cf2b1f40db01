"""`stress mms`."""

from __future__ import annotations

import contextlib
import math
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING

import click

from search.basics import guard
from search.cli.common import Exit, json_option, print_json, time_option
from search.cli.reading import instance_argument
from solver import Budget, Instance, maximin_partition
from solver.oracle import Share

if TYPE_CHECKING:
    from search.readers import Loaded

_GLANCE = 1_000
"""Work for each agent before any gets more, so that one hard row does not starve the others."""


@click.command()
@instance_argument
@time_option("60s", "Limit for all agents together.")
@json_option
@click.pass_context
def command(ctx: click.Context, loaded: Loaded, seconds: float, as_json: bool) -> None:
    """Each agent's maximin share, with a partition that reaches it.

    Past the time limit or after Ctrl-C, an open share is a proved interval and the exit code is 3.
    """
    nothing = {"mms": None, "partitions": None, "intervals": None, "exact": False}
    guard.last_words(nothing if as_json else None, "Raise --time.")
    with guard.within(seconds):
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
    turn = budget

    def stop() -> None:
        budget.deadline = turn.deadline = -math.inf

    with _on_interrupt(stop):
        found = {
            row: maximin_partition(*row, instance.n, budget.limited(_GLANCE))
            for row in dict.fromkeys(rows)
        }
        waiting = [row for row, share in found.items() if not share.exact]
        while waiting:
            for done, row in enumerate(waiting):
                turn = Budget((budget.seconds_left or 0) / (len(waiting) - done))
                if budget.exhausted:
                    return [found[row] for row in rows]
                found[row] = _narrower(found[row], maximin_partition(*row, instance.n, turn))
            waiting = [row for row in waiting if not found[row].exact]
    return [found[row] for row in rows]


@contextlib.contextmanager
def _on_interrupt(action: Callable[[], None]) -> Iterator[None]:
    """The first Ctrl-C calls `action`. A second one interrupts as usual."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def handle(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        action()

    usual = signal.signal(signal.SIGINT, handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


def _narrower(old: Share, new: Share) -> Share:
    best = new if new.lower >= old.lower else old
    return Share(best.lower, min(old.upper, new.upper), best.parts)


def _report(instance: Instance, found: Sequence[Share]) -> Iterator[str]:
    agents = instance.agents or [f"agent {i}" for i in range(instance.n)]
    items = instance.items or [f"item {j}" for j in range(instance.m)]
    for agent, values, share in zip(agents, instance.values, found, strict=True):
        size = share.lower if share.exact else f"between {share.lower} and {share.upper}"
        yield f"{agent}: maximin share {size}"
        for part in share.parts:
            worth = sum(values[j] * x for j, x in part)
            pieces = [items[j] if x == 1 else f"{x} of {items[j]}" for j, x in part]
            yield f"  worth {worth}: {', '.join(pieces) or 'nothing'}"
