"""What is to be proved, and the reductions that the proof may rely on."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from search.question import Question, names_code
from solver import Budget, InputError, Instance, shares
from strategies.space import Space

MMS = "mms"
MAX_AGENTS, MAX_ITEMS = 10, 30

OWN_PARTITION, SCALED, LOWERED = "own partition", "scaled", "lowered"
FEW_DIVISIBLE = "few divisible"
RANKED_ALIKE, SORTED_ITEMS, SORTED_AGENTS = "ranked alike", "sorted items", "sorted agents"
_OF_CODE = "algorithm", "lemma_code", "assume", "floats_as_reals"


@dataclass(frozen=True)
class Statement:
    """On every instance of this class, some allocation reaches `rho`; or `algorithm`'s does; or
    the lemma `lemma_code` holds. `assume` is a predicate that narrows the class, for code.

    `types` are the sizes of the runs of consecutive agents who have the same values and flags.
    """

    rho: Fraction
    types: tuple[int, ...]
    m: int
    goods: str = "subjective"
    ordered: bool = False
    small_items: bool = False
    notion: str = MMS
    complete: bool = False
    algorithm: str | None = None
    code: Question | None = field(default=None, compare=False, repr=False)
    """Where to find the user's code, and the limits of a call."""
    lemma_code: str | None = None
    assume: str | None = None
    floats_as_reals: bool = False

    def __post_init__(self) -> None:
        Space(goods=self.goods)
        if self.n > MAX_AGENTS or self.m > MAX_ITEMS:
            raise InputError(f"a proof covers at most {MAX_AGENTS} agents and {MAX_ITEMS} items")
        if self.notion != MMS and self.small_items:
            raise InputError("--small-items is about maximin shares, so it takes no other notion")

    @property
    def n(self) -> int:
        return sum(self.types)

    @property
    def subject(self) -> str | None:
        """The user's algorithm or lemma; `None` for existence."""
        return self.algorithm or self.lemma_code

    @property
    def is_judged_by_code(self) -> bool:
        """Whether a path of the user's code ends with the verdict, so that no formula is needed."""
        return bool(self.lemma_code) or names_code(self.notion)

    @property
    def divides(self) -> bool:
        return self.goods != "indivisible"

    @property
    def size(self) -> str:
        return f"{self.n} x {self.m}"

    @cached_property
    def rows(self) -> list[int]:
        """For each agent, the first agent of her type."""
        return [sum(self.types[:t]) for t, count in enumerate(self.types) for _ in range(count)]

    @cached_property
    def firsts(self) -> list[int]:
        return sorted(set(self.rows))

    def value(self, i: int, j: int) -> str:
        """The variable for agent i's value of item j."""
        return f"v{self.rows[i]}_{j}"

    def flag(self, i: int, j: int) -> str:
        """The variable that says whether she divides it."""
        if not self.divides:
            return "false"
        return f"d{0 if self.goods == 'agreed' else self.rows[i]}_{j}"

    @property
    def is_empty(self) -> bool:
        """Small items must add up to n shares, and each part needs enough whole ones."""
        if self.divides:
            return self.small_items and self.m * self.rho <= self.n
        return self.small_items and self.m // self.n * self.rho <= 1

    @property
    def space(self) -> Space:
        return Space(goods=self.goods, identical=len(self.types) == 1)

    def question(self) -> Question:
        """The one that a counterexample answers."""
        asked = self.code or Question(self.rho, claim="existence")
        notion = asked.notion if names_code(asked.notion) else self.notion  # it may have moved
        asked = replace(asked, rho=self.rho, notion=notion, complete=self.complete)
        return asked.restricted_to(self.space)

    @property
    def reductions(self) -> tuple[str, ...]:
        """`wording.py` says what each is, and why it is safe. Code may tell any two apart."""
        if self.subject:
            return ()
        symmetry = (SORTED_AGENTS,) if self.ordered else (SORTED_ITEMS, SORTED_AGENTS)
        if self.notion != MMS:
            return symmetry
        if len(self.types) == 1:
            return (OWN_PARTITION,)
        if not self.divides:
            return SCALED, LOWERED, RANKED_ALIKE, SORTED_AGENTS
        if self.ordered:  # lowering a value might break the order
            return SCALED, *symmetry
        return SCALED, LOWERED, *[FEW_DIVISIBLE] * (self.goods == "subjective"), *symmetry

    def lemma(self, fewer_items: int) -> Statement | None:
        """The statement for one agent fewer, where a proof can make use of it."""
        if RANKED_ALIKE not in self.reductions or self.m <= max(self.n, 2):
            return None
        return Statement(self.rho, (1,) * (self.n - 1), self.m - fewer_items, self.goods)

    def covers(self, instance: Instance) -> bool:
        """Whether `instance` is in the class."""
        if (instance.n, instance.m) != (self.n, self.m):
            return False
        agents = list(zip(instance.values, instance.divisible, strict=True))
        if any(agents[i] != agents[first] for i, first in enumerate(self.rows)):
            return False
        if self.ordered and any(list(row) != sorted(row, reverse=True) for row, _ in agents):
            return False
        if self.small_items:
            pairs = zip(instance.values, shares(instance, Budget()), strict=True)
            if any(max(row) >= self.rho * share for row, share in pairs):
                return False
        return self.space.allows(instance)

    def to_json(self) -> dict[str, Any]:
        own = {name: getattr(self, name) for name in _OF_CODE if getattr(self, name)}
        return {
            "rho": str(self.rho),
            "agents": self.n,
            "items": self.m,
            "goods": self.goods,
            "types": list(self.types),
            "ordered": self.ordered,
            "small_items": self.small_items,
            "notion": self.notion,
            "complete": self.complete,
            **own,
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any], code: Question | None = None) -> Statement:
        names = "goods", "ordered", "small_items", "notion", "complete", *_OF_CODE
        rest = {name: data[name] for name in names if name in data}
        return cls(Fraction(data["rho"]), tuple(data["types"]), data["items"], code=code, **rest)
