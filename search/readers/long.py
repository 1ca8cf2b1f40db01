"""A long table: one line for each agent and item, as databases and data frames export them."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass, field

from search.readers import labels
from search.readers.cells import Cell, is_number, is_word, read_flag
from search.readers.grid import Grid
from search.readers.options import Options
from search.readers.rows import Row, chosen
from solver.basics.errors import InputError
from solver.basics.limits import check_size, quoted

_ROLES = {
    "agent": (labels.AGENTS.pattern, r"names?|who|i"),
    "item": (labels.ITEMS.pattern, r"(?:product|alternative|variable|j)s?(?:[ _.-]?(?:id|name))?"),
    "value": (
        rf"(?:(?:agent|item)[ _.-]?)?{labels.WORTH}(?: ?\(.*\))?",
        r"(?:point|score|rating|amount)s?",
    ),
    "divisible": (labels.DIVISIBLE.pattern,),
    "instance": (r"(?:instance|problem|case|division)(?:[ _.-]?(?:id|name|no\.?|number))?",),
}
"""The headings of each role, the surer ones first."""
_NEEDED = ("agent", "item", "value")
_RANKS = re.compile(r"rank(?:s|ing)?|position|order|place", re.I)


@dataclass
class _Columns:
    """Where each role stands. `spare` has the others, apart from an index."""

    header: Row
    body: list[Row]
    roles: dict[str, int] = field(default_factory=dict)
    spare: list[int] = field(default_factory=list)

    def cells(self, j: int) -> list[Cell]:
        """A line that ends early has blanks."""
        return [row[j] if j < len(row) else Cell(row[0].row, j + 1, "") for row in self.body]

    def texts(self, j: int) -> list[str]:
        return [cell.text for cell in self.cells(j)]


def long_grid(rows: list[Row], options: Options, notes: list[str]) -> Grid | None:
    """`None` if this is not a long table, and the user has not said that it is."""
    columns = _columns(rows, options)
    named = set(columns.roles).intersection(_NEEDED)
    lacking = [role for role in _NEEDED if role not in named]
    if lacking and len(columns.spare) == len(lacking) and columns.body:
        columns.roles.update(zip(lacking, columns.spare, strict=True))
        columns.spare = []
        if options.layout != "long" and not _passes_for_long(columns, named, notes):
            return None
    elif lacking or not columns.body:
        if options.layout == "long" or (lacking == ["value"] and _repeats(columns, "agent")):
            raise InputError(
                "a table with one line for each agent and item needs columns headed agent, item "
                "and value, and at least one line below them"
            )
        return None
    return _pivoted(columns, options, notes)


def _columns(rows: list[Row], options: Options) -> _Columns:
    first = rows[0]
    headed = is_word(first[-1].text) if options.header is None else options.header
    if not headed:
        return _Columns([], rows, spare=list(range(len(first))))
    if len(rows) > 1 and all(len(row) == len(first) + 1 for row in rows[1:]):  # as R writes it
        first = [first[0]._replace(text=""), *first]
    columns = _Columns(first, rows[1:])
    for role, patterns in _ROLES.items():
        for pattern in patterns:
            found = [j for j, cell in enumerate(first) if re.fullmatch(pattern, cell.text, re.I)]
            if role in ("agent", "item"):  # names rather than numbers
                found = [j for j in found if any(map(is_word, columns.texts(j)))][:1] or found[:1]
            if len(found) == 1:
                columns.roles.setdefault(role, found[0])
    columns.spare = [
        j
        for j, cell in enumerate(first)
        if j not in columns.roles.values()
        and not any(k.fullmatch(cell.text) for k in (labels.AGENTS, labels.ITEMS))
        and not (labels.INDEX.fullmatch(cell.text) and _is_index(columns, j))
    ]
    return columns


def _is_index(columns: _Columns, j: int) -> bool:
    texts = set(columns.texts(j))
    return len(texts) == len(columns.body) or texts == {""}


def _repeats(columns: _Columns, role: str) -> bool:
    return len(set(columns.texts(columns.roles[role]))) < len(columns.body)


def _passes_for_long(columns: _Columns, named: set[str], notes: list[str]) -> bool:
    """With headings that we do not know, the first two roles must pair off as keys do."""
    agents, items = (columns.texts(columns.roles[role]) for role in _NEEDED[:2])
    if not _repeats(columns, "agent") or len(set(zip(agents, items, strict=True))) < len(agents):
        return False
    complete = len(set(agents)) > 1 and len(set(agents)) * len(set(items)) == len(agents)
    if not (named >= {"agent", "item"} or (complete and len(set(items)) > 1)):
        return False
    if not named and all(map(is_number, agents + items)):
        notes.append(
            "each row is read as an agent; if it is an agent, an item and a value, "
            "pass --layout long"
        )
        return False
    places = [columns.cells(columns.roles[role])[0].column for role in _NEEDED]
    notes.append(
        "each line is read as an agent (column {}), an item (column {}) and a value "
        "(column {})".format(*places)
    )
    return True


def _key(name: Cell) -> str:
    """The name as an `Instance` keeps it, so that two spellings of it are not two agents."""
    return unicodedata.normalize("NFC", " ".join(name.text.split()))


def _near_misses(names: list[Cell], kind: str) -> list[str]:
    """A name retyped in another case, or with a stray mark, adds an agent or an item."""
    first: dict[str, Cell] = {}
    for name in names:
        letters = re.sub(r"^\W+|\W+$", "", unicodedata.normalize("NFKC", _key(name)).casefold())
        if letters and _key(other := first.setdefault(letters, name)) != _key(name):
            both = f"{quoted(name.text)} and {quoted(other.text)} in row {other.row}"
            return [name.note(f"{both} are read as two {kind}s; if they are one, spell them alike")]
    return []


def _pivoted(columns: _Columns, options: Options, notes: list[str]) -> Grid:
    roles, header = columns.roles, columns.header
    if header and _RANKS.fullmatch(header[roles["value"]].text):
        raise header[roles["value"]].error("these are ranks, and maximin shares need values")
    width = len(header or columns.body[0])
    if long := next((row for row in columns.body if len(row) > width), None):
        raise long[width].error(f"a cell too many; the first row has length {width}")
    for j in columns.spare:
        notes.append(header[j].note(f"the column {quoted(header[j].text)} is skipped"))
    if "instance" in roles:
        instances: dict[str, list[Row]] = {}
        for row, key in zip(columns.body, columns.texts(roles["instance"]), strict=True):
            instances.setdefault(key, []).append(row)
        starts = [rows[0][0].row for rows in instances.values()]
        columns.body = list(instances.values())[chosen(starts, "instances", options)]

    lines: dict[tuple[str, str], int] = {}
    keys = zip(columns.cells(roles["agent"]), columns.cells(roles["item"]), strict=True)
    for k, (agent, item) in enumerate(keys):
        for cell, kind in ((agent, "agent"), (item, "item")):
            if not cell.text:
                raise cell.error(f"the {kind}'s name is missing")
        if (first := lines.setdefault((_key(agent), _key(item)), k)) != k:
            raise agent.error(
                f"agent {quoted(agent.text)} and item {quoted(item.text)} are also in row "
                f"{columns.body[first][0].row}"
            )
    agents, items = (
        {_key(cell): cell for cell in columns.cells(roles[role])} for role in ("agent", "item")
    )
    check_size(len(agents), len(items))
    values = columns.cells(roles["value"])
    if "divisible" in roles:
        flags = map(read_flag, columns.cells(roles["divisible"]))
        values = [
            cell._replace(text=cell.text.removesuffix("*") + "*") if flag and cell.text else cell
            for cell, flag in zip(values, flags, strict=True)
        ]
    for role in ("agent", "item") if len(lines) < len(agents) * len(items) else ():
        notes += _near_misses(columns.cells(roles[role]), role)
    if missing := len(agents) * len(items) - len(lines):
        agent_name, item_name = next((a, g) for a in agents for g in items if (a, g) not in lines)
        notes.append(
            f"agent {quoted(agent_name)} has no line for item {quoted(item_name)}; "
            f"missing values ({missing} in all) are read as 0"
        )
    cells = [
        [values[lines[a, g]] if (a, g) in lines else cell._replace(text="0") for g in items]
        for a, cell in agents.items()
    ]
    top, side = ([c._replace(text=key) for key, c in named.items()] for named in (items, agents))
    return Grid("", top, side, cells, "a table with a line for each agent and item", upright=True)
