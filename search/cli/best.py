"""`stress best`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from search.basics import guard
from search.cli.common import Exit, json_option, print_json, time_option
from search.cli.reading import instance_argument
from search.question import names_code
from solver.basics.allocation import ratios, worst_ratio
from solver.basics.errors import InputError
from solver.basics.limits import printable
from solver.notions import MMS, NOTIONS, Notion, notion_named, ratios_of

if TYPE_CHECKING:
    from search.readers import Loaded
    from solver import Budget, Instance


@click.command()
@instance_argument
@click.option(
    "--notion",
    default=MMS,
    metavar="NAME",
    help=f"What an agent is owed: {', '.join(NOTIONS)} or mms-of:D.  [default: mms]",
)
@time_option("60s", "Limit for the shares and the proof together.")
@json_option
@click.pass_context
def command(ctx: click.Context, loaded: Loaded, notion: str, seconds: float, as_json: bool) -> None:
    """Find the highest ratio that any allocation achieves.

    The ratio is the lowest, over the agents, of what she has to what she is owed. Under a notion
    that is not a share, the goods are indivisible and all are given out. Exits with 3 if time runs
    out before it is proved that nothing is better.
    """
    from solver.basics.budget import Budget
    from solver.basics.errors import Undecided

    if names_code(notion):
        raise InputError("stress best takes a built-in notion, and no test of your own")
    instance, owed = loaded.instance, notion_named(notion)
    unknown = dict.fromkeys(("ratio", "allocation", "upper", "mms", "ratios"))
    nothing = {**unknown, "proved": False, "notion": owed.name}
    guard.last_words(nothing if as_json else None, "Allow more with --time.")
    try:
        with guard.within(seconds):
            found = _search(instance, owed, Budget(seconds))
    except (Undecided, KeyboardInterrupt):
        if as_json:
            print_json(nothing)
        raise Undecided("stopped before the shares were known; allow more with --time") from None
    if as_json:
        print_json(
            {
                "ratio": _text(found.ratio),
                "allocation": [[str(x) for x in row] for row in found.allocation],
                "proved": found.proved,
                "upper": _text(found.upper),
                "mms": [str(share) for share in found.shares] if owed.name == MMS else None,
                "ratios": [_text(ratio) for ratio in found.ratios],
                "notion": owed.name,
            }
        )
    else:
        click.echo("\n".join([_headline(found, owed), *_bundles(instance, found)]))
    ctx.exit(Exit.DONE if found.proved else Exit.UNDECIDED)


class _Found(NamedTuple):
    """No allocation exceeds `upper`, if there is one. `shares` are empty if the notion has none."""

    allocation: Sequence[Sequence[Any]]
    ratios: Sequence[Fraction | None]
    shares: Sequence[Fraction]
    proved: bool
    upper: Fraction | None

    @property
    def ratio(self) -> Fraction | None:
        return worst_ratio(self.ratios)


def _search(instance: Instance, notion: Notion, budget: Budget) -> _Found:
    from solver.best import best_allocation
    from solver.notions.existence import best_complete

    shares = notion.shares(instance, budget)
    if notion.is_share:
        best = best_allocation(instance, shares, budget)
        reached = ratios(instance, best.allocation, shares)
        return _Found(best.allocation, reached, shares, best.proved, best.upper)
    allocation, proved = best_complete(instance, notion, budget)
    reached = tuple(ratios_of(notion.dues(instance, allocation), instance.n))
    return _Found(allocation, reached, shares, proved, worst_ratio(reached) if proved else None)


def _text(number: Fraction | None) -> str | None:
    return None if number is None else str(number)


def _headline(found: _Found, notion: Notion) -> str:
    from search.show.document import decimal

    ratio, under = found.ratio, "" if notion.name == MMS else f" under {notion.name}"
    if ratio is None and notion.is_share:
        return "Every share is 0, so every allocation serves everyone."
    if ratio is None:
        return f"In this allocation nobody is owed anything{under}, so it meets every ratio."
    if found.proved:
        kind = "allocation" if notion.is_share else "complete allocation"
        return f"Best ratio{under}: {ratio}. Proved: no {kind} is better."
    so_far = (
        ratio if ratio.denominator == 1 else f"{ratio} ({decimal(ratio, rounding=ROUND_FLOOR)})"
    )
    doubt = "Not proved: a better one may exist."
    if found.upper is not None:
        doubt = f"Not proved: the best is at most {decimal(found.upper, rounding=ROUND_CEILING)}."
    return f"Best ratio so far{under}: {so_far}. {doubt}"


def _bundles(instance: Instance, found: _Found) -> Iterator[str]:
    names = instance.items or [f"item {j}" for j in range(instance.m)]
    for i, row in enumerate(found.allocation):
        agent = instance.agents[i] if instance.agents else f"agent {i}"
        bundle = [
            name if x == 1 else f"{x} of {name}" for name, x in zip(names, row, strict=True) if x
        ]
        facts = [f"share {found.shares[i]}"] if found.shares else []
        facts += [] if found.ratios[i] is None else [f"ratio {found.ratios[i]}"]
        about = ", ".join(facts) or "owed nothing"
        yield printable(f"  {agent} ({about}): {', '.join(bundle) or 'nothing'}")
