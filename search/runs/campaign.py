"""A TOML file that lists several searches, which share one budget. See docs/runs.md."""

from __future__ import annotations

import tomllib
from collections.abc import Iterator
from decimal import Decimal
from importlib import resources
from itertools import product
from math import prod
from pathlib import Path
from typing import Any, NamedTuple

from search.basics.files import FORMAT, check_format
from search.plan import Search, make_search
from search.question import is_shipped, names_code
from search.runs.settings import Limits
from solver import InputError

_LIMITS = ("time", "trials", "findings", "plateau")
_KEYS = (
    *("rho", "policy", "claim", "agents", "items", "goods", "identical", "engine", "generator"),
    *("smallest", "divider", "weight", "notion", "complete", "values"),
    *("algorithm", "lemma", "assume"),
)
_CODE = {
    "algorithm": "an algorithm of your own",
    "lemma": "a lemma of your own",
    "assume": "a predicate",
    "notion": "a test of your own",
    "generator": "a generator of your own",
}
_MAX_BYTES, _MAX_SEARCHES = 1_000_000, 1000


class Campaign(NamedTuple):
    searches: list[Search]
    seed: int | None
    limits: Limits


def read_campaign(name: str, **algorithm: Any) -> Campaign:
    """`name` is a file, or `night` for the one that ships. A file never names code to load."""
    try:
        data = tomllib.loads(_text(name), parse_float=Decimal)
        check_format({"format": data.pop("format", FORMAT)}, "the campaign")
        _refuse_others(data, ("search", "seed", *_LIMITS))
        tables = data.get("search")
        if not tables or not isinstance(tables, list) or any(type(t) is not dict for t in tables):
            raise InputError("it needs at least one [[search]] table")
        searches: list[Search] = []
        for number, table in enumerate(tables, 1):
            try:
                searches += _expand(table, algorithm, _MAX_SEARCHES - len(searches))
            except InputError as error:
                raise InputError(f"search {number}: {error}") from None
        limits = Limits.read(**{key: data.get(key) for key in _LIMITS})
    except OSError as error:
        raise InputError(f"{name}: {error.strerror}") from None
    except RecursionError:
        raise InputError(f"{name}: nested too deeply") from None
    except (InputError, ValueError) as error:
        raise InputError(f"{name}: {error}") from None
    return Campaign(searches, data.get("seed"), limits)


def _text(name: str) -> str:
    if name == "night" and not Path(name).is_file():
        return (resources.files("search.runs") / "night.toml").read_text("utf-8")
    with open(name, "rb") as file:
        content = file.read(_MAX_BYTES + 1)
    if len(content) > _MAX_BYTES:
        raise InputError(f"a campaign has at most {_MAX_BYTES:,} bytes")
    return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")


def _refuse_others(table: dict[str, Any], known: tuple[str, ...]) -> None:
    for key in table:
        if key not in known:
            raise InputError(f"unknown key {key!r}; the keys here are {', '.join(known)}")


def _choices(key: str, value: Any) -> list[Any]:
    """`values = [0, 1]` is one choice, and `values = [[0, 1], [1, 2]]` two."""
    choices = value if isinstance(value, list) else [value]
    if key in _CODE and any(_is_foreign(key, str(choice)) for choice in choices):
        raise InputError(f"a file cannot name {_CODE[key]}; give --{key} with --campaign")
    return [choices] if key == "values" and choices and type(choices[0]) is int else choices


def _is_foreign(key: str, spec: str) -> bool:
    """Whether this would load code that does not ship with mms-stress."""
    if is_shipped(spec):
        return False
    return names_code(spec) if key == "notion" else ":" in spec or key != "generator"


def _expand(table: dict[str, Any], algorithm: dict[str, Any], room: int) -> Iterator[Search]:
    """One search for each combination of the values that are given as lists."""
    _refuse_others(table, _KEYS)
    if not {"rho", "notion", "lemma"} & {*table, *algorithm}:
        raise InputError("rho is missing")
    for key in table.keys() & algorithm.keys():
        raise InputError(f"{key} is given both here and by a flag")
    choices = [_choices(key, value) for key, value in table.items()]
    if not all(choices):
        raise InputError("a list is empty")
    if prod(map(len, choices)) > room:
        raise InputError(f"a campaign has at most {_MAX_SEARCHES} searches")
    for combination in product(*choices):
        options = dict(zip(table, combination, strict=True))
        if isinstance(options.get("weight"), Decimal):
            options["weight"] = float(options["weight"])
        yield make_search(**options, **algorithm)
