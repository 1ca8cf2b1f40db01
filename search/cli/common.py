"""Exit codes, option types and options that several commands share."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from enum import IntEnum
from typing import Any

import click

from search.basics import guard
from search.basics.quantities import parse_duration, parse_span
from solver.basics.errors import InputError
from solver.basics.limits import quoted
from solver.basics.rationals import parse_rho


class Exit(IntEnum):
    DONE = 0
    CHECK_FAILED = 1
    BAD_INPUT = 2
    UNDECIDED = 3
    HARNESS_FAILED = 4


class Parsed(click.ParamType):  # type: ignore[type-arg,unused-ignore]
    """An option read by one of the library's own parsers."""

    def __init__(self, name: str, parse: Callable[[Any], Any]) -> None:
        self.name, self.parse = name, parse

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self.parse(value)
        except InputError as error:
            self.fail(str(error), param, ctx)


def whole(least: int, most: int) -> Parsed:
    """A whole number. Unlike `click.IntRange`, it keeps its bounds out of the help."""

    def parse(text: Any) -> int:
        try:
            number = int(text)
        except ValueError:
            number = None
        if number is None or number < least:
            raise InputError(f"{quoted(text)} is not a whole number from {least} up")
        if number > most:
            raise InputError(f"{quoted(text)} is more than the limit of {most:,}")
        return number

    return Parsed("integer", parse)


RHO = Parsed("rho", parse_rho)
DURATION = Parsed("time", parse_duration)
SPAN = Parsed("a-b", parse_span)

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
smallest_option = click.option(
    "--smallest",
    type=click.Choice(["local", "global"]),
    help="Smallest fraction for the chosen item or triple, or over all of them.  [default: local]",
)
divider_option = click.option(
    "--divider",
    type=click.Choice(["lemmas", "exact"]),
    help="Partition by the two lemmas only, or exactly where they fail.  [default: lemmas]",
)


Decorator = Callable[[Callable[..., Any]], Any]


def together(*options: Decorator) -> Decorator:
    def decorate(command: Callable[..., Any]) -> Any:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def time_option(default: str, help: str) -> Decorator:
    """`--time`, which the command receives as `seconds`."""
    return click.option(
        "--time", "seconds", type=DURATION, default=default, show_default=True, help=help
    )


def print_json(data: Mapping[str, Any]) -> None:
    guard.answered()
    click.echo(json.dumps(data))
