"""`stress solve`."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING, Any

import click

from search.basics import guard
from search.basics.quantities import format_duration
from search.cli import options
from search.cli.common import (
    RHO,
    Exit,
    Parsed,
    divider_option,
    json_option,
    print_json,
    smallest_option,
    time_option,
)
from search.cli.reading import instance_argument
from search.cli.sections import Sectioned
from solver import Budget, Game, Instance, Result, Rules, Undecided, optimal, shares, solve
from solver.approx import approximate, approximate_two_thirds
from solver.basics.allocation import ratios
from solver.basics.rationals import rational
from solver.game import DIVIDE, ONE_AGENT, TWO_AGENT, TWO_MATCHING
from solver.guarantees import TWO_THIRDS, BrokenLemma, proved_rho
from solver.leftovers import left_over, with_leftovers
from solver.notions import MMS
from solver.policies import POLICIES, PROVED_RHO, SERVED, STUCK, UNKNOWN, result_of, undecided

if TYPE_CHECKING:
    from search.readers import Loaded

_EXITS = {SERVED: Exit.DONE, STUCK: Exit.CHECK_FAILED, UNKNOWN: Exit.UNDECIDED}
_VERDICTS = {
    (SERVED, "adversarial"): "every run serves everyone; the first is shown",
    (SERVED, "angelic"): "some run serves everyone, such as the one shown",
    (STUCK, "adversarial"): "some run fails, such as the one shown",
    (STUCK, "angelic"): "every run fails; the first is shown",
}
_PHASES = {
    ONE_AGENT: "While one item is enough for someone, whoever needs least of it takes that much.",
    TWO_AGENT: (
        "No item is enough by itself. Pairs of agents cut an item that both can divide, and each "
        "takes one more piece, picked so that those who wait lose little."
    ),
    DIVIDE: (
        "One agent fills a bag for each who remains, and would accept any of them. Bags are "
        "handed out so that nobody who stays would accept one that is taken."
    ),
    TWO_MATCHING: "Nobody can fill enough bags, but each has two large pieces of her own.",
}
"""Why the optimal algorithm takes the steps of each kind."""
_WIDTH, _LONGEST_CELL = 100, 24
_BROKEN = "A proved guarantee is broken. Treat it as a bug until a check of your own agrees."


@click.command(cls=Sectioned)
@instance_argument
@click.option(
    "--rho",
    type=RHO,
    help="The part of a share to reach.  [default: 3/5; for two-thirds, 2/3; with --notion, 1]",
)
@click.option(
    "--policy",
    type=click.Choice(POLICIES),
    default="first",
    show_default=True,
    help="Who makes the algorithm's choices.",
)
@click.option("--seed", type=int, default=0, show_default=True, help="For the random policy.")
@click.option(
    "--approx",
    "eps",
    type=Parsed("eps", rational),
    help="Compute no shares, and give everyone at least rho - EPS of hers, in polynomial time.",
)
@click.option(
    "--leftovers",
    is_flag=True,
    help="Then hand out the rest: each piece to whoever is worst off among those who value it.",
)
@smallest_option
@divider_option
@time_option("60s", "Give up after this.")
@options.algorithm_options
@options.notion_options
@options.assume_option
@json_option
@click.pass_context
def command(
    ctx: click.Context,
    /,
    loaded: Loaded,
    rho: Fraction | None,
    policy: str,
    seed: int,
    eps: Fraction | None,
    leftovers: bool,
    smallest: str | None,
    divider: str | None,
    seconds: float,
    algorithm: str | None,
    as_json: bool,
    **own: Any,
) -> None:
    """Allocate one instance, by the lone divider algorithm or by another.

    With --algorithm two-thirds, everyone gets 2/3 of her share, the most that can be promised.
    Of a finding, only the instance is read: give its --rho, --policy and rules to replay it.
    Exits with 1 if stuck, and with 3 if the outcome is unknown.
    """
    own = options.given(own)
    if own.get("notion", MMS).lower() == MMS:
        own.pop("notion", None)
    flags = [f"--{name.replace('_', '-')}" for name in own]
    for flag in flags if algorithm is None else ():
        verb = "limits" if "limit" in flag else "is for"
        raise click.UsageError(f"{flag} {verb} your own algorithm, so it needs --algorithm")
    is_optimal = algorithm == optimal.NAME
    # Code that is put to a test runs in a process of its own, even if it is ours.
    tested = flags if is_optimal else ["--algorithm"] * (algorithm is not None)
    for flag in [*tested, *[f"--policy {policy}"] * (policy != "first")] if eps is not None else ():
        raise click.UsageError(
            f"--approx is for the paper's first run and for two-thirds, so it excludes {flag}"
        )
    for flag in tested if leftovers else ():
        raise click.UsageError(f"--leftovers follows a built-in algorithm, so it excludes {flag}")
    rho = rho or (Fraction(1) if "notion" in own else TWO_THIRDS if is_optimal else PROVED_RHO)
    if is_optimal and eps is not None:
        if rho > TWO_THIRDS:
            raise click.UsageError(f"two-thirds reaches 2/3 of each target, not --rho {rho}")
        rho = TWO_THIRDS

    instance, budget = loaded.instance, Budget(seconds)
    rules = Rules(smallest or "local", divider or "lemmas")
    asked: dict[str, Any] = {"rho": str(rho), "policy": policy, "rules": rules.to_json()}
    asked |= {"algorithm": algorithm} if is_optimal and not tested else {}
    guard.last_words(
        {**undecided(instance).to_json(), **asked} if as_json else None, "Raise --time."
    )
    try:
        with guard.within(seconds):
            if algorithm and tested:
                from search.algorithms import solve_with

                data = solve_with(
                    algorithm, instance, rho, policy, rules, budget=budget, seed=seed, **own
                )
            elif is_optimal and eps is not None:
                data = approximate_two_thirds(instance, eps, budget=budget).to_json()
            elif is_optimal:
                data = _two_thirds(instance, rho, budget).to_json()
            elif eps is not None:
                data = approximate(instance, eps, rho, rules=rules, budget=budget).to_json()
            else:
                data = solve(instance, rho, policy, rules=rules, seed=seed, budget=budget).to_json()
    except BrokenLemma as error:
        click.echo(f"This step of a proof fails: {error}. {_BROKEN}", err=True)
        ctx.exit(Exit.CHECK_FAILED)
    data |= asked
    if leftovers and data["outcome"] == SERVED:
        data |= _with_leftovers(instance, data)
    if as_json:
        print_json(data)
    elif data["outcome"] == UNKNOWN:
        click.echo(_why_unknown(data, budget, seconds))
    else:
        click.echo("\n".join(_report(instance, data)))
    claim = policy if policy in ("angelic", "careful") else "adversarial"
    proved = proved_rho(claim, instance.n, rules.smallest)
    if data["outcome"] == STUCK and algorithm is None and rho <= proved:
        click.echo(_BROKEN, err=True)
    ctx.exit(_EXITS[data["outcome"]])


def _two_thirds(instance: Instance, rho: Fraction, budget: Budget) -> Result:
    """The optimal algorithm's run, judged against `rho`."""
    mms = None
    try:
        mms = shares(instance, budget)
        run = optimal.run_two_thirds(Game(instance, mms, TWO_THIRDS, budget=budget, plain=True))
    except Undecided:
        return undecided(instance, mms)
    return result_of(Game(instance, mms, rho, plain=True), run.moves)


def _with_leftovers(instance: Instance, data: Mapping[str, Any]) -> dict[str, Any]:
    """The keys that change. `leftovers` lists what each agent receives beyond the steps."""
    owed = [Fraction(share) for share in data["mms"] or data["upper"]]
    before = _matrix(data)
    after = with_leftovers(instance, before, owed)
    return {
        "allocation": [[str(x) for x in row] for row in after],
        "ratios": [None if r is None else str(r) for r in ratios(instance, after, owed)],
        "leftovers": [
            {"agent": i, "item": j, "fraction": str(x - before[i][j])}
            for i, row in enumerate(after)
            for j, x in enumerate(row)
            if x != before[i][j]
        ],
    }


def _matrix(data: Mapping[str, Any]) -> tuple[tuple[Fraction, ...], ...]:
    number = cache(Fraction)
    return tuple(tuple(map(number, row)) for row in data["allocation"])


def _why_unknown(data: Mapping[str, Any], budget: Budget, seconds: float) -> str:
    if not budget.exhausted and data["rules"]["divider"] == "exact":
        return "Unknown: --divider exact allows more partitions here than can be listed."
    limit = format_duration(seconds)
    if "detail" in data and not budget.exhausted:
        return f"Unknown: {data['detail']}."
    if data["mms"] is None and "targets" not in data and "detail" not in data:
        return f"Unknown: the shares took more than {limit}. Raise --time, or use --approx 0.01."
    return f"Unknown: no verdict within {limit}. Raise --time."


def _report(instance: Instance, data: Mapping[str, Any]) -> Iterator[str]:
    from search.show import describe_steps, plain

    if data["steps"]:
        mms = data["mms"] and [Fraction(share) for share in data["mms"]]
        lines = describe_steps(instance, mms, data["steps"])
        phases = dict(_PHASES) if "algorithm" in data else {}
        for number, (step, line) in enumerate(zip(data["steps"], lines, strict=True), 1):
            yield from textwrap.wrap(phases.pop(step["kind"], ""), _WIDTH)
            yield f"{number}. {line}"
        if data.get("leftovers"):
            yield "Each piece that is left goes to whoever is worst off among those who value it."
        yield ""
    if data.get("allocation") and data.get("ratios"):
        yield from _aligned([[plain(cell) for cell in row] for row in _table(instance, data)])
        if ("algorithm" in data or "leftovers" in data) and (rest := left_over(_matrix(data))):
            pieces = ", ".join(_piece(instance, j, str(x)) for j, x in rest.items())
            hint = "" if "leftovers" in data else " To hand that out too, add --leftovers."
            yield plain(f"Left over: {pieces}.{hint}")
        yield ""
    if data.get("traceback"):
        yield "Traceback, with the innermost call last:"
        yield from (plain(f"  {frame}") for frame in data["traceback"])
    yield plain(_verdict(instance, data))


def _table(instance: Instance, data: Mapping[str, Any]) -> Iterator[list[str]]:
    columns = {"share": "mms", "ratio": "ratios"}
    if "notion" in data:
        columns = {"owed": "owed", "ratio": "ratios"} if data["owed"] else {}
    if "targets" in data:
        columns = {"share at most": "upper", "target": "targets", "ratio at least": "ratios"}
    yield ["agent", *columns, "receives"]
    for i, row in enumerate(data["allocation"]):
        pieces = [_piece(instance, j, x) for j, x in enumerate(row) if x != "0"]
        cells = [_number(data[key][i]) for key in columns.values()]
        yield [_name(instance.agents, "agent", i), *cells, ", ".join(pieces) or "nothing"]


def _verdict(instance: Instance, data: Mapping[str, Any]) -> str:
    outcome, rho = data["outcome"], data["rho"]
    if "targets" in data:
        return (
            f"Served: everyone gets {rho} of her target, so at least {data['guarantee']} "
            f"of her share. Runs made: {data['rounds']}."
        )
    text = f"{outcome.capitalize()} at rho = {rho}"
    text += f" under {data['notion']}" if "notion" in data else ""
    if data.get("failure"):
        return f"{text} ({data['failure']}): {data['detail']}"
    if data["steps"] and (meaning := _VERDICTS.get((outcome, data["policy"]))):
        text += f": {meaning}"
    if unserved := [_name(instance.agents, "agent", i) for i in data["unserved"]]:
        text += f". Unserved: {', '.join(unserved)}"
    return f"{text}."


def _number(exact: str | None) -> str:
    """For a table, where one long fraction would widen every row. The JSON stays exact."""
    if exact is None or len(exact) <= _LONGEST_CELL:
        return exact or "-"
    top, bottom = Fraction(exact).as_integer_ratio()
    return f"about {Decimal(top) / bottom:.6g}"


def _piece(instance: Instance, item: int, fraction: str) -> str:
    return ("" if fraction == "1" else f"{fraction} of ") + _name(instance.items, "item", item)


def _name(names: Sequence[str] | None, noun: str, index: int) -> str:
    return names[index] if names else f"{noun} {index}"


def _aligned(rows: list[list[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  ".join(map(str.ljust, row, widths)).rstrip()
