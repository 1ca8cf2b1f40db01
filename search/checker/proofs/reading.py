"""The fields of a certificate, read strictly. Nothing in the file is trusted."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from .. import fields
from ..notions import bins_of, is_built_in
from ..verdict import Failed, Meter

MOST_AGENTS, MOST_ITEMS = 10, 30
NEWEST_FORMAT = 2
HOLDS, EXCLUDED = "holds", "excluded"
_MOST_PARTS = 100
_KEYS = "format proof rho agents items goods types ordered small_items notion complete"
_MORE_KEYS = "reductions conditions cases allocations lemma"
_KEYS_OF_CODE = ("lemma_code", "assume", "own_notion", "floats_as_reals", "unknowns", "placements")
"""They came with format 2."""
_VARIABLE = re.compile(r"([vd])(\d)_([12]?\d)|([schu])(0|[1-9]\d{0,6})", re.ASCII)

Variable = tuple[str, int, int]
"""Its letter, its agent or number, and its item. The letter of the constant is 1."""
Sum = tuple[tuple[Variable, int], ...]
Case = tuple[int, ...]
Bundle = tuple[Fraction | int, ...]
Allocation = tuple[Bundle, ...]


class Condition(NamedTuple):
    """The sum is `below` 0 or `equals` 0; or it is one flag, and the relation is `divisible`."""

    relation: str
    terms: Sum
    unknowns: frozenset[int] = frozenset()
    """All that it depends on, directly or through others."""


class Share(NamedTuple):
    of: tuple[Sum, ...]
    pool: Sum
    parts: int


class Rank(NamedTuple):
    of: tuple[Sum, ...]
    place: int


class Claim(NamedTuple):
    proof: str
    rho: Fraction
    n: int
    m: int
    goods: str
    kinds: list[int]
    """For each agent, the number of her type."""
    ordered: bool
    small_items: bool
    notion: str
    complete: bool

    @property
    def has_formula(self) -> bool:
        """False if the user's code says what is good enough: her lemma, or her own notion."""
        return self.proof != "lemma" and is_built_in(self.notion)


class Certificate(NamedTuple):
    claim: Claim
    reductions: set[str]
    unknowns: list[Share | Rank]
    placements: dict[Variable, list[Sequence[int]]] | None
    conditions: list[Condition]
    cases: list[Case]
    ends: list[Allocation | str]
    lemma: Certificate | None
    floats_as_reals: bool


def read(data: object, meter: Meter) -> Certificate:
    given = fields.record(data, "the certificate", *_KEYS.split(), *_MORE_KEYS.split())
    _count(given["format"], "format", NEWEST_FORMAT)
    claim = _claim(given)
    of_code = claim.proof != "existence"
    newer = given["format"] > 1 and of_code
    for key in () if newer else _KEYS_OF_CODE:
        if given.get(key):
            raise Failed(f"{key} is only for a proof about code, in format 2")
    if not newer and not claim.has_formula:
        raise Failed("a lemma, or a notion that is not built in, needs a proof of code in format 2")
    names = _Names(claim, "vschu" if newer else "vs" if of_code else "v", meter)
    for k, entry in enumerate(fields.sequence(given.get("unknowns", []), "unknowns")):
        names.define(entry, f"unknowns[{k}]")
    conditions = [
        names.condition(entry, f"conditions[{k}]")
        for k, entry in enumerate(fields.sequence(given["conditions"], "conditions"))
    ]
    cases = [tuple(fields.sequence(c, "a case")) for c in fields.sequence(given["cases"], "cases")]
    if not all(type(k) is int and 0 < abs(k) <= len(conditions) for case in cases for k in case):
        raise Failed("a case names a condition that is not there")
    listed = fields.sequence(given["allocations"], "allocations", len(cases) if of_code else None)
    ends = [_end(end, f"allocations[{k}]", claim, meter) for k, end in enumerate(listed)]
    if EXCLUDED in ends and not newer:
        raise Failed("only a proof about code, in format 2, can exclude a case")
    reductions = _reductions(given, claim)
    return Certificate(
        claim,
        reductions,
        names.unknowns,
        names.placements(given.get("placements", {})) if newer else None,
        conditions,
        cases,
        ends,
        None if given["lemma"] is None else _lemma(given["lemma"], claim, meter),
        _truth(given.get("floats_as_reals", False), "floats_as_reals"),
    )


def _truth(data: object, where: str) -> bool:
    if type(data) is not bool:
        raise Failed(f"{where} is not true or false")
    return data


def _count(data: object, where: str, most: int) -> int:
    if type(data) is not int or not 1 <= data <= most:
        raise Failed(f"{where} is not a whole number from 1 to {most}")
    return data


def _claim(given: dict[str, Any]) -> Claim:
    proof = fields.choice(given["proof"], "proof", "existence", "algorithm", "lemma")
    n, m = (
        _count(given["agents"], "agents", MOST_AGENTS),
        _count(given["items"], "items", MOST_ITEMS),
    )
    sizes = [_count(size, "a type's size", n) for size in fields.sequence(given["types"], "types")]
    if sum(sizes) != n:
        raise Failed("types does not add up to the number of agents")
    notion = given["notion"]
    if _truth(given.get("own_notion", False), "own_notion") == is_built_in(notion):
        raise Failed("own_notion does not say whether the notion is the user's own")
    bins_of(notion, n)
    if proof == "existence" and given.get("algorithm") is not None:
        raise Failed("a proof of existence says nothing about an algorithm")
    return Claim(
        proof,
        fields.rho(given["rho"]),
        n,
        m,
        fields.choice(given["goods"], "goods", "subjective", "agreed", "indivisible"),
        [kind for kind, size in enumerate(sizes) for _ in range(size)],
        _truth(given["ordered"], "ordered"),
        _truth(given["small_items"], "small_items"),
        notion,
        _truth(given["complete"], "complete") or (notion != "mms" and proof == "existence"),
    )


def _reductions(given: dict[str, Any], claim: Claim) -> set[str]:
    """Each is accepted only for the classes, and beside the others, for which it is safe."""
    names = fields.sequence(given["reductions"], "reductions")
    about_shares, ranked = claim.notion == "mms", "ranked alike" in names
    safe = {
        "own partition": about_shares and len(set(claim.kinds)) == 1,
        "scaled": about_shares,
        "lowered": "scaled" in names and (ranked or not claim.ordered),
        "few divisible": "lowered" in names and claim.goods == "subjective",
        "ranked alike": about_shares and claim.goods == "indivisible",
        "sorted items": not ranked and not claim.ordered,
        "sorted agents": not ranked or "lowered" in names,
    }
    for name in names:
        if not safe[fields.choice(name, "a reduction", *safe)] or claim.proof != "existence":
            raise Failed(f'the reduction "{name}" is not safe for this statement')
    if given["lemma"] is not None and not (ranked and "lowered" in names):
        raise Failed("a lemma is of use only for lowered values that are ranked alike")
    return set(names)


def _lemma(data: object, claim: Claim, meter: Meter) -> Certificate:
    try:
        n, other = (
            claim.n - 1,
            "it is not the same statement for one agent and one or two items fewer",
        )
        if fields.record(data, "it").get("agents") != n:  # which also ends an endless chain
            raise Failed(other)
        lemma = read(data, meter)
        m, kinds = lemma.claim.m, [*range(n)]
        wanted = Claim(
            "existence", claim.rho, n, m, "indivisible", kinds, False, False, "mms", False
        )
        if lemma.claim != wanted or claim.m - m not in (1, 2):
            raise Failed(other)
    except Failed as error:
        raise Failed(f"the lemma: {error}") from None
    return lemma


class _Names:
    """Reads what names variables. An unknown may be named once it is defined."""

    def __init__(self, claim: Claim, letters: str, meter: Meter) -> None:
        self.claim, self.letters, self.meter = claim, letters, meter
        self.unknowns: list[Share | Rank] = []
        self._needs: list[frozenset[int]] = []

    def variable(self, name: object, where: str, letters: str) -> Variable:
        claim = self.claim
        if match := _VARIABLE.fullmatch(name) if isinstance(name, str) else None:
            letter, i, j = match[1] or match[4], int(match[2] or match[5]), int(match[3] or 0)
            first = i < claim.n and claim.kinds.index(claim.kinds[i]) == i and j < claim.m
            flagged = claim.goods == "subjective" or (claim.goods == "agreed" and not i)
            defined = i < len(self.unknowns)
            exists = {"v": first, "s": first, "d": first and flagged, "u": defined, "c": 1, "h": 1}
            if letter in letters and exists[letter]:
                return letter, i, j
        raise Failed(f"{where} names a variable that this statement does not have")

    def sum(self, data: object, where: str) -> Sum:
        entries = fields.record(data, where)
        self.meter.spend(3 * len(entries))
        return tuple(
            (
                ("1", 0, 0) if name == "1" else self.variable(name, where, self.letters),
                _integer(x, where),
            )
            for name, x in entries.items()
        )

    def _unknowns_in(self, *sums: Sum) -> frozenset[int]:
        named = [self._needs[u] for terms in sums for (letter, u, _), _ in terms if letter == "u"]
        return frozenset().union(*named)

    def condition(self, data: object, where: str) -> Condition:
        entry = fields.record(data, where)
        if entry.keys() == {"divisible"}:
            return Condition("divisible", ((self.variable(entry["divisible"], where, "d"), 1),))
        if entry.keys() not in ({"sum", "below"}, {"sum", "equals"}):
            raise Failed(f"{where} is neither a flag nor a comparison")
        (relation,) = entry.keys() - {"sum"}
        terms = *self.sum(entry["sum"], where), (("1", 0, 0), -_integer(entry[relation], where))
        return Condition(relation, terms, self._unknowns_in(terms))

    def define(self, data: object, where: str) -> None:
        entry = fields.record(data, where)
        unknown: Share | Rank
        if entry.keys() == {"share", "pool", "parts"}:
            of = tuple(self.sum(x, where) for x in fields.sequence(entry["share"], where))
            parts = _count(entry["parts"], f"{where}.parts", _MOST_PARTS)
            unknown = Share(of, self.sum(entry["pool"], where), parts)
            needs = self._unknowns_in(*of, unknown.pool)
        elif entry.keys() == {"rank", "of"}:
            of = tuple(self.sum(x, where) for x in fields.sequence(entry["of"], where))
            unknown = Rank(of, fields.index(entry["rank"], f"{where}.rank", len(of)))
            needs = self._unknowns_in(*of)
        else:
            raise Failed(f"{where} is neither a share nor a rank")
        self.meter.spend(len(needs))
        self._needs.append(needs | {len(self.unknowns)})
        self.unknowns.append(unknown)

    def placements(self, data: object) -> dict[Variable, list[Sequence[int]]]:
        found: dict[Variable, list[Sequence[int]]] = {}
        for name, listed in fields.record(data, "placements").items():
            letter, i, _ = variable = self.variable(name, "placements", "su")
            share = self.unknowns[i] if letter == "u" else None
            if isinstance(share, Rank):
                raise Failed(f"placements: {name} is not a share")
            items, bins = (len(share.of), share.parts) if share else (self.claim.m, self.claim.n)
            found[variable] = [
                [
                    fields.index(k, "a part", bins)
                    for k in fields.sequence(way, "a placement", items)
                ]
                for way in fields.sequence(listed, "placements")
            ]
        return found


def _integer(data: object, where: str) -> int:
    if type(data) is not int:
        raise Failed(f"{where} has a number that is not an integer")
    return data


def _end(data: object, where: str, claim: Claim, meter: Meter) -> Allocation | str:
    if claim.proof == "lemma":
        return fields.choice(data, where, HOLDS, EXCLUDED)
    if data == EXCLUDED:
        return EXCLUDED
    meter.spend(claim.n * claim.m)
    rows = []
    for row in fields.sequence(data, where, claim.n):
        if not all(type(x) in (int, str) for x in fields.sequence(row, where)):
            raise Failed(f'{where} has a fraction that is neither an integer nor text like "1/2"')
        rows.append(tuple(x if type(x) is int else fields.number(x, where) for x in row))
        if len(row) != claim.m or min(rows[-1]) < 0:
            raise Failed(f"{where} does not give each agent a fraction of each item")
    for j, given in enumerate(map(sum, zip(*rows, strict=True))):
        if given > 1:
            raise Failed(f"{where} gives out item {j} more than once")
        if given < 1 and claim.complete:
            raise Failed(f"{where} does not give out all of item {j}")
    return tuple(rows)
