"""From text to rows of cells: the delimiter, comments and blank lines."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from search.readers.cells import Cell, is_number
from search.readers.options import Options
from solver.basics.errors import InputError
from solver.basics.limits import MAX_CELLS, MAX_ENTRIES, check_size

Row = list[Cell]
"""Never empty, and its last cell is not blank."""

MAX_PREAMBLE = 50
"""How many rows are searched for the header."""

DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}

_DECLARED = re.compile(r'\s*"?sep=(.)"?[,;\t ]*$', re.I | re.M)
_COMMENT_OR_RULE = re.compile(r"^(?:#(?:[ #].*)?|\| ?:?--[-:| ]*)$", re.M)
_BRACKETED = re.compile(r"^[ \t]*[\[(]([^][(){}\n]*)[\])],?[ \t]*$", re.M)
_ARRAY = re.compile(r"(\s*)(?:(?:np\.)?array\(\[(.*)\]\)|\[(\[[^,]*\])\])\s*", re.S)
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))


def skipping(text: str, count: int) -> str:
    """The text with its first lines made blank, so that the others keep their numbers."""
    if sum(map(text.count, "\n,;\t|")) > MAX_ENTRIES:
        raise InputError(f"more than the limit of {MAX_ENTRIES:,} cells and lines")
    *skipped, text = text.split("\n", count)
    return "\n" * len(skipped) + (text if len(skipped) == count else "")


def unbracketed(text: str) -> str | None:
    """The rows of a matrix that Python printed row by row, or NumPy whole; else `None`."""
    if array := _ARRAY.fullmatch(text):
        text = array[1] + (array[2] or array[3] or "")
    if _BRACKETED.sub("", text).strip() or len(_BRACKETED.findall(text)) < 2:
        return None
    return _BRACKETED.sub(r"\1", text)


def prepare(text: str, options: Options) -> tuple[str, str]:
    """The text with every line that is not for us made blank, and its delimiter."""
    text = _COMMENT_OR_RULE.sub("", text if text.isascii() else text.translate(_INVISIBLE))
    declared = _DECLARED.match(text)
    if declared:
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    if options.delimiter:
        return text, DELIMITERS[options.delimiter]
    return text, declared[1] if declared and declared[1] != '"' else _delimiter(text)


def split(text: str, delimiter: str) -> list[Row]:
    """The rows that are not blank. A space stands for any run of spaces and tabs."""
    records: list[tuple[int, list[str]]] = []
    count = 0
    for line, texts in _records(text, delimiter):
        count += len(texts)
        check_size(0, len(texts) - MAX_PREAMBLE)
        if count > 1.1 * MAX_CELLS:  # with room for names
            raise InputError(f"more than the limit of {MAX_CELLS:,} values (agents x items)")
        records.append((line, texts))
    rows = [[Cell(line, j, cell) for j, cell in enumerate(texts, 1)] for line, texts in records]
    if rows and "\n" in rows[-1][-1].text and text.count('"') % 2:
        raise rows[-1][-1].error("a quote opens here and is never closed")
    return rows


def trimmed(rows: Iterable[list[Cell]]) -> list[Row]:
    """Without blank rows, and without the blank cells at the end of a row."""
    kept = []
    for row in rows:
        while row and not row[-1].text:
            row.pop()
        if row:
            kept.append(row)
    return kept


def chosen(starts: Sequence[int], what: str, options: Options) -> int:
    """Which of the tables that start in these rows is meant, counted from 0."""
    if options.table is None and len(starts) > 1:
        rows = ", ".join(map(str, starts[:8])) + ", ..." * (len(starts) > 8)
        raise InputError(
            f"there are {len(starts)} {what}, from rows {rows}; pass --table 1 for the first, "
            "and so on"
        )
    if options.table is not None and not 0 < options.table <= len(starts):
        raise InputError(f"--table {options.table}: the number of {what} is {len(starts)}")
    return (options.table or 1) - 1


def _records(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    if delimiter == " ":
        text = text.replace("\t", " ").replace("\u00a0", " ")
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for record in reader:
            while record and not record[-1].strip():
                record.pop()
            if record:
                yield line, [cell.strip() for cell in record]
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {line}: {error}; is a quote left open?") from None


def _delimiter(text: str) -> str:
    """The delimiter that sets the most numbers apart. Ties go to the one rarest inside cells."""
    sample = text.strip()[:100_000]
    scores = {}
    for delimiter in DELIMITERS.values():
        records = islice(_records(sample, delimiter), 2 * MAX_PREAMBLE)
        rows = [[is_number(cell) for cell in row[:50]] for _, row in records if len(row) > 1]
        if delimiter == " ":
            spaced = sum(all(row[1:]) for row in rows)
        else:
            scores[delimiter] = sum(map(any, rows)), sum(map(sum, rows))
    best = max(scores, key=scores.__getitem__)
    if rows_won := scores[best][0]:
        return " " if spaced > rows_won + 1 else best  # a title such as "Round 2" is no evidence
    present = max(scores, key=sample.count)
    return " " if spaced or present not in sample else present
