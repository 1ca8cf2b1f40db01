"""Instances from files as people have them: JSON, CSV, Markdown, LaTeX, Spliddit's matrices."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from search.basics.files import check_format
from search.basics.quantities import counted
from search.readers.documents import parse_json
from search.readers.grid import TURNED, Grid, doubtful_names, read_grid, turned_if
from search.readers.options import Options
from search.readers.preflib import refuse_preflib
from search.readers.printed import Printed, markdown_tables, terminal_tables
from search.readers.rows import prepare, skipping, unbracketed
from search.readers.spliddit import is_spliddit, spliddit_grid
from search.readers.tables import printed_grid, text_grid
from search.readers.tabular import latex_tables
from search.readers.text import decode, read_bytes
from solver.basics.errors import InputError
from solver.basics.instance import Instance, interpret
from solver.basics.limits import printable, quoted

__all__ = ["Loaded", "Options", "parse_instance", "read_document", "read_instance"]

_NAMES_SHOWN = 4
_JSON_START = re.compile(r"\s*(?:\{|\[(?![^\W\d]))")  # but not a title such as [draft]


@dataclass(frozen=True)
class Loaded:
    """An instance, with the file's name and warnings, and its content if we stored it."""

    instance: Instance
    name: str
    warnings: tuple[str, ...] = ()
    document: dict[str, Any] | None = None
    shape: str = "JSON"

    @property
    def summary(self) -> str:
        """One line from which a misreading can be seen."""
        found = self.instance
        agents = _first_names(counted(found.n, "agent"), found.agents)
        items = _first_names(counted(found.m, "item"), found.items)
        return f"Read {self.name} as {self.shape}: {agents} and {items}."


def _first_names(count: str, names: Sequence[str] | None) -> str:
    if not names:
        return count
    shown = [*map(quoted, names[:_NAMES_SHOWN]), *["..."] * (len(names) > _NAMES_SHOWN)]
    return f"{count} ({', '.join(shown)})"


def read_document(path: str | os.PathLike[str]) -> Any:
    """Any JSON file ("-" is standard input) within the limits. Decimals become fractions."""
    name = _name(path)
    with _blaming(name):
        return parse_json(decode(read_bytes(path), None, []))


def read_instance(path: str | os.PathLike[str], options: Options | None = None) -> Loaded:
    """The instance in a file ("-" is standard input), which may be a finding or a corpus case."""
    name = _name(path)
    with _blaming(name):
        data = read_bytes(path)
    return parse_instance(data, name, options)


def parse_instance(data: bytes, name: str, options: Options | None = None) -> Loaded:
    """`read_instance` for the content of a file called `name`."""
    options = options or Options()
    notes: list[str] = []
    document = None
    with _blaming(name):
        text = decode(data, options.encoding, notes)
        is_json = options.layout == "json" or (
            name.lower().endswith(".json") and not options.layout
        )
        if not is_json and (grid := _grid(text, name, options, notes)):
            instance, shape = read_grid(grid, options, notes)
            return _loaded(instance, name, notes, None, shape)
        content = parse_json(text)
    if stored := _is_stored(content):
        check_format(content, name)
        document = content if "instance" in content and not options.transpose else None
    with _blaming(name):
        instance, ignored = interpret(content)
        instance = turned_if(options.transpose, instance)
    notes += ignored + ([] if stored else doubtful_names(instance))
    return _loaded(instance, name, notes, document, "JSON" + TURNED * bool(options.transpose))


def _printed_tables(text: str, options: Options) -> list[Printed]:
    if options.delimiter not in (None, "pipe") or options.layout == "spliddit":
        return []
    text = skipping(text, options.skip_lines)
    return terminal_tables(text) or markdown_tables(text) or latex_tables(text)


def _grid(text: str, name: str, options: Options, notes: list[str]) -> Grid | None:
    """`None` if the text is JSON."""
    if tables := _printed_tables(text, options):
        return printed_grid(tables, options, notes)
    if rows := unbracketed(text):
        text, options = rows, replace(options, layout=options.layout or "table")
    elif not options.layout and _JSON_START.match(text):
        return None
    refuse_preflib(text, "" if options.layout else name)
    text, delimiter = prepare(skipping(text, options.skip_lines), options)
    told_table = options.layout or options.header is not None or options.row_names is not None
    if options.layout == "spliddit":
        return spliddit_grid(text, delimiter if delimiter in ",;" else " ", options, notes)
    if not told_table and is_spliddit(text, name, options, notes):
        return spliddit_grid(text, " ", options, notes)
    return text_grid(text, delimiter, options, notes)


def _is_stored(content: Any) -> bool:
    """Whether this claims to be one of our files. An agent may be called "format", too."""
    if not isinstance(content, dict):
        return False
    if "instance" in content and ("format" in content or "claim" in content):
        return True
    return type(content.get("format")) is int


def _loaded(
    instance: Instance, name: str, notes: list[str], document: dict[str, Any] | None, shape: str
) -> Loaded:
    return Loaded(instance, name, tuple(f"{name}: {note}" for note in notes), document, shape)


def _name(path: str | os.PathLike[str]) -> str:
    return "standard input" if os.fspath(path) == "-" else printable(os.fspath(path))


@contextmanager
def _blaming(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
