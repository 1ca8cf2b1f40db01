"""python -m benchmarks [NAME]... [--quick]"""

from __future__ import annotations

import importlib

import click

NAMES = (
    "slips",
    "catches",
    "tactics",
    "lemmas",
    "calls",
    "oracle",
    "scoring",
    "exhaustive",
    "proofs",
    "workers",
    "approx",
    "theorems",
    "memory",
)


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(NAMES))
@click.option("--quick", is_flag=True, help="Fewer cases and lower caps: not figures to quote.")
def main(names: tuple[str, ...], quick: bool) -> None:
    """Run the named benchmarks, or all of them, and print Markdown tables."""
    for name in names or NAMES:
        click.echo(f"\n## {name}\n")
        importlib.import_module(f"benchmarks.{name}").main(quick)


main()
