"""The exact instance model, and the shapes of data that stand for an instance."""

from __future__ import annotations

import difflib
import math
import numbers
import unicodedata
import warnings
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from typing import Any

from solver.basics import limits
from solver.basics.errors import InputError
from solver.basics.limits import check_size, printable, quoted
from solver.basics.rationals import TOO_BIG, TOO_MANY_DIGITS, rational

_SMALL = tuple(map(Fraction, range(1024)))
_TOO_FINE = 10**limits.MAX_ROW_DIGITS

_KEYS = ("values", "valuations", "divisible", "agents", "items")
_REMARKS = ("format", "id", "name", "title", "source", "note", "comment", "description")
_RESULTS = ("mms", "best_ratio")
_CONSTRAINTS = ("capacities", "conflicts", "entitlements", "weights")


@dataclass(frozen=True, init=False)
class Instance:
    """Agent `i` values item `j` at `values[i][j]`, and can use part of it if `divisible[i][j]`.

    `values` is a list of rows, an array, a data frame or `{agent: {item: value}}`.
    Anything but a full matrix of non-negative numbers raises `InputError`, whose message counts
    rows and columns from 1.
    """

    values: tuple[tuple[Fraction, ...], ...]
    divisible: tuple[tuple[bool, ...], ...]
    agents: tuple[str, ...] | None
    items: tuple[str, ...] | None

    def __init__(
        self,
        values: Any,
        divisible: Any = None,
        agents: Iterable[str] | None = None,
        items: Iterable[str] | None = None,
    ) -> None:
        if isinstance(values, Mapping) or isinstance(divisible, Mapping) or _is_frame(values):
            named = {"values": values, "agents": agents, "items": items}
            vars(self).update(vars(interpret(named, divisible)[0]))
            return
        rows = _matrix(values, "values")
        if not rows or not rows[0]:
            raise InputError(
                f"values: an instance needs at least one {'item' if rows else 'agent'}"
            )
        n, m = len(rows), len(rows[0])
        object.__setattr__(self, "agents", _names(agents, "agents", n))
        object.__setattr__(self, "items", _names(items, "items", m))
        object.__setattr__(self, "values", tuple(map(self._exact, range(n), rows)))
        object.__setattr__(self, "divisible", _flags(divisible, n, m))

    @classmethod
    def unchecked(cls, values: Any, divisible: Any, shares: Any = None) -> Instance:
        """From tuples of rows as they are, in any number type. `solver.shares` returns `shares`."""
        instance = object.__new__(cls)
        vars(instance).update(
            values=values, divisible=divisible, agents=None, items=None, _shares=(shares, values)
        )
        return instance

    def _exact(self, i: int, row: list[Any] | tuple[Any, ...]) -> tuple[Fraction, ...]:
        if set(map(type, row)) == {int} and min(row) >= 0 and max(row) < TOO_BIG:
            return tuple([_SMALL[v] if v < 1024 else Fraction(v) for v in row])
        if any(hasattr(kind, "maximin_share_of") for kind in set(map(type, row))):
            # These are recording numbers, in code that is being followed.
            mixed = tuple(v if hasattr(v, "maximin_share_of") else rational(v) for v in row)
            if not all(v >= 0 for v in mixed):  # which is recorded, like any other comparison
                raise InputError(f"values, row {i + 1}: a value is negative")
            return mixed
        exact, common = [], 1
        for j, value in enumerate(row):
            try:
                number = rational(value)
                p, q = number.as_integer_ratio()
                if p >= TOO_BIG or q >= TOO_BIG:
                    raise InputError(f"the value {TOO_MANY_DIGITS}")
                if p < 0:
                    raise InputError(f"{quoted(value)} is negative")
                if common % q and (common := math.lcm(common, q)) >= _TOO_FINE:
                    raise InputError(
                        "the common denominator of the row needs more than the limit of "
                        f"{limits.MAX_ROW_DIGITS:,} digits"
                    )
            except InputError as error:
                named = [quoted(x[k]) for x, k in ((self.agents, i), (self.items, j)) if x]
                who = f" ({', '.join(named)})" if named else ""
                raise InputError(f"values, row {i + 1}, column {j + 1}{who}: {error}") from None
            exact.append(number)
        return tuple(exact)

    @property
    def n(self) -> int:
        """The number of agents."""
        return len(self.values)

    @property
    def m(self) -> int:
        """The number of items."""
        return len(self.values[0])

    def to_json(self) -> dict[str, Any]:
        data: dict[str, Any] = {
            "values": [[str(v) for v in row] for row in self.values],
            "divisible": [list(row) for row in self.divisible],
        }
        for key, names in (("agents", self.agents), ("items", self.items)):
            if names is not None:
                data[key] = list(names)
        return data

    @classmethod
    def from_json(cls, data: Any) -> Instance:
        """The inverse of `to_json`."""
        return as_instance(data)


def as_instance(data: Any, divisible: Any = None) -> Instance:
    """An `Instance` from itself, rows, an array, a data frame, a nested dict or a finding.

    `divisible`, if given, replaces the flags in `data`. What is ignored gets a `UserWarning`.
    """
    instance, notes = interpret(data, divisible)
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return instance


def interpret(data: Any, divisible: Any = None) -> tuple[Instance, list[str]]:
    """`as_instance`, with the warnings returned instead of issued."""
    if isinstance(data, Instance):
        if divisible is None:
            return data, []
        data = data.to_json()
    if isinstance(data, Mapping) and isinstance(inner := data.get("instance"), Mapping):
        is_agent = all(isinstance(v, numbers.Number | str) for v in inner.values())
        data = data if is_agent and "format" not in data else inner
    record = _record(data)
    values = record["values" if "values" in record else "valuations"]
    flags: Any = record.get("divisible") if divisible is None else divisible
    agents, items = _names(record.get("agents"), "agents"), _names(record.get("items"), "items")
    notes = []
    if _is_frame(values):
        agents = agents or _names(values.index, "agents")
        items = items or _names(values.columns, "items")
        values = list(values.itertuples(index=False, name=None))
    elif isinstance(values, Mapping):
        agents = agents or _names(values, "agents") or ()
        values = _in_order(values, agents, "values", "agents", None)
    values = _sequence(values, "values", "a list of rows, one for each agent")
    if any(isinstance(row, Mapping) for row in values):
        for i, row in enumerate(values):
            if not isinstance(row, Mapping):
                who = f" ({quoted(agents[i])})" if agents and i < len(agents) else ""
                raise InputError(
                    f"values, row {i + 1}{who}: expected {{item: value}} as for the other agents, "
                    f"not {quoted(row)}"
                )
        seen = dict.fromkeys(key for row in values for key in row)
        items = items or tuple(dict.fromkeys(_name(key, "items") for key in seen))
        check_size(len(values), len(items))
        values = [
            _in_order(r, items, f"values, row {i}", "items", 0) for i, r in enumerate(values, 1)
        ]
        if len({item.casefold() for item in items}) < len(items):
            notes.append("some item names differ only in case; they count as different items")
    if _is_frame(flags) and agents and items:  # by label, since its order may be another
        labels = _names(flags.index, "divisible") or ()
        lines = flags.itertuples(index=False, name=None)
        columns = _names(flags.columns, "divisible") or ()
        rows = [dict(zip(columns, line, strict=True)) for line in lines]
        flags = dict(zip(labels, rows, strict=True))
    if isinstance(flags, Mapping):
        flags = _in_order(flags, agents or (), "divisible", "agents", {})
        flags = [_named_flags(row, items, values, i) for i, row in enumerate(flags, 1)]
    instance = Instance(values, flags, agents, items)
    return instance, notes + _ignored(record, instance)


def _is_frame(data: Any) -> bool:
    """Whether this is a pandas data frame, without importing pandas."""
    return hasattr(data, "itertuples")


def _record(data: Any) -> Mapping[Any, Any]:
    """`data` in the form {"values": ...}. A key that may be a slip for one of ours is refused."""
    if not isinstance(data, Mapping):
        return {"values": data}
    if "values" in data and "valuations" in data:
        raise InputError('give "values" or "valuations", not both')
    bare = "values" not in data and "valuations" not in data
    if bare and len(data) > limits.MAX_AGENTS:
        check_size(len(data), 0)
    for key, value in data.items():
        if key in _KEYS or key in _REMARKS + _RESULTS or str(key).endswith(_CONSTRAINTS):
            continue
        if bare and not _is_nested(value):
            continue  # an agent, who may be called Valerie
        word = str(key)[:50].strip().lower()
        close = ["divisible"] if "divi" in word else difflib.get_close_matches(word, _KEYS, 1, 0.75)
        if close and (close[0] not in data or close[0] == "divisible"):
            raise InputError(f'unknown key {quoted(key)}; did you mean "{close[0]}"?')
    if not bare:
        return data
    for key in data:
        if key in _KEYS + _RESULTS or str(key).endswith(_CONSTRAINTS):
            raise InputError(f'there is {quoted(key)}, but no "values" or "valuations" beside it')
    return {"values": data}


def _is_nested(value: Any) -> bool:
    entries = value.values() if isinstance(value, Mapping) else value
    return isinstance(value, Mapping | list) and any(isinstance(x, Mapping | list) for x in entries)


def _ignored(record: Mapping[Any, Any], instance: Instance) -> list[str]:
    """A warning for each key that we do not know, and each constraint that would bind."""
    notes = []
    for key, value in record.items():
        if key in _KEYS + _REMARKS + _RESULTS or value is None:
            continue
        if not str(key).endswith(_CONSTRAINTS):
            notes.append(f"the unknown key {quoted(key)} is ignored")
            continue
        entries = list(value.values()) if isinstance(value, Mapping) else value
        entries = entries if isinstance(entries, list | tuple) else [entries]
        if key == "agent_capacities":
            idle = all(isinstance(x, int) and x >= instance.m for x in entries)
        elif str(key).endswith("conflicts"):
            idle = all(isinstance(x, list | tuple | Set) and not x for x in entries)
        else:
            idle = all(isinstance(x, int) and x == 1 for x in entries)
        if not idle:
            notes.append(
                f"{quoted(key)} cannot be honoured and is ignored: there is one copy of each item, "
                "agents have equal claims, and any agent may get any bundle"
            )
    return notes


def _in_order(
    entries: Mapping[Any, Any], names: tuple[str, ...], where: str, kind: str, absent: Any
) -> list[Any]:
    """The entry for each of `names`."""
    named = dict(zip(_names(entries, where) or (), entries.values(), strict=True))
    if unknown := named.keys() - set(names):
        raise InputError(f"{where}: {quoted(min(unknown))} is not one of the {kind}")
    if absent is None and (lacking := [name for name in names if name not in named]):
        raise InputError(f"{where}: there is no entry for {quoted(lacking[0])}")
    return [named.get(name, absent) for name in names]


def _named_flags(row: Any, items: tuple[str, ...] | None, values: Any, i: int) -> Any:
    """One agent's flags from {item: flag}, from a list of item names, or as they are."""
    where = f"divisible, row {i}"
    if isinstance(row, list | tuple | Set) and all(isinstance(x, str) for x in row):
        row = dict.fromkeys(row, True)
    if not isinstance(row, Mapping):
        return row
    if not row and items is None:
        return [False] * len(_sequence(values[0], "values, row 1", "a list")) if values else []
    return _in_order(row, items or (), where, "items", False)


def _sequence(data: Any, where: str, expected: str) -> list[Any] | tuple[Any, ...]:
    if type(data) is list or type(data) is tuple:
        return data
    if getattr(data, "ndim", 0) and hasattr(data, "dtype"):
        check_size(*(data.shape if data.ndim == 2 else (1, len(data))))
        if data.dtype.kind != "f" or data.dtype.itemsize == 8:  # a float32 prints as fewer digits
            return list(data.tolist())
    ordered = isinstance(data, Iterable) and not isinstance(data, str | bytes | Mapping | set)
    if not ordered or getattr(data, "ndim", 1) == 0:
        raise InputError(f"{where}: expected {expected}, not {quoted(data)}")
    return list(islice(data, limits.MAX_ITEMS + 1))


def _matrix(data: Any, key: str) -> list[list[Any] | tuple[Any, ...]]:
    """The rows of a rectangle within the limits."""
    if hasattr(data, "columns"):  # iterating over a data frame gives its labels
        data = data.to_numpy()
    outer = _sequence(data, key, "a list of rows, one for each agent")
    rows: list[list[Any] | tuple[Any, ...]] = []
    for i, row in enumerate(outer, 1):
        if type(row) is not list and type(row) is not tuple:
            row = _sequence(row, f"{key}, row {i}", "a list with an entry for each item")
        if not rows:
            check_size(len(outer), len(row))
        elif len(row) != len(rows[0]):
            raise InputError(
                f"{key}, row {i}, column {min(len(row), len(rows[0])) + 1}: the rows are ragged; "
                f"this one has length {len(row)} and row 1 has length {len(rows[0])}"
            )
        rows.append(row)
    return rows


def _flags(divisible: Any, n: int, m: int) -> tuple[tuple[bool, ...], ...]:
    if divisible is None:
        return ((False,) * m,) * n
    is_recorded = type(divisible) is tuple and all(hasattr(row, "are_read") for row in divisible)
    if is_recorded and [len(row) for row in divisible] == [m] * n:
        return tuple(divisible)  # in a proof, each flag that is read doubles the paths
    rows = _matrix(divisible, "divisible")
    shape = len(rows), len(rows[0]) if rows else 0
    if shape != (n, m):
        raise InputError(
            f"divisible has {shape[0]} rows x {shape[1]} columns; values has {n} x {m}"
        )
    for i, row in enumerate(rows, 1):
        if set(map(type, row)) == {bool}:
            continue
        for j, flag in enumerate(row, 1):
            plain = flag.item() if getattr(flag, "ndim", None) == 0 else flag
            if not isinstance(plain, numbers.Real) or plain not in (0, 1):
                raise InputError(
                    f"divisible, row {i}, column {j}: {quoted(flag)} is not true or false"
                )
    return tuple([tuple(map(bool, row)) for row in rows])


def _names(names: Any, where: str, count: int | None = None) -> tuple[str, ...] | None:
    if names is None:
        return None
    listed = _sequence(list(names) if isinstance(names, Mapping) else names, where, "a list")
    if count is not None and len(listed) != count:
        raise InputError(f"{where}: {len(listed)} names for {count} {where}")
    places: dict[str, int] = {}
    for k, name in enumerate(listed, 1):
        text = _name(name, f"{where}, name {k}")
        if places.setdefault(text, k) != k:
            raise InputError(f"{where}: names {places[text]} and {k} are both {quoted(text)}")
    return tuple(places)


def _name(name: object, where: str) -> str:
    """A name on one line, in one Unicode form, and safe to print."""
    if isinstance(name, bool) or not isinstance(name, str | numbers.Integral):
        raise InputError(f"{where}: a name is text or an integer, not {quoted(name)}")
    text = " ".join((name if isinstance(name, str) else quoted(name)).split())
    if len(text) <= limits.MAX_NAME:
        text = unicodedata.normalize("NFC", printable(text))
    if len(text) > limits.MAX_NAME:
        raise InputError(f"{where}: longer than the limit of {limits.MAX_NAME:,} characters")
    if not text:
        raise InputError(f"{where}: the name is empty")
    return text
