"""Spliddit's matrix: a line `n m`, n rows of m values, and a row with the copies of each item."""

from __future__ import annotations

import re
from itertools import pairwise

from search.readers.cells import is_word
from search.readers.grid import Grid
from search.readers.options import Options
from search.readers.rows import MAX_PREAMBLE, Row, split
from solver.basics.errors import InputError
from solver.basics.limits import check_size, quoted

_SHAPE = "a matrix below its size"
_SIZE_LINE = re.compile(r"^[ \t]*\d{1,18}([ \t]+)\d{1,18}[ \t]*$", re.M | re.ASCII)


def is_spliddit(text: str, name: str, options: Options, notes: list[str]) -> bool:
    """Whether the first line of numbers gives the size, and is not an agent with two items."""
    size = _SIZE_LINE.search(text)
    if not size:
        return False
    above = [line.split() for line in text[: size.start()].split("\n") if line.strip()]
    if len(above) > MAX_PREAMBLE or not all(map(_is_title, above)):
        return False
    first, *rest = split(text, " ")[len(above) :] or [[]]
    if not _is_size(first):
        return False
    n, m = (int(cell.text) for cell in first)
    doubt = f"'{n} {m}' may be the size of a Spliddit matrix or the values of an agent"
    if options.transpose and _is_by_items(n, m, rest):
        n, m = m, n
    fits = len(rest) in (n, n + 1) and len(rest) > 0 and len(rest[0]) == m
    set_apart = bool(rest) and rest[0][0].row > first[0].row + 1
    tabbed = "\t" in size[1]
    if fits and m == 2 and tabbed and name.lower().endswith((".tsv", ".csv")):
        notes.append(first[0].note(f"{doubt}; it is read as values (or pass --layout spliddit)"))
        return False
    if fits and m == 2 and not set_apart:
        if tabbed or above or n == 1:
            raise first[0].error(f"{doubt}; pass --layout spliddit or --layout table")
        notes.append(first[0].note(f"{doubt}; it is read as the size (or pass --layout table)"))
    return fits or not (tabbed or above)


def _is_title(words: list[str]) -> bool:
    return is_word(words[0]) and (len(words) < 3 or any(map(is_word, words[1:])))


def _is_size(row: Row) -> bool:
    return len(row) == 2 and all(re.fullmatch("[0-9]{1,18}", cell.text) for cell in row)


def _is_by_items(n: int, m: int, rows: list[Row]) -> bool:
    """Whether a row for each item follows the size, and not one for each agent."""
    return n != m and len(rows) == m and all(len(row) == n for row in rows)


def spliddit_grid(text: str, delimiter: str, options: Options, notes: list[str]) -> Grid:
    rows = split(text, delimiter)
    while rows and is_word(rows[0][0].text):
        notes.append(f"row {rows.pop(0)[0].row} is skipped as a title")
    if not rows or not _is_size(rows[0]):
        raise InputError(
            "a Spliddit matrix starts with the numbers of agents and items, as in 5 18"
        )
    size, *rows = rows
    n, m = (int(cell.text) for cell in size)
    claim = f"row {size[0].row} announces {n} agents and {m} items"
    advice = "" if options.layout else " (if it holds values, pass --layout table)"
    if _is_by_items(n, m, rows):
        if not options.transpose:
            raise InputError(f"{claim}, and {m} rows of {n} follow; pass --transpose{advice}")
        return Grid("", [], [], rows, _SHAPE, delimiter, upright=True)
    try:
        check_size(n, m)
    except InputError as error:
        raise InputError(f"{claim}, {error}{advice}") from None
    for row in rows:
        if len(row) != m:
            place = row[0]._replace(column=min(len(row), m) + 1)
            raise place.error(f"this row has {len(row)} values, but {claim}{advice}")
    if len(rows) not in (n, n + 1) or not rows:
        raise InputError(f"{claim}, but {len(rows)} rows follow{advice}")
    gaps = [below[0].row - row[0].row for row, below in pairwise(rows)]
    ones = all(cell.text == "1" for cell in rows[-1])
    if len(rows) == n > 1 and ones and gaps[-1] > max(gaps[:-1], default=1):
        raise InputError(f"{claim}, but only {n - 1} rows come before the closing row of ones")
    cells = rows[:n]
    if len(rows) > n and not ones and options.copies != "ignore":
        columns = _expanded(rows[-1], claim, options)
        check_size(n, len(columns))
        cells = [[row[j] for j in columns] for row in cells]
    return Grid("", [], [], cells, _SHAPE, delimiter, upright=True)


def _expanded(last: Row, claim: str, options: Options) -> list[int]:
    """Each column, as often as the closing row says."""
    if options.copies is None:
        cell = next(cell for cell in last if cell.text != "1")
        raise cell.error(
            f"{claim}, so this row counts the copies of each item, and {quoted(cell.text)} is "
            "not 1; pass --copies expand to repeat the items, or --copies ignore for one of each"
        )
    for cell in last:
        if not re.fullmatch("[0-9]{1,18}", cell.text):
            raise cell.error(f"{quoted(cell.text)} is not a number of copies")
    check_size(1, sum(int(cell.text) for cell in last))
    return [j for j, cell in enumerate(last) for _ in range(int(cell.text))]
