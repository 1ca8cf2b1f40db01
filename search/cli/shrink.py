"""`stress shrink`."""

from __future__ import annotations

from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from search.basics import guard
from search.basics.files import write_json
from search.basics.quantities import counted
from search.cli import options
from search.cli.common import DURATION, RHO, SPAN, Exit, json_option, print_json, whole
from search.cli.reading import instance_argument
from search.cli.sections import Sectioned
from search.finding import Finding, size_of, store

if TYPE_CHECKING:
    from search.readers import Loaded


@click.command(cls=Sectioned)
@instance_argument
@click.option("--rho", type=RHO, help="The part of her share that each agent must get.")
@options.question_options
@options.goods_options
@options.values_option
@click.option(
    "--agents",
    type=SPAN,
    metavar="N",
    help="Keep so many.  [default: 2 for your algorithm, else 1]",
)
@click.option("--keep-ratio", is_flag=True, help="Do not let your algorithm's ratio rise.")
@click.option("--time", type=DURATION, default="30s", show_default=True, help="Stop after this.")
@click.option("--seed", type=whole(0, 2**128), default=0, metavar="S", help="For the repairs.")
@options.out_option
@json_option
@click.pass_context
def command(
    ctx: click.Context, /, loaded: Loaded, out: Path | None, as_json: bool, **flags: Any
) -> None:
    """Make a failing instance as small as possible, keeping its claim.

    A finding brings its own rho, claim, rules, notion and restrictions, which flags override.
    The best so far is always in results/shrunk/findings/.
    Exits with 1 if the instance does not fail.
    """
    from search.api.shrink import NoFailure, shrink
    from search.cli.progress import Progress, interruption
    from search.show import plain, render

    folder = (out or Path("results")) / "shrunk"
    kept: list[tuple[Path, bool]] = []

    def keep(finding: Finding) -> None:
        before = set((folder / "findings").glob("*.json"))
        path = store(finding, folder)
        if path in before and (path, True) in kept[-1:]:  # two findings may have one name
            write_json(path, finding)
        for old, ours in kept[-1:]:
            if ours and old != path:
                old.unlink(missing_ok=True)
        kept.append((path, path not in before or (path, True) in kept[-1:]))
        guard.last_words(finding if as_json else None, f"The smallest so far is {path}.")
        n, m = size_of(finding)
        progress.show(None, f"Down to {counted(n, 'agent')} and {counted(m, 'item')}")

    source = loaded.document if loaded.document and "claim" in loaded.document else loaded.instance
    with interruption() as interrupt, closing(Progress()) as progress:
        try:
            with guard.within(flags["time"]):
                finding = shrink(
                    source, **options.given(flags), on_progress=keep, interrupt=interrupt
                )
        except NoFailure as error:
            progress.say(plain(f"{loaded.name}: {error}"))
            ctx.exit(Exit.CHECK_FAILED)
    if as_json:
        click.echo(plain(f"Saved as {kept[-1][0]}"), err=True)
        print_json(finding)
    else:
        click.echo(render(finding, path=kept[-1][0], replayed="lemma" in finding))
