"""The FILE argument, with the flags that settle an ambiguous file."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import click

from search.readers import read_instance


def instance_argument(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add FILE and the reading flags to a command, which receives `loaded: Loaded`."""

    @click.argument("file")
    @functools.wraps(command)
    def wrapper(file: str, **rest: Any) -> Any:
        return command(loaded=read_instance(file), **rest)

    return wrapper
