"""The FILE argument, with the flags that settle an ambiguous file."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Callable
from typing import Any

import click

from search.readers import Options, read_instance
from search.readers.rows import DELIMITERS

_PARAMETERS = (
    click.argument("file", type=click.Path(allow_dash=True, readable=False)),
    click.option(
        "--layout",
        type=click.Choice(["json", "table", "spliddit"]),
        help="What FILE holds. This flag and the next seven are for files that leave it unclear.",
    ),
    click.option("--encoding", metavar="NAME", help="The encoding of FILE, such as cp1251."),
    click.option("--delimiter", type=click.Choice(list(DELIMITERS)), help="What separates cells."),
    click.option("--decimal", type=click.Choice(["point", "comma"]), help="The decimal mark."),
    click.option("--header/--no-header", default=None, help="The first row names the items."),
    click.option(
        "--row-names/--no-row-names", default=None, help="The first column names the agents."
    ),
    click.option(
        "--skip-lines",
        type=click.IntRange(0, 10**6),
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


def instance_argument(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add FILE and the reading flags to a command, which receives `loaded: Loaded`."""

    @functools.wraps(command)
    def wrapper(*args: Any, file: str, **rest: Any) -> Any:
        flags = {field.name: rest.pop(field.name) for field in dataclasses.fields(Options)}
        loaded = read_instance(file, Options(**flags))
        for warning in loaded.warnings:
            click.echo(f"Warning: {warning}", err=True)
        return command(*args, loaded=loaded, **rest)

    decorated: Callable[..., Any] = wrapper
    for parameter in reversed(_PARAMETERS):
        decorated = parameter(decorated)
    return decorated
