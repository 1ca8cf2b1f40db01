"""The fields of a finding, read strictly. Nothing in the file is trusted."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from .verdict import Failed, Meter

Bundle = dict[int, Fraction]
"""The fraction of each item, of the whole item."""
Matrix = list[list[Fraction]]

KINDS = ("zero-share", "one-agent", "two-agent", "divide", "two-matching")
PROCEDURES = ("lemma-2", "lemma-3", "exact")
_NUMBER = re.compile(
    r"[-+]?(\d{1,4300}/\d{1,4300}|(\d{1,4300}(\.\d{0,4300})?|\.\d{1,4300})([eE][-+]?\d{1,4})?)",
    re.ASCII,
)


class Instance(NamedTuple):
    n: int
    m: int
    values: Matrix
    divisible: list[list[bool]]


class Step(NamedTuple):
    """The last four fields are `None` where the file leaves them out."""

    kind: str
    gives: dict[int, Bundle]
    agents: list[int] | None
    divider: int | None
    procedure: str | None
    parts: list[Bundle] | None


def record(data: object, where: str, *keys: str) -> dict[str, Any]:
    if not isinstance(data, dict):
        raise Failed(f"{where} is not an object")
    for key in keys:
        if key not in data:
            raise Failed(f'{where} has no "{key}"')
    return data


def sequence(data: object, where: str, length: int | None = None) -> Sequence[Any]:
    if not isinstance(data, list | tuple):
        raise Failed(f"{where} is not a list")
    if length is not None and len(data) != length:
        raise Failed(f"{where} has {len(data)} entries and should have {length}")
    return data


def choice(data: object, where: str, *options: str) -> str:
    if not isinstance(data, str) or data not in options:
        raise Failed(f"{where} is not one of {', '.join(options)}")
    return data


def number(data: object, where: str) -> Fraction:
    """A float counts as the decimal that it prints as."""
    if type(data) is int or isinstance(data, Fraction):
        return Fraction(data)
    if isinstance(data, str | float) and _NUMBER.fullmatch(str(data)):
        try:
            return Fraction(str(data))
        except (ValueError, ZeroDivisionError):
            pass
    raise Failed(f"{where} is not a rational number of ordinary size")


def rho(data: object) -> Fraction:
    if not 0 < (ratio := number(data, "rho")) <= 1:
        raise Failed("rho is not in (0, 1]")
    return ratio


def index(data: object, where: str, size: int) -> int:
    if type(data) is not int or not 0 <= data < size:
        raise Failed(f"{where} is not an index from 0 to {size - 1}")
    return data


def agents(data: object, where: str, n: int) -> list[int]:
    return sorted(index(i, f"{where}[{at}]", n) for at, i in enumerate(sequence(data, where)))


def numbers(data: object, where: str, length: int | None = None) -> list[Fraction]:
    return [number(x, f"{where}[{j}]") for j, x in enumerate(sequence(data, where, length))]


def matrix(data: object, where: str, meter: Meter) -> Matrix:
    rows = []
    for i, row in enumerate(sequence(data, where)):
        rows.append(numbers(row, f"{where}[{i}]"))
        meter.spend(1 + 4 * len(row))
    return rows


def instance(data: object, meter: Meter) -> Instance:
    fields = record(data, "instance", "values")
    values = matrix(fields["values"], "instance.values", meter)
    if not values:
        raise Failed("instance.values has no agent")
    n, m = len(values), len(values[0])
    for i, row in enumerate(values):
        sequence(row, f"instance.values[{i}]", m)
        if any(value < 0 for value in row):
            raise Failed(f"instance.values[{i}] holds a negative value")
    flags = fields.get("divisible")
    flags = [[False] * m] * n if flags is None else sequence(flags, "instance.divisible", n)
    for i, row in enumerate(flags):
        if any(type(flag) is not bool for flag in sequence(row, f"instance.divisible[{i}]", m)):
            raise Failed(f"instance.divisible[{i}] holds something other than true and false")
    for key, size in (("agents", n), ("items", m)):
        if fields.get(key) is not None:
            names = sequence(fields[key], f"instance.{key}", size)
            if not all(isinstance(name, str) for name in names):
                raise Failed(f"instance.{key} holds a name that is not text")
    return Instance(n, m, values, [list(row) for row in flags])


def step(data: object, where: str, n: int, m: int) -> Step:
    fields = record(data, where, "kind", "gives")
    kind = choice(fields["kind"], f"{where}.kind", *KINDS)
    gives: dict[int, Bundle] = {}
    for at, entry in enumerate(sequence(fields["gives"], f"{where}.gives")):
        place = f"{where}.gives[{at}]"
        agent = index(record(entry, place, "agent")["agent"], f"{place}.agent", n)
        _add(gives.setdefault(agent, {}), entry, place, m)
    leaving = divider = procedure = parts = None
    if fields.get("agents") is not None:
        leaving = agents(fields["agents"], f"{where}.agents", n)
    if fields.get("divider") is not None:
        divider = index(fields["divider"], f"{where}.divider", n)
    if fields.get("procedure") is not None:
        procedure = choice(fields["procedure"], f"{where}.procedure", *PROCEDURES)
    if fields.get("parts") is not None:
        listed = sequence(fields["parts"], f"{where}.parts")
        parts = [_part(part, f"{where}.parts[{at}]", m) for at, part in enumerate(listed)]
    return Step(kind, gives, leaving, divider, procedure, parts)


def _part(data: object, where: str, m: int) -> Bundle:
    part: Bundle = {}
    for at, entry in enumerate(sequence(data, where)):
        _add(part, entry, f"{where}[{at}]", m)
    return part


def _add(bundle: Bundle, data: object, where: str, m: int) -> None:
    entry = record(data, where, "item", "fraction")
    item = index(entry["item"], f"{where}.item", m)
    if item in bundle:
        raise Failed(f"{where} lists item {item} a second time")
    bundle[item] = number(entry["fraction"], f"{where}.fraction")
    if not 0 < bundle[item] <= 1:
        raise Failed(f"{where}.fraction is not in (0, 1]")
