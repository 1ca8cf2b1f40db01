"""The tabulars, arrays and matrices in a LaTeX file, as rows of cells."""

from __future__ import annotations

import functools
import re
from itertools import groupby
from typing import NamedTuple

from search.readers import labels
from search.readers.cells import Cell, is_number
from search.readers.printed import CAPTION, SHARES, Printed, side_by_side
from search.readers.rows import Row, trimmed
from search.readers.tex import EMPHASIS, EMPHASIS_NOTE, plain_text, unknown_command
from solver.basics.errors import InputError
from solver.basics.limits import MAX_CELLS, MAX_ITEMS, printable, quoted

_ARGUMENTS = {
    **dict.fromkeys(["tabular", "array", "longtable", "NiceTabular", "tblr"], 1),
    **dict.fromkeys(["tabular*", "tabularx", "tabulary"], 2),
    **dict.fromkeys([f"{kind}matrix" for kind in ("", "small", *"pbBvV")], 0),
}
_BEGIN = re.compile(rf"(?<!\\)\\begin ?\{{({'|'.join(map(re.escape, _ARGUMENTS))})\}}")
_COMMENT = re.compile(r"(\\.)|%.*")
_OPTION = r"(?:\s*\[[^\]\[&]*\])?"
_BRACED = r"\s*\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*+\}"
_RULES = re.compile(
    r"\\(?:hline|(?:top|mid|bottom)rule|hdashline|addlinespace|morecmidrules"
    rf"|end(?:first)?head|end(?:last)?foot)(?![a-zA-Z]){_OPTION}"
    r"|\\(?:cline|cdashline|hhline|cmidrule|rowcolor|arrayrulecolor|noalign|caption|label|Xhline)"
    rf"{_OPTION}(?:\([^()]*\))?{_BRACED}|\\specialrule(?:{_BRACED}){{3}}"
)
_STRUCTURE = re.compile(
    r"(?P<row>(?:\\\\\*?|\\(?:tabularnewline|cr)(?![a-zA-Z]))(?: ?\[[-+.\d ]+[a-z]{2}\])?)"
    r"|(?P<open>\{|\\begin(?![a-zA-Z]))|(?P<close>\})|(?P<end>\\end(?![a-zA-Z]))|\\."
    r"|(?P<cell>&(?:[^\\{}&\n]*+&)*+)",  # with the cells that follow, while they hold no command
    re.S,
)
_SPAN = re.compile(r"\s*\\multicolumn\s*\{?\s*(\d{1,5})")
_DIGITS = re.compile(r"[0-9.*/]+")
_INFINITESIMAL = re.compile(r"\\(?:var)?epsilon")
_NO_EPSILON = "is no value; put a number for epsilon"
_INSERTED = re.compile(rf"[@!<>]({_BRACED})|r@\{{\}}l|(?<![a-zA-Z\\])H|(?<=[lcr])H")
"""In the layout of columns: what is printed beside each cell, joins two cells, or hides one."""
_HIDING = re.compile(
    r"\\newif\s*\\\w+|(?P<on>\\if(?!f\b|thenelse)[a-zA-Z]*+(?!\{)|\\begin ?\{comment\})"
    r"|(?P<off>\\fi(?![a-zA-Z])|\\end ?\{comment\})"
)
_NEXT_PIECE = re.compile(r"\s*\\par\\medskip\s*")
_CAPTION = re.compile(rf"\s*(?:\\caption\{{|\\par\\medskip ){re.escape(CAPTION)}")

Code = list[list[Cell]]
"""Rows whose cells still hold LaTeX."""


def latex_tables(text: str) -> list[Printed]:
    if not _BEGIN.search(text):
        return []
    if text.count("&") > 1.1 * MAX_CELLS:
        raise InputError(f"more than the limit of {MAX_CELLS:,} values (agents x items)")
    text = _COMMENT.sub(r"\1", text)
    tables: list[Printed] = []
    pieces: list[Code] = []
    end, line, fault = 0, 1, ""
    hiding: list[str] = []
    while begin := _BEGIN.search(text, end):
        line += text.count("\n", end, begin.start())
        for mark in _HIDING.finditer(text, end, begin.start()):
            hiding = [*hiding, mark[0]] if mark["on"] else hiding[: -1 if mark["off"] else None]
        arguments = re.compile(rf"(?:{_OPTION}{_BRACED}){{0,{_ARGUMENTS[begin[1]]}}}")
        start = opening.end() if (opening := arguments.match(text, begin.end())) else begin.end()
        if hiding:
            fault = f"row {line}: this table stands inside {hiding[-1]}, which may hide it"
        fault = fault or _layout_fault(text[begin.end() : start], line)
        code, end = _environment(text, begin, start, line)
        line += text.count("\n", begin.start(), end)
        pieces.append(code)
        gap = _NEXT_PIECE.match(text, end)
        if not (gap and _BEGIN.match(text, gap.end())):
            joined = _joined(pieces, bool(_CAPTION.match(text, end)))
            tables += [table._replace(fault=fault or table.fault) for table in joined]
            pieces, fault = [], ""
    return tables


def _layout_fault(layout: str, line: int) -> str:
    for inserted in _INSERTED.finditer(layout):
        if not inserted[1] or plain_text(inserted[1]):
            return (
                f"row {line}: with {quoted(inserted[0])} in the layout of its columns, the page "
                "shows other values than the cells hold; give each value one plain column"
            )
    return ""


def _environment(text: str, begin: re.Match[str], start: int, line: int) -> tuple[Code, int]:
    """The cells from `start` on, and where the environment ends."""
    rows: Code = [[]]
    here, depth = line + text.count("\n", begin.start(), start), 0
    for mark in _STRUCTURE.finditer(text, start):
        kind = mark.lastgroup
        if kind == "open" or (depth and kind in ("close", "end")):
            depth += 1 if kind == "open" else -1
        elif kind == "close":
            raise InputError(f"row {here + text.count(chr(10), start, mark.end())}: a }} too many")
        elif kind and not depth:
            code = text[start : mark.start()]
            here += code.count("\n")
            code = _RULES.sub(" ", code) if "\\" in code else code
            rows[-1].append(Cell(here, len(rows[-1]) + 1, code.strip()))
            start = mark.end()
            if kind == "cell":
                more = enumerate(mark[0].split("&")[1:-1], len(rows[-1]) + 1)
                rows[-1] += [Cell(here, j, cell.strip()) for j, cell in more]
            if kind == "end":
                return rows, text.find("}", start) + 1 or start
            if kind == "row":
                rows.append([])
    raise InputError(f"row {line}: this {begin[1]} never ends; is a brace left open?")


def _joined(pieces: list[Code], ours: bool) -> list[Printed]:
    """`stress show` splits a large table by rows, and each part of that by columns."""
    tables = list(map(_table, pieces))
    parts = [table.rows for table in tables]
    if all(parts) and parts[-1][0][-1].text == SHARES and (ours or len(parts) > 1):
        runs = groupby(parts, lambda rows: [row[0].text for row in rows])
        pages = [side_by_side(list(run)) for _, run in runs]
        if len({tuple(cell.text for cell in page[0]) for page in pages}) == 1:
            rows = [pages[0][0], *(row for page in pages for row in page[1:])]
            faults = [table.fault for table in tables if _NO_EPSILON not in table.fault]
            return [Printed(rows, ours, fault=max(faults, default=""))]  # a name may be epsilon
    return tables


class _Typeset(NamedTuple):
    """What a cell prints, over how many columns, and why it cannot be read, if so."""

    text: str
    width: int = 1
    fault: str = ""
    emphasised: bool = False


@functools.lru_cache(maxsize=4096)
def _typeset(code: str) -> _Typeset:
    if _DIGITS.fullmatch(code):
        return _Typeset(code)
    text, fault = plain_text(code), ""
    if _INFINITESIMAL.search(code):
        fault = f"{quoted(text)} {_NO_EPSILON}"
    elif command := unknown_command(code):
        fault = f"we do not know what {printable(command[:40])} does; write out what the page shows"
    emphasised = bool(EMPHASIS.search(code)) and is_number(text) and not text.endswith("*")
    return _Typeset(text, int(span[1]) if (span := _SPAN.match(code)) else 1, fault, emphasised)


def _table(code: Code) -> Printed:
    """A heading that spans columns is dropped, and its neighbours move down into blank cells."""
    rows: list[Row] = []
    notes: list[str] = []
    above: dict[int, str] = {}
    fault, turned = "", False
    for cells in code:
        if rows and not above and _DIGITS.fullmatch("".join([c.text for c in cells[1:]])):
            name = _typeset(cells[0].text)  # most rows of a large table need no more than this
            if name.width == 1 and not name.fault:
                rows.append([cells[0]._replace(text=name.text), *cells[1:]])
                continue
        row: Row = []
        alone = {}
        for cell in cells:
            text, width, why, emphasised = _typeset(cell.text)
            if len(row) + width > 2 * MAX_ITEMS:
                raise InputError(f"more than the limit of {MAX_ITEMS:,} items")
            row.append(Cell(cell.row, len(row) + 1, text))
            if width == 1:
                alone[len(row) - 1] = text
            else:
                row += [Cell(cell.row, len(row) + k, "") for k in range(1, width)]
            if why and not fault:
                fault = row[-1].note(why)
            if emphasised and rows and cell.column > 1:
                notes.append(row[-1].note(EMPHASIS_NOTE))
        if not rows and len(alone) < len(row) and not any(is_number(cell.text) for cell in row):
            above = alone
            turned |= any(
                labels.AGENTS.fullmatch(c.text) for c in row[1:] if c.column - 1 not in alone
            )
        elif any(cell.text for cell in row):
            rows.append(
                [c if c.text else c._replace(text=above.get(j, "")) for j, c in enumerate(row)]
            )
            above = {}
    if turned and rows and not is_number(rows[0][0].text):  # the corner says what the heading said
        rows[0][0] = rows[0][0]._replace(text="item/agent")
    return Printed(trimmed(rows), notes=notes[:1], fault=fault)
