"""One search: a question, the instances to ask it of, and the engine that makes them."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from search.basics.quantities import counted, format_span, parse_duration, parse_span
from search.basics.sizes import parse_bytes
from search.claims import claim_named, claims
from search.question import CALL_LIMIT, MEMORY_LIMIT, Question, names_code
from search.readers import read_instance
from solver import InputError, Instance, Rules, as_instance
from solver.basics.rationals import parse_rho
from solver.notions import MMS, notion_named
from strategies.space import MAX_ITEMS, Space, parse_values

ENGINES = {"guided": ("guided", 200_000), "blind": ("blind", 2000), "hypothesis": ("targeted", 200)}
"""For each engine: its module and function in `search.engines`, and the most trials of one unit."""
SWEEP = "sweep"
CLAIMS = tuple(name for name, claim in claims().items() if not claim.own_code)
"""Those that a user can name."""
OWN = "own"
"""Among the generators of a search, the user's own."""
GENERATOR_NAMES = (
    *("uniform", "correlated", "equal", "types", "planted", "thresholds"),
    *("magnitudes", "sparse", "crowded"),
)
_FIRST_GENERATORS = GENERATOR_NAMES[:6]
"""The releases that stored no `start` had only these, so for them this list meant: all."""


@dataclass(frozen=True)
class Search:
    """`weight` is its part of a campaign's budget. `values` are those that a sweep goes through."""

    question: Question
    space: Space
    engine: str = "guided"
    generators: tuple[str, ...] = GENERATOR_NAMES
    weight: float = 1
    values: tuple[int, ...] = ()
    start: tuple[dict[str, Any], ...] = field(default=(), hash=False)
    """The user's own instances to begin with, as JSON."""
    without: tuple[str, ...] = ()
    """Tactics of the guided engine that are switched off, to measure what they add."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "question", self.question.restricted_to(self.space))

    @property
    def label(self) -> str:
        q, space = self.question, self.space
        details = [claim_named(q.claim).subject(q) + f" at {q.rho}" * q.has_rho]
        details += [q.notion] * (q.notion != MMS) + ["complete"] * q.complete
        details += [counted(format_span(space.agents), "agent")]
        details += [counted(format_span(space.items), "item")] if space.items else []
        details += [f"{space.goods} goods"] * (space.goods != "subjective")
        details += ["identical agents"] * space.identical
        details += ["smallest global"] * (q.rules.smallest == "global")
        details += ["divider exact"] * (q.rules.divider == "exact")
        values = self.values or space.values
        details += ["values " + " ".join(map(str, values))] if values else []
        details += [f"assuming {q.assume}"] if q.assume else []
        details += ["+".join(self.generators)] * (self.generators != GENERATOR_NAMES)
        return ", ".join([*details, self.engine])

    def to_json(self) -> dict[str, Any]:
        return {**vars(self), "question": self.question.to_json(), "space": asdict(self.space)}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Search:
        named = tuple(data["generators"])
        return cls(
            Question.from_json(data["question"]),
            Space.from_json(data["space"]),
            data["engine"],
            GENERATOR_NAMES if named == _FIRST_GENERATORS and "start" not in data else named,
            data["weight"],
            tuple(data["values"]),
            tuple(data.get("start", ())),
            tuple(data.get("without", ())),
        )


def make_question(
    rho: object = None,
    *,
    policy: str | None = None,
    claim: str | None = None,
    smallest: str = "local",
    divider: str = "lemmas",
    algorithm: Any = None,
    call_limit: object = CALL_LIMIT,
    memory_limit: object = MEMORY_LIMIT,
    notion: Any = MMS,
    complete: bool = False,
    assume: Any = None,
    lemma: Any = None,
    generator: Any = None,
) -> Question:
    """A question from options as a user writes them. Code is a spec or a function.

    Under another notion than `mms`, `rho` is 1 unless given. A lemma may need none.
    """
    if claim is not None and claim not in CLAIMS:
        raise InputError(f"the claim is one of {', '.join(CLAIMS)}, not {claim!r}")
    if not isinstance(complete, bool):
        raise InputError(f"complete is true or false, not {complete!r}")
    if lemma is not None:
        others = {"algorithm": algorithm, "claim": claim, "complete": complete or None}
        others.update(notion=None if notion == MMS else notion)
        others.update(policy=None if policy == "adversarial" else policy)
        for name in [name for name, given in others.items() if given is not None]:
            raise InputError(f"--{name} does not go with --lemma, which says itself what to test")
    code = {"lemma": lemma, "algorithm": algorithm, "assume": assume, "generator": generator}
    named: dict[str, Any] = {"notion": MMS}
    if callable(notion) or (isinstance(notion, str) and names_code(notion)):
        code["notion"] = notion
    elif notion is not None:
        named["notion"] = notion_named(notion).name
    pickles = []
    for role in [role for role, given in code.items() if given is not None]:
        from search.algorithms.specs import describe

        named[role], pickled = describe(code[role], role)
        pickles += [(role, pickled)] if pickled else []
    if rho is None and named["notion"] == MMS and lemma is None:
        raise InputError("give rho, the part of her share that each agent must get, such as 0.65")
    question = Question(
        parse_rho(1 if rho is None else rho),
        policy or "adversarial",
        claim or "",
        Rules(smallest, divider),
        call_limit=parse_duration(call_limit),
        complete=complete,
        memory_limit=parse_bytes(memory_limit),
        folder=os.getcwd() if any(code.values()) else "",
        pickles=tuple(pickles),
        has_rho=rho is not None or lemma is None,
        **named,
    )
    question = claim_named(claim).pose(question, policy) if claim else question
    if not claim_named(question.claim).takes_notion and (question.notion != MMS or complete):
        raise InputError(
            f"{'--complete' if question.notion == MMS else '--notion'} needs --algorithm or "
            "--claim existence: the paper's algorithm claims only a part of the maximin share"
        )
    return question


def make_search(
    rho: object = None,
    *,
    agents: object = None,
    items: object = None,
    goods: str | None = None,
    identical: bool = False,
    values: object = None,
    engine: str = "guided",
    generator: Any = None,
    start: Any = (),
    without: str = "",
    weight: float = 1,
    **question: Any,
) -> Search:
    """A search from options as a user writes them: on the command line, in TOML or in Python."""
    if engine not in ENGINES:
        raise InputError(f"the engine is one of {', '.join(ENGINES)}, not {engine!r}")
    if not isinstance(identical, bool):
        raise InputError(f"identical is true or false, not {identical!r}")
    if isinstance(weight, bool) or not isinstance(weight, int | float) or not 0 < weight < 1e9:
        raise InputError(f"a weight is a positive number, not {weight!r}")
    names = [] if generator is None or callable(generator) else str(generator).split(",")
    own = [generator] if callable(generator) else [x.strip() for x in names if names_code(x)]
    names = [name.strip() for name in names if not names_code(name)]
    if own[1:]:
        raise InputError("give one generator of your own; it can call the others")
    if "indivisible" in names:
        goods, names = "indivisible", [name for name in names if name != "indivisible"]
    for name in names:
        if name not in GENERATOR_NAMES:
            raise InputError(
                f"the generators are {', '.join(GENERATOR_NAMES)} and indivisible, "
                f"or your own as file.py:function, not {name!r}"
            )
    names += [OWN] * len(own)
    if (names or start) and engine == "hypothesis":
        raise InputError(
            "the hypothesis engine draws its own instances, so it takes no generator and no start"
        )
    asked = make_question(rho, generator=own[0] if own else None, **question)
    starts = _starts(start)
    sizes = [*Space.agents, *(instance.n for _, instance in starts)]
    space = Space(
        (min(sizes), max(sizes)) if agents is None else parse_span(agents),
        None if items is None else parse_span(items),
        claim_named(asked.claim).goods(asked, goods),
        identical,
        () if values is None else parse_values(values),
    )
    space.check_searchable()
    generators = tuple(dict.fromkeys(names)) or GENERATOR_NAMES
    off = tuple(filter(None, map(str.strip, without.split(","))))
    begun = tuple(_within(space, *named) for named in starts)
    return Search(asked, space, engine, generators, weight, (), begun, off)


def files_behind(path: str | os.PathLike[str]) -> list[Path]:
    """A file itself. Of a folder, the findings below it, or if there are none, its files."""
    if not (path := Path(path)).is_dir():
        return [path]
    files = sorted(path.rglob("findings/*.json")) or sorted(path.glob("[!.]*.*"))
    if not files:
        raise InputError(f"{path}: there is no instance in this folder to start from")
    return files


def _starts(given: Any) -> list[tuple[str, Instance]]:
    """Each with its name, from one file, folder or instance, or from a list of these."""
    starts = []
    for one in [given] if isinstance(given, str | os.PathLike | Instance | Mapping) else given:
        if isinstance(one, str | os.PathLike):
            starts += [(str(file), read_instance(file).instance) for file in files_behind(one)]
        else:
            starts.append(("an instance to start from", as_instance(one)))
    return starts


def _within(space: Space, name: str, instance: Instance) -> dict[str, Any]:
    sized = replace(space, items=space.items or (1, MAX_ITEMS))
    if not (sized.holds_size(instance.n, instance.m) and space.allows(instance)):
        raise InputError(
            f"{name} ({instance.n} x {instance.m}) is not among the instances to be searched; "
            "see --agents, --items, --goods, --identical and --values"
        )
    return instance.to_json()
