"""`stress show`."""

from __future__ import annotations

import sys

import click

from search.basics import guard
from search.cli.common import time_option

_QUESTIONS = 4
"""The check, and up to three questions on what was possible."""


@click.command()
@click.argument("path", metavar="FINDING")
@click.option(
    "--format",
    "style",
    type=click.Choice(["text", "markdown", "latex"]),
    default="text",
    show_default=True,
    help="For the terminal, for an issue, or for a paper.",
)
@click.option("--standalone", is_flag=True, help="Make the LaTeX a whole document.")
@click.option("--lemma", metavar="SPEC", help="The lemma that failed: run it, and tell why.")
@click.option("--algorithm", metavar="SPEC", help="The same for your algorithm.")
@click.option("--notion", metavar="SPEC", help="Your own test, if the algorithm failed that.")
@time_option("5s", "Limit for the check, and for each further question.")
def command(path: str, style: str, standalone: bool, seconds: float, **code: str | None) -> None:
    """Explain a finding: its instance, and why the run is stuck or your code fails.

    FINDING is a file, or - for standard input. It is checked first, and refused if it is false.
    """
    from search.api.render import render
    from search.readers import read_document
    from search.show import latex

    if standalone and style != "latex":
        raise click.UsageError("--standalone goes with --format latex")
    finding = read_document(path)
    guard.last_words(None, "Raise --time.")
    with guard.within(None if any(code.values()) else _QUESTIONS * seconds):
        text = render(finding, style, None if path == "-" else path, seconds, **code)
    if standalone:
        text = latex.standalone(text)
    encoding = sys.stdout.encoding or "utf-8"
    click.echo(text.encode(encoding, "backslashreplace").decode(encoding))
