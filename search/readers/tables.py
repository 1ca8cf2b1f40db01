"""A table: which rows are titles, which cells are names, and which are values.

A reading is taken only on evidence. A cell that may be a name or a mistyped value is refused with
the flag that settles it, and numbers that merely look like labels stay values, with a warning.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from search.readers import labels
from search.readers.cells import Cell, is_number, is_word
from search.readers.grid import Grid
from search.readers.long import long_grid
from search.readers.options import Options
from search.readers.printed import SHARES, Printed
from search.readers.rows import MAX_PREAMBLE, Row, chosen, split
from solver.basics.errors import InputError
from solver.basics.limits import quoted


def text_grid(text: str, delimiter: str, options: Options, notes: list[str]) -> Grid:
    """CSV, TSV and the like."""
    rows = split(text, delimiter)
    rows = _without_titles(rows, _prose(text, rows, delimiter), options, notes)
    return _rows_grid(rows, delimiter, options, notes)


def printed_grid(tables: list[Printed], options: Options, notes: list[str]) -> Grid:
    """The table of values among those that a text holds."""
    tables = [table for table in tables if table.rows]
    tables = [t for t in tables if any(is_number(c.text) for r in t.rows for c in r)] or tables[:1]
    if not tables:
        raise InputError("the table is empty")
    table = tables[chosen([t.rows[0][0].row for t in tables], "tables with numbers", options)]
    if table.fault:
        raise InputError(table.fault)
    notes += table.notes
    header, *body = rows = table.rows
    if table.ours and body and len(header) > 2 and header[-1].text == SHARES:
        if row := next((row for row in body if len(row) != len(header)), None):
            raise _ragged(row, header)
        side, cells = [row[0] for row in body], [row[1:] for row in body]
        return Grid(header[0].text, header[1:], side, cells, "our own table", shown=True)
    options = replace(options, table=None)
    return _rows_grid(_without_titles(rows, set(), options, notes), "|", options, notes)


def _rows_grid(rows: list[Row], delimiter: str, options: Options, notes: list[str]) -> Grid:
    if not any(is_number(cell.text) for row in rows for cell in row) and len(rows) < 2:
        raise InputError(
            "found no rows of values; expected JSON, CSV, TSV, a table in Markdown or LaTeX, "
            "or a Spliddit matrix"
        )
    if len(rows) > 1:
        margin = min(next(k for k, cell in enumerate(row) if cell.text) for row in rows)
        rows = [row[margin:] for row in rows]
    if options.layout == "table" or not (grid := long_grid(rows, options, notes)):
        chosen([1], "tables", options)
        grid = _grid(_with_one_heading(rows), options, notes)
        if delimiter == "," and not options.delimiter:
            _refuse_split_thousands(grid.cells)
    return replace(grid, delimiter=delimiter)


def _with_one_heading(rows: list[Row]) -> list[Row]:
    """pandas puts the name of its index alone on a second row. It belongs in the corner."""
    if len(rows) < 3 or len(rows[1]) > 1 or len(rows[0]) < 2:
        return rows
    (corner, *header), (index,), *body = rows
    if not (labels.AGENT_CORNER.fullmatch(index.text) or labels.ITEMS.fullmatch(index.text)):
        return rows
    return [[_heading_of_rows(index._replace(row=corner.row)), *header], *body]


def _heading_of_rows(cell: Cell) -> Cell:
    """A corner alone may speak of the top or of the side. This one is known to mean the side."""
    return cell._replace(text="item/agent") if labels.ITEMS.fullmatch(cell.text) else cell


def _grid(rows: list[Row], options: Options, notes: list[str]) -> Grid:
    has_header = _has_header(rows, notes) if options.header is None else options.header
    if has_header and len(rows) > 1:
        rows = _without_remarks(rows, notes)
        rows = rows if options.row_names is False else _names_first(rows)
    header, body = (rows[0], rows[1:]) if has_header else (None, rows)
    if not body:
        raise InputError("found no rows of values below the header")
    width = _width(header, body)
    has_names = options.row_names
    if has_names is None:
        has_names = _has_names(header, body, notes)
    if header and has_names and len(header) == width - 1:  # no corner cell, as R writes it
        header = [header[0]._replace(text=""), *header]
    if header and len(header) != width:
        raise _ragged(header, body[0], _title_advice(header))
    columns = [
        j
        for j in range(has_names, width)
        if not header or header[j].text or any(row[j].text for row in body)
    ]
    if not columns:
        raise InputError("found no values beside the names")
    return Grid(
        header[0].text if header and has_names else "",
        [header[j] for j in columns] if header else [],
        [row[0] for row in body] if has_names else [],
        [[row[j] for j in columns] for row in body],
    )


def _filled(row: Row) -> list[str]:
    return [cell.text for cell in row if cell.text]


def _prose(text: str, rows: list[Row], delimiter: str) -> set[int]:
    """The first rows that are punctuated like a sentence, with a space after each delimiter."""
    if delimiter not in ",;" or not rows:
        return set()
    starts = [row[0].row for row in rows[:MAX_PREAMBLE]]
    lines = text.split("\n", starts[-1])
    tight = re.compile(rf"{delimiter}\S")
    return {k for k in starts if not tight.search(lines[k - 1].rstrip(delimiter))}


def _without_titles(
    rows: list[Row], prose: set[int], options: Options, notes: list[str]
) -> list[Row]:
    """Drop what stands above a wider row of words, and lone phrases above the first full row."""
    start = 0
    for k, row in enumerate(rows[: min(MAX_PREAMBLE, len(rows) - 1)]):
        texts = _filled(row)
        if len(texts) > 1 and all(map(is_word, texts)) and options.header is not False:
            set_apart = k > 0 and row[0].row > rows[k - 1][0].row + 1
            sentences = set() if row[0].row in prose else prose
            if all(
                _is_caption(above, len(row), set_apart)
                or (above[0].row in sentences and _is_phrase(" ".join(_filled(above))))
                for above in rows[:k]
            ):
                start = k
    while start < min(MAX_PREAMBLE, len(rows) - 1):
        row, below = rows[start : start + 2]
        lone_header = len(row) == len(below) <= 2 and is_number(below[-1].text)
        if len(_filled(row)) > 1 or lone_header or not _is_phrase(row[-1].text):
            break
        start += 1
    notes.extend(
        f"row {row[0].row} ({quoted(_filled(row)[0])}) is skipped as a title"
        for row in rows[:start]
    )
    return rows[start:]


def _is_caption(row: Row, width: int, set_apart: bool) -> bool:
    """Whether `row` can be a title, or a line such as `Year,2024`, above a header this wide."""
    texts = _filled(row)
    if any(map(is_number, texts)):
        return len(row) < width and (len(texts) == 1 or (len(texts) == 2 and is_word(texts[0])))
    return set_apart or len(row) < width or len(texts) == 1


def _is_phrase(text: str) -> bool:
    """Words, and not a row of values that was typed with another delimiter."""
    words = re.split(r"[\s,;|]+", text)
    return is_word(text) and (len(words) < 3 or not all(map(is_number, words[1:])))


def _without_remarks(rows: list[Row], notes: list[str]) -> list[Row]:
    """Drop each column that is headed like Notes or Timestamp and has no number in it."""
    header, *body = rows
    if max(map(len, body)) > len(
        header
    ):  # no corner cell, so names do not stand over their columns
        return rows
    remarks = {
        j
        for j, cell in enumerate(header)
        if labels.REMARKS.fullmatch(cell.text)
        and not any(is_number(row[j].text) for row in body if j < len(row))
    }
    kept = [[cell for j, cell in enumerate(row) if j not in remarks] for row in rows]
    if not remarks or not all(kept):
        return rows
    for j in sorted(remarks):
        notes.append(header[j].note(f"the column {quoted(header[j].text)} is skipped as remarks"))
    return kept


def _names_first(rows: list[Row]) -> list[Row]:
    """Move a column of names, headed like Agent or Item, to the front if values stand there."""
    header, *body = rows
    if len(set(map(len, rows))) > 1 or not all(is_number(row[0].text) for row in body):
        return rows
    for j, cell in enumerate(header):
        column = [row[j] for row in body]
        keyed = labels.AGENTS.fullmatch(cell.text) or labels.ITEMS.fullmatch(cell.text)
        worded = all(is_word(name.text) for name in column)
        numbered = j > 0 and len(body) > 1 and _counts_up(column)
        if (keyed and numbered) or (worded and (keyed or labels.AGENT_CORNER.fullmatch(cell.text))):
            index = not header[0].text or bool(labels.AGENT_CORNER.fullmatch(header[0].text))
            if worded or not (index and _counts_up([row[0] for row in body]) and header[0].text):
                rows = [[*header[:j], _heading_of_rows(cell), *header[j + 1 :]], *body]
                return [row[j : j + 1] + row[index:j] + row[j + 1 :] for row in rows]
    return rows


def _counts_up(cells: Sequence[Cell]) -> bool:
    """Whether these are 0, 1, 2, ... or 1, 2, 3, ..."""
    texts = [cell.text for cell in cells]
    return any(texts == [str(k + start) for k in range(len(texts))] for start in (0, 1))


def _has_header(rows: list[Row], notes: list[str]) -> bool:
    first = rows[0]
    corner, rest = first[0], first[1:] or first
    labelled = any(k.fullmatch(corner.text) for k in (labels.AGENT_CORNER, labels.ITEM_CORNER))
    worded = any(is_word(cell.text) for cell in rest) or (labelled and len(rows) > 1)
    if worded and not any(is_number(cell.text) for cell in first):
        return True
    if len(rows) == 1:
        return False
    if any(labels.is_about_agents(cell.text) for cell in first[1:]):
        return True
    side = [row[0] for row in rows[1:]]
    named = not any(is_number(cell.text) for cell in side)
    if labelled or not corner.text:
        if _counts_up(rest) and (labelled or named or _counts_up(side)):
            return True
        if not any(map(is_word, _filled(rest))):
            what = f"{quoted(corner.text)} heads" if labelled else "a missing value starts"
            raise corner.error(
                f"{what} a row of numbers; pass --header if they name the items, "
                "or --no-header if they are values"
            )
    for cell in first[named:]:
        if cell.text and not is_number(cell.text):
            if cell is corner and not all(is_number(other.text) for other in side):
                continue  # the doubt is about the column
            flags = "--header, and if this column names the agents, --row-names"
            raise cell.error(
                f"{quoted(cell.text)} is not a number; if this row names the items, pass "
                + (flags if cell is corner else "--header")
                + (_title_advice(first) if len(first) != len(rows[1]) else "")
            )
    values = first[named:]
    if len(values) > 2 and _counts_up(values) and not _counts_up(rows[1][named:]):
        notes.append(f"row {corner.row} is read as values; if it numbers the items, pass --header")
    return False


def _has_names(header: Row | None, body: list[Row], notes: list[str]) -> bool:
    side = [row[0] for row in body]
    if len(body[0]) == 1:
        return False
    numbers = [is_number(cell.text) for cell in side]
    if not any(numbers) and any(is_word(cell.text) for cell in side):
        return True
    if header and len(header) == len(body[0]) - 1 and all(numbers):
        raise header[0].error(
            f"this row has {len(header)} names, but row {side[0].row} has {len(body[0])} values; "
            f"pass --row-names if column {side[0].column} names the agents, "
            f"or --skip-lines {header[0].row} if this row is a title"
        )
    if header and (not header[0].text or labels.AGENT_CORNER.fullmatch(header[0].text)):
        if all(numbers) and not _counts_up(side):
            cause = "this column is read as agent names; if it holds values, pass --no-row-names"
            notes.append(header[0].note(cause))
        return True
    if (
        header
        and labels.ITEM_CORNER.fullmatch(header[0].text)
        and len(side) > 1
        and _counts_up(side)
    ):
        return True
    for cell, number in zip(side, numbers, strict=True):
        if cell.text and not number:
            raise cell.error(
                f"{quoted(cell.text)} is not a number; "
                "if this column names the agents, pass --row-names"
            )
    if len(side) > (1 if header else 2) and _counts_up(side):
        cause = "this column is read as values; if it numbers the agents, pass --row-names"
        notes.append(side[0].note(cause))
    return False


def _width(header: Row | None, body: list[Row]) -> int:
    """The length that all rows of values share."""
    lengths = Counter(map(len, body))
    width = len(header) if header and len(header) in lengths else lengths.most_common(1)[0][0]
    for row in body:
        if len(row) != width:
            model = next(other for other in body if len(other) == width)
            raise _ragged(row, model, _title_advice(row) if row is body[0] and not header else "")
    if header and len(header) > width and all(is_word(text) for text in _filled(header)):
        raise _ragged(body[0], header, _title_advice(header))
    return width


def _title_advice(row: Row) -> str:
    return f"; if row {row[0].row} is a title, pass --skip-lines {row[0].row}"


def _ragged(row: Row, model: Row, advice: str = "") -> InputError:
    place = row[0]._replace(column=max(row, model, key=len)[min(len(row), len(model))].column)
    cause = "a cell is missing" if len(row) < len(model) else "a cell too many"
    return place.error(
        f"{cause}; this row has length {len(row)} and row {model[0].row} has length "
        f"{len(model)}{advice}"
    )


def _refuse_split_thousands(rows: list[Row]) -> None:
    """An unquoted 1,000 in every row would pass for two values; the zeros give it away."""
    for row in rows:
        for left, cell in pairwise(row):
            padded = cell.text.startswith("0") and re.fullmatch(r"0\d\d(\.\d+)?\*?", cell.text)
            if padded and re.fullmatch(r"[1-9]\d{0,2}", left.text):
                raise left.error(
                    f"'{left.text},{cell.text}' may be one number; remove its comma, "
                    "or pass --delimiter comma if these are two values"
                )
