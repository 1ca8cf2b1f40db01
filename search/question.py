"""What a search asks of each instance, and the answer that it gets."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple, Self, TypeVar

from search.finding import Finding
from solver import Budget, InputError, Instance, Rules
from solver.game import DEFAULT_RULES, KINDS
from solver.notions import MMS
from solver.policies import POLICIES
from strategies.space import Space

T = TypeVar("T")
CALL_LIMIT = 2.0
MEMORY_LIMIT = 2**30
HIT, MISS, UNKNOWN = "hit", "miss", "unknown"
OUTSIDE = "outside"
"""The instance breaks a precondition, so nothing is claimed of it and nothing is decided."""


ROLES = {
    "lemma": "lemma",
    "algorithm": "algorithm",
    "notion": "notion",
    "assume": "predicate",
    "generator": "generator",
}
"""Each role of a user's code, which is also its flag and its field, and what a message calls it."""
SUBJECTS = {"lemma", "algorithm"}
"""The roles of code that is under test."""


def is_shipped(spec: object) -> bool:
    """Whether this names code of our own, which a file may name and no flag has to."""
    return spec == "two-thirds" or bool(re.fullmatch(r"search\.attacks:\w+", str(spec)))


def names_code(notion: str) -> bool:
    """Whether a notion or a generator is the user's own."""
    return ":" in notion and not notion.lstrip().lower().startswith("mms-of:")


def code_behind(finding: Mapping[str, Any]) -> dict[str, str]:
    """The user's code that a finding names, by role. Only a flag may load it."""
    stated = finding.get("restrictions") or {}
    if not isinstance(stated, Mapping):
        raise InputError("the finding's restrictions are not an object")
    named = {role: str(finding.get(role) or stated.get(role) or "") for role in ROLES}
    return {role: x for role, x in named.items() if x and (role != "notion" or names_code(x))}


@dataclass(frozen=True)
class Question:
    """Does `claim` hold of an instance at `rho`? By default: is someone left short under `policy`?

    `algorithm` is `file.py:function` or `module:function`; without it, the paper's is meant.
    Code in the other `ROLES` is named in the same way, all as typed.
    """

    rho: Fraction
    policy: str = "adversarial"
    claim: str = ""
    rules: Rules = DEFAULT_RULES
    algorithm: str | None = None
    call_limit: float = CALL_LIMIT
    notion: str = MMS
    complete: bool = False
    """Whether a leftover is a failure."""
    assume: str | None = None
    memory_limit: int = MEMORY_LIMIT
    folder: str = ""
    """Where the names of code were typed; by default, the working directory."""
    pickles: tuple[tuple[str, str], ...] = ()
    """For each function that was passed: its role and its pickle. Run folders never keep these."""
    within: Space | None = None
    """The restrictions on valuations, which findings record. Its sizes mean nothing."""
    lemma: str | None = None
    generator: str | None = None
    has_rho: bool = True
    """A lemma may be asked about without a rho. Then `rho` is 1, and only steers."""

    def __post_init__(self) -> None:
        if self.policy not in POLICIES:
            raise InputError(f"the policy is one of {', '.join(POLICIES)}, not {self.policy!r}")
        if not self.claim:
            paper = self.policy if self.policy in ("angelic", "careful") else "adversarial"
            claim = "lemma" if self.lemma else "algorithm" if self.algorithm else paper
            object.__setattr__(self, "claim", claim)

    @property
    def subject(self) -> str | None:
        """The user's lemma or algorithm."""
        return self.lemma or self.algorithm

    @property
    def hypothesis(self) -> str:
        """What a message calls the assumptions that an instance breaks."""
        return self.assume or f"what {self.subject} assumes"

    @property
    def code(self) -> dict[str, str]:
        """The user's code by role, as far as there is any."""
        named = {role: getattr(self, role) for role in ROLES}
        return {
            role: spec
            for role, spec in named.items()
            if spec and (role != "notion" or names_code(spec))
        }

    @property
    def restrictions(self) -> dict[str, Any]:
        """As a finding records them."""
        built_in = self.within.restrictions if self.within else {}
        return {**built_in, "assume": self.assume} if self.assume else built_in

    def restricted_to(self, space: Space) -> Question:
        within = Space(goods=space.goods, identical=space.identical, values=space.values)
        return replace(self, within=within if within.restrictions else None)

    def to_json(self) -> dict[str, Any]:
        within = self.within and asdict(self.within)
        return {**vars(self), "rho": str(self.rho), "rules": self.rules.to_json(), "within": within}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Question:
        fields = {**data, "rho": Fraction(data["rho"]), "rules": Rules(**data["rules"])}
        fields["pickles"] = tuple(map(tuple, data.get("pickles", ())))
        fields["within"] = data.get("within") and Space.from_json(data["within"])
        if fields.pop("existence", False):  # the first release stored no other claim by name
            fields["claim"] = "existence"
        return cls(**fields)


class Assessment(NamedTuple):
    """An exact verdict on one instance. A hit has a `finding`.

    `distance` only steers: lower is closer to failing, and it goes on falling past a failure.
    `steps` are the kinds of the steps in the run behind the verdict, and `events` are the names
    that the user's code gave to `event`.
    """

    status: str
    distance: float = float("inf")
    finding: Finding | None = None
    steps: tuple[str, ...] = ()
    events: tuple[str, ...] = ()
    plain: bool = False
    """Whether the user's code could not take fractions, and was judged on plain numbers."""


class Score(NamedTuple):
    """A compiled hint: how far a run of these `kinds` of step is from stuck, or the best ratio."""

    kinds: tuple[str, ...] = KINDS
    best_ratio: bool = False


class Steering(NamedTuple):
    """How the guided engine and the minimizer go about a question."""

    score: Score | None = None
    tactics: Mapping[str, float] = {"climb": 1}
    """The odds of each tactic of the guided engine."""
    faithful: bool = True
    """Whether `score` models just what is tested. If not, the judge's distance steers too."""
    try_work: tuple[int, int] = (100_000, 0)
    """Work for one shrink candidate: so much, and so much more for each of its values."""
    quick_misses: bool = False
    """Whether a miss costs little at any size, so that every deletion can be tried."""


class Judge(ABC):
    """Answers one question about any number of instances."""

    question: Question
    steering = Steering()
    replaced: Sequence[str] = ()
    """The kinds of step that a variant has its own code for."""
    takes_rho = True
    statement = ""
    """What a lemma's docstring says."""
    choices: tuple[int, ...] | None = None
    """What `choose` answers in the user's code. With `None`, `assess` tries every answer."""

    @abstractmethod
    def assess(self, instance: Instance, budget: Budget) -> Assessment: ...

    def at(self, rho: Fraction) -> Judge:
        """This judge for another rho. They share any process, so close only the original."""
        return self._changed(question=replace(self.question, rho=rho))

    def choosing(self, choices: Sequence[int] | None) -> Self:
        """This judge for one sequence of `choices`. Close only the original."""
        return self._changed(choices=None if choices is None else tuple(choices))

    def _changed(self, **fields: Any) -> Self:
        other = object.__new__(type(self))
        vars(other).update(vars(self), **fields)
        return other

    def admits(self, instance: Instance, budget: Budget) -> bool:
        """Whether `instance` meets the preconditions. If not, its status is `OUTSIDE`."""
        return True

    def glance(self, instance: Instance, budget: Budget) -> Assessment:
        """A cheaper `assess`, which may answer `UNKNOWN` with a finite distance."""
        return self.assess(instance, budget)

    def host(self, job: Callable[..., T], *arguments: Any, budget: Budget | None = None) -> T:
        """`job(hosted, *arguments)`, run where the code under test is. See `Hosted`."""
        raise TypeError(f"the {self.question.claim} claim has no code to run a job beside")

    def explained(self, finding: Finding, budget: Budget | None = None) -> Finding:
        """`finding` with its story, where it takes the user's code to tell that."""
        return finding

    def generate(self, seed: int, n: int, m: int) -> Instance | None:
        """An instance from the user's own generator; `None` if that gave up on this seed."""
        raise TypeError("there is no generator of the user's own")

    def close(self) -> None:  # noqa: B027
        """Give up any process that it holds."""
