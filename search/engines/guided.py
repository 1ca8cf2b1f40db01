"""The default engine. Each unit has one tactic, and its hits are confirmed exactly."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from search.aims import OWN as OWN_AIM
from search.aims import RHO
from search.engines.archive import COVER, SCORE, Entry
from search.engines.blind import blind
from search.engines.tally import UNIT_WORK, Tally
from search.plan import OWN
from search.tactics import annealing, climbing, descending, fuzzing
from search.tactics.hosted import send
from search.tactics.hunt import Hunt
from solver import InputError, as_instance
from strategies.candidate import Candidate
from strategies.space import Space

_GOLDEN = 0.6180339887
_RESUME_ODDS = 0.65
"""How often descents go on from the archive's corners, and do not all start afresh."""
_OWN_DRAWS = 50
_START_ODDS = 0.2
"""How often a later unit goes back to the user's own instances."""
_SMALL_FIRST = 2
"""The first units keep to at most so many agents more than the fewest."""
_WIDEN_AFTER = {True: 12, False: 40}
"""Units after which instances get more items, by whether that is pressing. It is not once
something has been found, nor for a variant, whose runs are slow and need the time."""
_WIDEN_ODDS = 0.2
_WIDE_ITEMS = 24
"""Past this, shares of large values can take so long that a call would seem to hang."""


@dataclass(frozen=True)
class _Wider(Space):
    """With up to `each` items for each agent, and not only 3."""

    each: int = 4

    def item_range(self, n: int) -> tuple[int, int]:
        low, high = super().item_range(n)
        return (low, high) if self.items else (low, max(high, min(self.each * n, _WIDE_ITEMS)))


def _sizes(tally: Tally) -> Space:
    """For a user's code, small sizes come first, and larger ones once those yield nothing."""
    space, (fewest, most) = tally.search.space, tally.search.space.agents
    if not tally.own_code:
        return space
    if tally.is_early:
        return replace(space, agents=(fewest, min(most, fewest + _SMALL_FIRST)))
    pressing = tally.eager and not tally.judge.steering.score
    widens = tally.age >= _WIDEN_AFTER[pressing] and "widen" not in tally.search.without
    if widens and tally.rng.random() < _WIDEN_ODDS:
        space = _Wider(**vars(space), each=int(tally.rng.choice((4, 4, 6))))
        tally.archive.most_items = space.item_range(most)[1]
    return space


def _hosted(tactic: Callable[[Hunt], None], work: int) -> Callable[[Tally], None]:
    return lambda tally: send(tally, tactic, tally.starts, work, _sizes(tally))


def _descend(tally: Tally) -> None:
    starts = tally.starts
    if not any(entry.is_promising for entry in starts):
        starts = starts if tally.rng.random() < _RESUME_ODDS else []
        if tally.judge.replaced and tally.beat is None and tally.rng.random() < _RESUME_ODDS:
            # A variant's other corners mostly lie in basins that the paper's algorithm has too.
            starts = [entry for entry in starts if entry.aim == OWN_AIM]
    send(tally, descending.descend, starts, tally.descent_work, _sizes(tally))


TACTICS: dict[str, Callable[[Tally], None]] = {
    "anneal": annealing.anneal,
    "scatter": annealing.scatter,
    "ease": annealing.ease,
    "strand": annealing.strand,
    "climb": climbing.climb,
    "sample": _hosted(fuzzing.sample, UNIT_WORK // 2),
    "fuzz": _hosted(fuzzing.fuzz, UNIT_WORK),
    "turn": _hosted(fuzzing.turn, UNIT_WORK),
    "descend": _descend,
}
"""Their odds come from the judge, as `Steering.tactics`."""
SWITCHES = (
    *TACTICS,
    *("coverage", "grow", "rivals", "shuffle", "widen"),
    *("rho", "own", "ratio", "last", "spare", "assert", "assume", "target"),
)
"""What `--without` can switch off: the tactics, parts of them, and the aims."""
_FORMER_NAMES = {"follow": "descend", "walk": "fuzz"}
_NEED_PROGRAMS = "ease", "descend", "turn"


def guided(tally: Tally) -> None:
    for name in set(tally.search.without).difference(SWITCHES):
        raise InputError(f"--without takes some of {', '.join(SWITCHES)}, not {name!r}")
    odds = _odds(tally)
    _take_own_instances(tally)
    if tally.open:
        # Multiples of the golden ratio fill an interval evenly, so no tactic waits long by chance.
        sums, spot = np.cumsum(list(odds.values())), (tally.age * _GOLDEN + 0.99) % 1
        TACTICS[list(odds)[np.searchsorted(sums, spot * sums[-1])]](tally)


def _odds(tally: Tally) -> dict[str, float]:
    """The judge's odds, fitted to the search and to how far it has come."""
    steering, search = tally.judge.steering, tally.search
    odds = {_FORMER_NAMES.get(name, name): weight for name, weight in steering.tactics.items()}
    if search.question.assume and steering.faithful and "ease" in odds:
        odds = {"anneal": 2, "ease": 1, "fuzz": 2, "descend": 3}  # no score knows her predicate
    if "strand" in odds and not annealing.walks(tally.judge):
        del odds["strand"]
    if search.space.values:  # a linear program would leave them; an anneal only moves flags
        spare = sum(odds.pop(name, 0) for name in _NEED_PROGRAMS)
        other = "climb" if steering.faithful else "fuzz"
        odds[other] = odds.get(other, 0) + (3 if steering.faithful else spare)
    if not (
        odds := {name: odds[name] for name in odds if odds[name] and name not in search.without}
    ):
        raise InputError("--without leaves no tactic for this search")
    if "descend" in odds and any(entry.is_promising for entry in tally.starts):
        return {"descend": 1}
    if steering.faithful and "anneal" in odds and not search.question.assume:
        if "equal" not in search.generators:
            odds["anneal"] /= 4 if tally.eager else 1  # it seldom lands on ties
        elif not any(entry.aim == SCORE for entry in tally.starts):  # the quickest way comes first
            return {"anneal": 1}
        if not tally.eager:  # with a failure in hand, only smaller ones are wanted
            return {name: odds[name] for name in odds if name not in _NEED_PROGRAMS}
    elif tally.beat is not None and "descend" in odds:  # only a corner gives a row its limit
        odds["descend"] *= 4
    return odds


def _take_own_instances(tally: Tally) -> None:
    """Those of `--start` and `--generator` are judged just as they are, in any numbers.

    The tactics go on from them in integers.
    """
    search, rng = tally.search, tally.rng
    if not (search.start or OWN in search.generators) or not (
        tally.is_early or rng.random() < _START_ODDS
    ):
        return
    given = [as_instance(search.start[k]) for k in rng.permutation(len(search.start))]
    given = [instance for instance in given if search.space.holds(instance)]
    for instance in given * tally.is_early:
        if tally.trials_left > 0 and not tally.enough:
            tally.sample(instance, "start")
    for candidate in map(Candidate.exactly, given[:2]):
        kinds = [SCORE] if tally.judge.steering.faithful else [SCORE, COVER, RHO]
        tally.starts = [*tally.starts, *(Entry(aim, "0", 0.1, candidate) for aim in kinds)]
    if OWN in search.generators:
        blind(tally, [OWN], min(_OWN_DRAWS, tally.trials_left // 2))
