"""From a rectangle of cells to an instance: which way it lies, and which lines are not values.

Every shape of table becomes a `Grid`, and so passes the same checks.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from search.readers import labels
from search.readers.cells import Cell, is_number, read_flag, read_values
from search.readers.options import Options
from solver.basics.budget import Budget
from solver.basics.errors import InputError
from solver.basics.instance import Instance
from solver.basics.limits import check_size, quoted
from solver.oracle import maximin_partition

TURNED = ", turned so that its rows are items"
_CHECK_SECONDS, _CHECK_WORK = 2, 100_000
"""For comparing stated shares with ours: in all, and for one agent."""


@dataclass(frozen=True)
class Grid:
    """`top` labels the columns of `cells` and `side` the rows. Either may be empty."""

    corner: str
    top: list[Cell]
    side: list[Cell]
    cells: list[list[Cell]]
    shape: str = "a table"
    delimiter: str = " "
    upright: bool = False
    """Whether the shape itself says that the rows are agents."""
    shown: bool = False
    """Whether `stress show` wrote it: its last column is the shares, and any name is a name."""

    def turned(self) -> Grid:
        columns = [list(column) for column in zip(*self.cells, strict=True)]
        return replace(self, top=self.side, side=self.top, cells=columns)

    def without(self, columns: Sequence[int]) -> Grid:
        def kept(row: list[Cell]) -> list[Cell]:
            return [cell for j, cell in enumerate(row) if j not in columns]

        return replace(self, top=kept(self.top), cells=list(map(kept, self.cells)))

    def column(self, j: int) -> list[Cell]:
        return [row[j] for row in self.cells]


def read_grid(grid: Grid, options: Options, notes: list[str]) -> tuple[Instance, str]:
    """The instance, and the shape in which it was found."""
    if grid.shown:
        shown = _instance(grid.without([len(grid.top) - 1]), [], options, notes)
        _compare_shares(shown, grid.column(-1), notes)
        shown = turned_if(options.transpose, _unnumbered(shown, grid.corner))
        return shown, grid.shape + TURNED * bool(options.transpose)
    grid, turn = _without_records(grid, notes), options.transpose
    if turn is None:
        turn = not grid.upright and _is_sideways(grid, notes)
    across, down = ("column", "row") if turn else ("row", "column")
    if grid.upright:
        across, down = "agent", "item"
    grid, stated = _without_agents_data(grid.turned() if turn else grid, down, notes)
    grid, flags = _without_items_data(grid, across, notes)
    instance = _instance(grid, flags, options, notes)
    if starred := [cell for cell in grid.top if cell.text.endswith("*")]:
        notes.append(starred[0].note("a star in a name does nothing; put it after each value"))
    rows = _without_totals(instance.agents, instance.values, across, notes)
    columns = _without_totals(instance.items, list(zip(*instance.values, strict=True)), down, notes)
    if (len(rows), len(columns)) != (instance.n, instance.m):
        instance = Instance(
            [[instance.values[i][j] for j in columns] for i in rows],
            [[instance.divisible[i][j] for j in columns] for i in rows],
            instance.agents and [instance.agents[i] for i in rows],
            instance.items and [instance.items[j] for j in columns],
        )
    if options.layout != "table" and options.row_names is None:
        notes += doubtful_names(instance, settled=labels.TOTAL)
    if stated:
        _compare_shares(instance, [stated[i] for i in rows], notes)
        instance = _unnumbered(instance, grid.corner)
    return instance, grid.shape + TURNED * turn


def turned_if(wanted: bool | None, instance: Instance) -> Instance:
    """With agents and items exchanged, if that is wanted."""
    if not wanted:
        return instance
    values, flags = (list(zip(*m, strict=True)) for m in (instance.values, instance.divisible))
    return Instance(values, flags, instance.items, instance.agents)


def doubtful_names(instance: Instance, settled: re.Pattern[str] | None = None) -> list[str]:
    """Warnings for agents and items that are named as other lines of a table usually are."""
    return [
        f"{quoted(name)} is read as an {kind}; if it is none, delete it"
        for kind, names in (("agent", instance.agents), ("item", instance.items))
        for name in names or ()
        if labels.is_no_name(name) and not (settled and settled.fullmatch(name))
    ]


def _instance(grid: Grid, flags: list[bool], options: Options, notes: list[str]) -> Instance:
    check_size(len(grid.cells), len(grid.cells[0]))
    values, stars = read_values(grid.cells, grid.delimiter, options.decimal, notes)
    if flags:
        stars = [[a or b for a, b in zip(row, flags, strict=True)] for row in stars]
    return Instance(values, stars, _names(grid.side, "agent"), _names(grid.top, "item"))


def _without_records(grid: Grid, notes: list[str]) -> Grid:
    """Drop the columns that hold no values, whichever way the table lies."""
    headings = [cell.text for cell in grid.top]
    marked = [found[1].lower() for found in map(labels.WORTH_OF.fullmatch, headings) if found]
    # Beside `bid_ann` and `bid_bo`, a column such as `price` is nobody's bid.
    only_marked = len(marked) > 1 and len(set(marked)) == 1 and bool(grid.side) and not grid.upright
    known = labels.WORTH_OF, labels.TOTAL, labels.DIVISIBLE, labels.COPIES, labels.SHARES
    columns = [
        j
        for j, text in enumerate(headings)
        if labels.RECORDS.fullmatch(text)
        or (only_marked and not any(kind.fullmatch(text) for kind in known))
    ]
    if len(columns) in (0, len(headings)):
        return grid
    for cell in (grid.top[j] for j in columns):
        notes.append(cell.note(f"{quoted(cell.text)} is skipped; if it heads values, rename it"))
    return grid.without(columns)


def _is_sideways(grid: Grid, notes: list[str]) -> bool:
    top, side = ([cell.text for cell in cells] for cells in (grid.top, grid.side))
    evidence = labels.sideways(grid.corner, top, side)
    if evidence > 1:
        notes.append(
            "by their labels the rows are items and the columns agents, so they are read that "
            "way; pass --transpose to confirm it, or --no-transpose"
        )
    elif evidence == 1:
        label = grid.corner if labels.ITEM_CORNER.fullmatch(grid.corner) else (side or top)[0]
        notes.append(
            f"rows are read as agents, despite {quoted(label)}; if they are items, pass --transpose"
        )
    return evidence > 1


def _without_agents_data(grid: Grid, line: str, notes: list[str]) -> tuple[Grid, list[Cell]]:
    """Drop the columns that are no items. Also gives the stated shares, if there are any."""
    columns = [j for j, cell in enumerate(grid.top) if labels.is_about_agents(cell.text)]
    if not columns or len(columns) == len(grid.top):
        return grid, []
    stated: list[Cell] = []
    for j in columns:
        heading = grid.top[j]
        if labels.SHARES.fullmatch(heading.text) and not stated:
            stated = grid.column(j)
            continue
        why = "agents have equal claims" if labels.CLAIMS.fullmatch(heading.text) else "a result"
        cause = f"the {line} {quoted(heading.text)} is skipped ({why}); if it is an item, rename it"
        notes.append(heading.note(cause))
    return grid.without(columns), stated


def _without_items_data(grid: Grid, line: str, notes: list[str]) -> tuple[Grid, list[bool]]:
    """Drop the rows that are no agents. Also gives the items that one of them calls divisible."""
    flags: list[bool] = []
    kept = []
    for i, label in enumerate(grid.side):
        if labels.DIVISIBLE.fullmatch(label.text):
            flags = list(map(read_flag, grid.cells[i]))
        elif labels.COPIES.fullmatch(label.text):
            cause = f"the {line} {quoted(label.text)} is skipped (there is one copy of each item)"
            notes.append(label.note(cause))
        else:
            kept.append(i)
    if len(kept) == len(grid.side):
        return grid, flags
    if not kept:
        raise InputError("found no agent's values")
    side, cells = [grid.side[i] for i in kept], [grid.cells[i] for i in kept]
    return replace(grid, side=side, cells=cells), flags


def _compare_shares(instance: Instance, stated: Sequence[Cell], notes: list[str]) -> None:
    budget, unchecked = Budget(_CHECK_SECONDS), 0
    for cell, values, flags in zip(stated, instance.values, instance.divisible, strict=True):
        claim = _stated_share(cell)
        if claim is None or budget.exhausted:
            unchecked += 1
            continue
        number, rounding = claim
        share = maximin_partition(values, flags, instance.n, budget.limited(_CHECK_WORK))
        if not share.lower - rounding <= number <= share.upper + rounding:
            ours = quoted(share.lower)
            ours = ours if share.exact else f"between {ours} and {quoted(share.upper)}"
            cause = f"the table gives the maximin share {quoted(cell.text)}, but it is {ours}"
            notes.append(cell.note(f"{cause}; the stated shares are not used"))
            return
        unchecked += not share.exact
    if unchecked:
        notes.append(f"the stated shares are not used, and {unchecked} of them were not checked")


def _stated_share(cell: Cell) -> tuple[Fraction, Fraction] | None:
    """The number, and how far off it may be if it is a rounded decimal."""
    if not is_number(cell.text):
        return None
    try:
        number = read_values([[cell]], " ", None, [])[0][0][0]
    except InputError:
        return None
    decimals = re.search(r"[.,](\d+)$", cell.text)
    return number, Fraction(1, 2 * 10 ** len(decimals[1])) if decimals else Fraction(0)


def _unnumbered(instance: Instance, corner: str) -> Instance:
    """Without the labels that our own tables give to agents and items that have no names."""
    agents, items = instance.agents, instance.items
    if agents == tuple(f"agent {i}" for i in range(instance.n)):
        agents = None
    if corner == "item" and items == tuple(map(str, range(instance.m))):
        items = None
    return Instance(instance.values, instance.divisible, agents, items)


def _names(cells: list[Cell], kind: str) -> list[str] | None:
    seen: dict[str, Cell] = {}
    for cell in cells:
        if not cell.text:
            raise cell.error(f"the {kind}'s name is missing")
        first = seen.setdefault(cell.text, cell)
        if first is not cell:
            advice = "; if each line is one agent and one item, pass --layout long"
            raise cell.error(
                f"the {kind} name {quoted(cell.text)} is also in row {first.row}, "
                f"column {first.column}{advice * (first.row != cell.row)}"
            )
    return list(seen) or None


def _without_totals(
    names: Sequence[str] | None, lines: Sequence[Sequence[Fraction]], kind: str, notes: list[str]
) -> list[int]:
    """The rows (or columns), less the one that is called a total and is the sum of the others."""
    kept = list(range(len(lines)))
    for k, name in enumerate(names or ()):
        if len(kept) > 1 and labels.TOTAL.fullmatch(name):
            others = [line for line in kept if line != k]
            # Different denominators could make these sums enormous; Instance limits them.
            adds_up = all(
                sum(Instance([[across[line] for line in others]]).values[0]) == across[k]
                for across in zip(*lines, strict=True)
            )
            verdict = "is skipped as the sum" if adds_up else "is kept, because it is not the sum"
            notes.append(f"the {kind} {quoted(name)} {verdict} of the others")
            kept = others if adds_up else kept
    return kept
