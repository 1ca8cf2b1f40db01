"""A part of the benchmark of slips, as for tuning."""

from __future__ import annotations

import re
from pathlib import Path

import click

from benchmarks.slips import METHODS, SECONDS, measure, table
from benchmarks.slips.making import slips


@click.command()
@click.option("--held-out", is_flag=True, help="The third that is set aside. Never tune on it.")
@click.option("--only", default="", metavar="REGEX", help="Slips whose name holds this.")
@click.option("--method", "methods", multiple=True, type=click.Choice(METHODS), default=METHODS)
@click.option("--seeds", default=1)
@click.option("--seconds", default=float(SECONDS), help="Processor time for each try.")
@click.option("--log", type=Path, help="A file that keeps the times, so that one can go on later.")
@click.option("--write", type=Path, help="Only write the slips into this folder, numbered.")
def main(held_out, only, methods, seeds, seconds, log, write):
    chosen = [s for s in slips() if s.sampled and s.held_out == held_out]
    chosen = [s for s in chosen if re.search(only, s.name)]
    if not write:
        return table(chosen, measure(chosen, methods, seeds, seconds, log))
    write.mkdir(parents=True, exist_ok=True)
    for k, slip in enumerate(chosen):
        about = f"# {slip.name}\n# --rho {slip.subject.rho} --goods {slip.subject.goods}\n"
        (write / f"slip_{k}.py").write_text(about + slip.source(), "utf-8")


main()
