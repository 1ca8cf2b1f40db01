"""`stress status`."""

from __future__ import annotations

from pathlib import Path

import click

from search.cli.common import json_option, print_json
from solver import InputError


@click.command()
@click.argument("folder", default="results", type=click.Path(path_type=Path))
@json_option
@click.pass_context
def command(ctx: click.Context, folder: Path, as_json: bool) -> None:
    """Say how a live or finished run stands.

    FOLDER is a run or a frontier, or a results folder (by default results/) whose latest is meant.
    For one that has ended, the exit code is the run's own.
    """
    from search.cli.driving import conclude
    from search.cli.summaries import overview
    from search.runs.folder import SETTINGS
    from search.runs.summary import summarize
    from search.show import plain

    if not (folder / SETTINGS).exists():
        homes = folder, folder / "runs", folder / "frontier"
        runs = [path for home in homes for path in home.glob(f"[!.]*/{SETTINGS}")]
        if not runs:
            raise InputError(f"{folder} is no run and holds none; `stress run` starts one")
        folder = max(runs, key=lambda path: path.stat().st_mtime_ns).parent
    summary = summarize(folder)
    if as_json:
        print_json(summary)
    else:
        click.echo(plain(f"Run {folder}, seed {summary['seed']}"))
        click.echo("\n".join(overview(summary)))
        for path in summary["findings"][: "rows" not in summary]:
            click.echo(plain(f"Smallest finding: {path}"))
    ctx.exit(conclude({**summary, "inconclusive": None} if summary["live"] else summary))
