"""What a search asks of each instance, and the answer that it gets."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, Protocol

from search.finding import Finding
from solver import Budget, InputError, Instance, Rules
from solver.game import DEFAULT_RULES
from solver.policies import POLICIES

CALL_LIMIT = 2.0
HIT, MISS, UNKNOWN = "hit", "miss", "unknown"


@dataclass(frozen=True)
class Question:
    """Does the algorithm leave someone below `rho` under `policy`? With `existence`: must any?

    `algorithm` is `file.py:function` or `module:function`; without it, the paper's is meant.
    """

    rho: Fraction
    policy: str = "adversarial"
    existence: bool = False
    rules: Rules = DEFAULT_RULES
    algorithm: str | None = None
    call_limit: float = CALL_LIMIT

    def __post_init__(self) -> None:
        if self.policy not in POLICIES:
            raise InputError(f"the policy is one of {', '.join(POLICIES)}, not {self.policy!r}")
        if self.existence and self.algorithm:
            raise InputError(
                "the existence claim is about every allocation, so it takes no algorithm"
            )

    @property
    def claim(self) -> str:
        """What a finding says. One stuck run of `first` or `random` is an adversarial finding."""
        if self.algorithm:
            return "algorithm"
        if self.existence:
            return "existence"
        return "angelic" if self.policy == "angelic" else "adversarial"

    def to_json(self) -> dict[str, Any]:
        return {**vars(self), "rho": str(self.rho), "rules": self.rules.to_json()}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Question:
        return cls(**{**data, "rho": Fraction(data["rho"]), "rules": Rules(**data["rules"])})


class Assessment(NamedTuple):
    """An exact verdict on one instance. A hit has a `finding`.

    `distance` only steers: lower is closer to failing, and it goes on falling past a failure.
    `steps` are the kinds of the steps in the run behind the verdict.
    """

    status: str
    distance: float = float("inf")
    finding: Finding | None = None
    steps: tuple[str, ...] = ()


class Judge(Protocol):
    """Answers one question about any number of instances."""

    question: Question

    @property
    def kinds(self) -> tuple[str, ...] | None:
        """The kinds of step that are the paper's; `None` if this is no lone divider at all."""

    def assess(self, instance: Instance, budget: Budget) -> Assessment: ...

    def close(self) -> None: ...
