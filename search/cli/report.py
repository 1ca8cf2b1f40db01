"""`stress report`."""

from __future__ import annotations

from pathlib import Path

import click

from search.basics import guard
from search.cli.common import time_option

_DRAWING = 4.0
"""Seconds for the page itself, after the checks."""


@click.command()
@click.argument("paths", nargs=-1, metavar="[PATH]...", type=click.Path(path_type=Path))
@click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    default="results/report.html",
    show_default=True,
    help="The page to write.",
)
@time_option("20s", "Limit for checking all the findings.")
def command(paths: tuple[Path, ...], out: Path, seconds: float) -> None:
    """Write one HTML page about runs and findings, which works offline.

    Each PATH is a results folder, a run, a frontier, a proof or a finding. The default is results/.
    """
    from search.report import write_report
    from search.show import plain

    guard.last_words(None, "No page was written. Raise --time, or name fewer paths.")
    with guard.within(seconds + _DRAWING):
        problems = write_report(paths or [Path("results")], out, seconds)
    for problem in problems:
        click.echo(f"Warning: {plain(problem)}", err=True)
    click.echo(plain(str(out)))
