"""The `stress` command. Modules here import heavy code inside their functions only."""

from __future__ import annotations

import contextlib
import importlib
import io
import os
import sys
import traceback
from collections.abc import Iterator
from typing import Any

import click

from search.basics import guard
from search.basics.files import WriteError
from search.basics.systems import require_posix
from search.cli.common import Exit
from search.runs.tasks import WorkersLost
from solver.basics.errors import InputError, Undecided

COMMANDS = (
    *("run", "status", "report", "show", "shrink", "verify", "promote"),
    *("mms", "solve", "best", "frontier", "sweep", "prove"),
)


class _Commands(click.Group):
    """Finds each command in the module of its name, and turns errors into exit codes."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"search.cli.{cmd_name}").command
        return command

    def __call__(self, *args: Any, **options: Any) -> Any:
        """A process that exists for this command gets the guard. A caller's own is left alone."""
        with _as_exit_code():
            require_posix()
            for stream in (sys.stdout, sys.stderr):  # a name must not fail in a poor locale
                if isinstance(stream, io.TextIOWrapper) and stream.errors == "strict":
                    stream.reconfigure(errors="backslashreplace")
            with contextlib.nullcontext() if args or "args" in options else guard.guarded():
                return self.main(*args, **options)

    def invoke(self, ctx: click.Context) -> Any:
        guard.last_words()
        with _as_exit_code():
            require_posix()
            return super().invoke(ctx)


@contextlib.contextmanager
def _as_exit_code() -> Iterator[None]:
    out = ""
    try:
        yield
        return
    except (click.ClickException, click.exceptions.Exit):
        raise
    except InputError as error:
        code, message = Exit.BAD_INPUT, f"Error: {error}"
    except Undecided as error:
        code, message = Exit.UNDECIDED, f"Undecided: {error}"
    except (KeyboardInterrupt, MemoryError) as error:
        cause = "the memory ran out" if isinstance(error, MemoryError) else str(error)
        code, (out, message) = Exit.UNDECIDED, guard.parting(cause or guard.INTERRUPTED)
    except (WriteError, WorkersLost) as error:
        code, message = Exit.HARNESS_FAILED, f"Error: {error}"
    except Exception as error:
        code, message = Exit.HARNESS_FAILED, _failure(error)
    for stream, text in ((sys.stdout, out), (sys.stderr, message and f"{message.rstrip()}\n")):
        try:
            click.echo(text, stream, nl=False)
        except OSError:  # what is left in its buffer would fail once more, as Python exits
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    sys.exit(code)


def _failure(error: Exception) -> str:
    if isinstance(error, BrokenPipeError):  # the reader left, as `head` does
        return ""
    calls = [frame.f_code for frame, _ in traceback.walk_tb(error.__traceback__)]
    if isinstance(error, OSError) and click.echo.__code__ in calls:
        return f"Error: cannot write the output: {error.strerror or error}"
    return f"{traceback.format_exc()}mms-stress itself failed."


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="mms-stress")
def main() -> None:
    """Search for counterexamples in maximin-share fair division.

    Start with: stress run --rho 0.65
    """
