"""`stress prove`."""

from __future__ import annotations

import shlex
import textwrap
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from search.basics.quantities import parse_duration
from search.cli import options
from search.cli.common import DURATION, RHO, SPAN, Decorator, Exit, json_option, print_json
from search.cli.sections import Sectioned
from search.cli.workers import typed_flags
from search.question import ROLES
from solver.basics.limits import printable
from solver.notions import NOTIONS

if TYPE_CHECKING:
    from search.proofs.attempt import Attempt
    from search.proofs.results import Proof

_EXITS = {"proved": Exit.DONE, "refuted": Exit.CHECK_FAILED, "unknown": Exit.UNDECIDED}


def _flag(name: str, text: str) -> Decorator:
    return click.option(name, is_flag=True, default=None, help=text)


@click.command(cls=Sectioned)
@click.option("--rho", type=RHO, help="The part of her share that each agent must get.")
@_flag("--tighten", "Find the best rho, with an instance and a proof.")
@click.option(
    "--claim",
    type=click.Choice(["existence"]),
    help="Some allocation is good enough. This is the claim unless you name code.",
)
@click.option(
    "--notion",
    metavar="NAME",
    help=f"What an agent is owed: {', '.join(NOTIONS)}, mms-of:D, or your own test "
    "as file.py:function. With another than mms, --rho is 1 unless given.  [default: mms]",
)
@_flag("--complete", "A leftover is a failure.")
@options.lemma_option
@options.algorithm_options
@options.assume_option
@_flag("--floats-as-reals", "Prove your code with exact arithmetic in place of its floats.")
@click.option("--agents", type=SPAN, help="Such as 3 or 2-4.")
@click.option("--items", type=SPAN, help="Such as 8 or 4-8.")
@options.goods_options
@click.option(
    "--types", metavar="A,B", help="A identical agents, then B identical ones, and so on."
)
@_flag("--ordered", "Every agent's values fall from the first item to the last.")
@_flag("--small-items", "Every item is worth less than rho of her share to every agent.")
@click.option("--time", type=DURATION, help="Stop after this, to be resumed.  [default: 10m]")
@click.option(
    "--resume", type=click.Path(path_type=Path), metavar="FOLDER", help="Go on with this proof."
)
@options.worker_options
@options.out_option
@json_option
@click.pass_context
def command(ctx: click.Context, /, as_json: bool, **flags: Any) -> None:
    """Decide a whole size, over all real valuations.

    Exits with 0 if it is proved, 1 if it is refuted, and 3 if it is unknown.
    """
    from search.api.prove import TIME, Proof, prove
    from search.basics import guard
    from search.cli.progress import Progress, interruption
    from search.runs.tasks import WorkersLost

    how = {name: flags.pop(name) for name in ("resume", "time", "jobs", "scheduler")}
    if how["resume"] is None:
        flags["out"] = flags["out"] or Path("results")
    else:
        fixed = {name: value for name, value in flags.items() if name not in ROLES}
        options.refuse_with("--resume", fixed, "it is fixed")
    folders: list[Path] = []

    def begin(folder: Path) -> None:
        folders.append(folder)
        blank = Proof("unknown", "", "it was cut off", 0, 0, folder=folder).to_json()
        blank |= dict.fromkeys(("statement", "agents", "items", "seconds"))
        guard.last_words(blank if as_json else None, f"Go on with: {_resuming(folder)}")
        guard.allow(how["time"] or parse_duration(TIME))

    def show(attempt: Attempt) -> None:
        statement = attempt.statement
        at = f" at {statement.rho}" * (attempt.takes_rho or not statement.lemma_code)
        progress.show(attempt.part_closed, f"{statement.size}{at}: {attempt.tally}")

    with interruption() as interrupt, closing(Progress()) as progress, guard.within(None):
        try:
            given = options.given(flags | how)
            proof = prove(**given, interrupt=interrupt, on_progress=show, on_start=begin)
        except WorkersLost as error:
            going_on = (
                f". Once that is mended, go on with: {_resuming(folders[0])}" if folders else ""
            )
            raise WorkersLost(f"{str(error).rstrip('.')}{going_on}") from None
    if as_json:
        print_json(proof.to_json())
    else:
        click.echo("\n".join(map(printable, [*_table(proof), *_account(proof)])))
    ctx.exit(_EXITS[proof.outcome])


def _resuming(folder: Path | None) -> str:
    return shlex.join(["stress", "prove", "--resume", str(folder), *typed_flags()])


def _table(proof: Proof) -> list[str]:
    if not proof.rows:
        return []
    lines = [f"{'agents':>6} {'items':>5}  {'outcome':<22}file"]
    for row in proof.rows:
        outcome = row.outcome + ", class empty" * row.empty
        outcome += "" if row.ratio is None else f", ratio {row.ratio}"
        file = row.files.get("certificate") or row.files.get("finding") or row.reason
        lines.append(f"{row.agents:>6} {row.items:>5}  {outcome:<21} {file}")
    return [*lines, ""]


def _wrapped(paragraph: str) -> list[str]:
    indent = "  " * paragraph.startswith("- ")
    return textwrap.wrap(
        paragraph, 100, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )


def _account(proof: Proof) -> list[str]:
    lines = []
    for paragraph in f"{proof.outcome.capitalize()}: {proof.statement}".splitlines():
        lines += _wrapped(paragraph)
    reason = f"{proof.reason[0].upper()}{proof.reason[1:]}."
    lines += ["", *_wrapped(reason)]
    if proof.finding:
        instance = proof.finding["instance"]
        for i, row in enumerate(zip(instance["values"], instance["divisible"], strict=True)):
            cells = (f"{v}{'*' * divides}" for v, divides in zip(*row, strict=True))
            lines.append(f"  agent {i}: {' '.join(cells)}")
        lines += ["  (* divisible for her)"] * any(map(any, instance["divisible"]))
        for key in ("choices", "notes", "traceback"):
            told = [str(x) for x in proof.finding.get(key) or ()]
            told = [f"choices: {' '.join(told)}"] if told and key == "choices" else told
            lines += [f"  {line}" for line in told]
    titles = {"finding": "Finding", "certificate": "Certificate", "smtlib": "SMT-LIB"}
    lines += [f"{titles[kind]}: {path}" for kind, path in proof.files.items()]
    if any(row.resumable for row in (proof, *proof.rows)):
        lines.append(f"Go on with: {_resuming(proof.folder)}")
    return lines
