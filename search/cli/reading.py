"""The FILE argument, with the flags that settle an ambiguous file."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Callable
from typing import Any

import click

from search.basics.quantities import counted
from search.cli.common import whole
from search.readers import Loaded, Options, read_instance
from search.readers.rows import DELIMITERS
from solver import Instance

_PARAMETERS = (
    click.argument("file", type=click.Path(allow_dash=True, readable=False)),
    click.option(
        "--layout",
        type=click.Choice(["json", "table", "long", "spliddit"]),
        help="What FILE holds. This flag and the next nine are for files that leave it unclear.",
    ),
    click.option("--encoding", metavar="NAME", help="The encoding of FILE, such as cp1251."),
    click.option("--delimiter", type=click.Choice(list(DELIMITERS)), help="What separates cells."),
    click.option("--decimal", type=click.Choice(["point", "comma"]), help="The decimal mark."),
    click.option("--header/--no-header", default=None, help="The first row names the items."),
    click.option(
        "--row-names/--no-row-names", default=None, help="The first column names the agents."
    ),
    click.option(
        "--transpose/--no-transpose", default=None, help="Rows are items, and columns are agents."
    ),
    click.option(
        "--table", type=whole(1, 10**6), metavar="N", help="Which of several tables, from 1."
    ),
    click.option(
        "--skip-lines",
        type=whole(0, 10**6),
        default=0,
        metavar="N",
        help="Lines to skip above a table.",
    ),
    click.option(
        "--copies",
        type=click.Choice(["expand", "ignore"]),
        help="What to do with items that a Spliddit matrix has several copies of.",
    ),
)


def _why_no_shares(instance: Instance) -> str | None:
    """The reason, if every share is 0: nobody has enough items to put one in each part."""
    for values, flags in zip(instance.values, instance.divisible, strict=True):
        valued = [divisible for value, divisible in zip(values, flags, strict=True) if value]
        if len(valued) >= instance.n or any(valued):
            return None
    sizes = f"{counted(instance.m, 'item')}, {counted(instance.n, 'agent')}"
    if instance.m < instance.n:
        return f"every share is 0, because there are fewer items than agents ({sizes})"
    return (
        f"every share is 0, because each agent values fewer items than there are agents ({sizes})"
    )


def announce(loaded: Loaded) -> None:
    """Say on standard error what was read, and what was doubtful."""
    click.echo(loaded.summary, err=True)
    for warning in loaded.warnings:
        click.echo(f"Warning: {warning}", err=True)


def instance_argument(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add FILE and the reading flags to a command, which receives `loaded: Loaded`."""

    @functools.wraps(command)
    def wrapper(*args: Any, file: str, **rest: Any) -> Any:
        flags = {field.name: rest.pop(field.name) for field in dataclasses.fields(Options)}
        loaded = read_instance(file, Options(**flags))
        announce(loaded)
        if note := _why_no_shares(loaded.instance):
            advice = "" if loaded.document else " If its rows are items, pass --transpose."
            click.echo(f"Note: {loaded.name}: {note}.{advice}", err=True)
        return command(*args, loaded=loaded, **rest)

    decorated: Callable[..., Any] = wrapper
    for parameter in reversed(_PARAMETERS):
        decorated = parameter(decorated)
    return decorated
