"""What "closer to failing" means. Each aim turns a run into a number, its level, to be lowered.

The same code serves a plain run, where it gives the level, and a recorded one, where it gives the
objective of a linear program. The levels of two aims cannot be compared.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from search.scores.spare import spare
from search.subjects.subject import Run
from search.tracing.numbers import reading
from search.tracing.words import ASSUMPTION, Check

_LARGEST_COUNT = 100


class Goal(NamedTuple):
    """The level is `top / bottom`. It is about `victims`, whose values may grow past their shares.

    If `turn` is set, the aim is to turn a comparison of that check, with these two sides.
    Otherwise only the first `keep` comparisons of the run need stay as they are, or all.
    """

    top: Any
    bottom: Any = 1
    victims: Sequence[int] = ()
    keep: int | None = None
    turn: tuple[Check, tuple[Any, str, Any]] | None = None

    @property
    def level(self) -> float:
        return reading(self.top) / (reading(self.bottom) or 1)


class Aim:
    """An entry of the archive has a *distance*: its level, less rho if the aim `is_ratio`."""

    odds = 1.0
    """How often it is pursued, against the other aims that apply."""
    is_ratio = False
    moves_rho = False
    """Whether its level is a rho at which the code fails. All other aims run at the target."""
    promising_below = float("-inf")
    """A distance below this is so rare that such entries get most of the time."""

    def __init__(self, name: str) -> None:
        self.name = name

    def goal(self, run: Run) -> Goal | None:
        """`None` if the aim does not apply to this run."""
        raise NotImplementedError


class Rho(Aim):
    """The rho at which the code fails. It first has to fail at an easy one."""

    odds = 3
    is_ratio = moves_rho = True

    def goal(self, run: Run) -> Goal | None:
        fails = run.failure or run.ratio < reading(run.rho) + 1e-9
        return Goal(run.rho, 1, run.victims) if fails else None


class OwnRho(Rho):
    """The same for a variant, where the paper's algorithm does not fail too."""

    odds = 4
    promising_below = 0.02


class Ratio(Aim):
    """What the agent who is worst off has, over what she is owed."""

    is_ratio = True

    def goal(self, run: Run) -> Goal | None:
        return run.due and Goal(run.due.has, run.due.owed, run.victims)


class Last(Aim):
    """What was left for the agent whom an algorithm served last, over what she is owed.

    Code that stops at a threshold gives a ratio of just rho until it fails. This falls earlier.
    """

    is_ratio = True

    def goal(self, run: Run) -> Goal | None:
        dues = {due.agent: due for due in run.call.dues if reading(due.owed) > 0}
        if run.due is None or run.failure or run.due.rival is not None:
            return run.due and Goal(run.due.has, run.due.owed, run.victims)
        # Whoever is named last was probably served last.
        named = run.call.returned if type(run.call.returned) is dict else dues
        i = next((i for i in reversed(named) if i in dues), run.due.agent)
        row, divides = run.instance.values[i], run.instance.divisible[i]
        unused: Any = 0
        for j, given in enumerate(map(sum, zip(*run.call.allocation, strict=True))):
            if not reading(given):
                unused += row[j]
            elif divides[j] and reading(given) < 1:
                unused += row[j] * (1 - given)
        return Goal(dues[i].has + unused, dues[i].owed, [i])


class Spare(Aim):
    """The shares left for each active agent, after a variant's own step has passed one over."""

    odds = 4
    promising_below = 0.99
    """The paper's steps always leave a share each."""

    def goal(self, run: Run) -> Goal | None:
        if not run.play or run.failure or not run.play.end or run.play.end.active:
            return None
        left, agent, moves = spare(run.play.algorithm, run.play.game, run.play.moves)
        return Goal(left, 1, [agent], run.play.marks[moves]) if moves else None


class Assertion(Aim):
    """How far the two sides of one assertion are from turning, relative to their size."""

    odds = 4

    def goal(self, run: Run) -> Goal | None:
        checks = [check for check in run.call.checks if _name(check) == self.name]
        if checks and not checks[-1].held:
            return Goal(-min(_gaps(run, checks[-1:]), key=_level, default=Goal(0)).level)
        return min(_gaps(run, checks), key=_level, default=None)


class Assumption(Aim):
    """The same for an assumption that fails. Once it holds, the search wanders within it."""

    def goal(self, run: Run) -> Goal | None:
        if not run.rejected:
            return Goal(0)
        checks = [c for c in run.call.checks[-1:] if _name(c) == self.name and not c.held]
        return min(_gaps(run, checks), key=_level, default=None)


class Target(Aim):
    """A number that the code has given to `target`, with its sign turned."""

    odds = 4

    def goal(self, run: Run) -> Goal | None:
        number = run.call.targets.get(self.name.partition(" ")[2])
        finite = number is not None and abs(reading(number)) < 1e300
        return Goal(-number) if finite and not run.rejected else None  # type: ignore[operator]


def _level(goal: Goal) -> float:
    return goal.level


def _gaps(run: Run, checks: Sequence[Check]) -> Iterator[Goal]:
    for check in checks:
        for side in check.sides:
            left, sign, right = side
            small, large = (
                (left, right) if "<" in sign or reading(left) < reading(right) else (right, left)
            )
            if abs(reading(small)) + abs(reading(large)) < 1e300:
                size = sum(x if reading(x) >= 0 else -x for x in (small, large))
                if not (reading(small) and reading(large)):  # beside 0, all sizes would be alike
                    size = _unit(run, reading(size))
                yield Goal(large - small, size, turn=(check, side))


def _unit(run: Run, size: float) -> float:
    """About a share, for what seems to be a sum of values. Else it is a ratio or a count."""
    even_split = float(run.candidate.values[0].sum()) / run.candidate.size[0]
    return 1.0 if size < _LARGEST_COUNT < even_split / _LARGEST_COUNT else max(even_split, 1.0)


def _name(check: Check) -> str:
    return f"{'assume' if check.kind == ASSUMPTION else 'assert'} {check.place}"


RHO, OWN, RATIO, LAST, SPARE = "rho", "own", "ratio", "last", "spare"
_CLASSES: dict[str, type[Aim]] = {
    RHO: Rho,
    OWN: OwnRho,
    RATIO: Ratio,
    LAST: Last,
    SPARE: Spare,
    "assert": Assertion,
    "assume": Assumption,
    "target": Target,
    "starve": Last,  # its name in the runs that earlier releases stored
}


def class_of(name: str) -> type[Aim]:
    return _CLASSES[name.partition(" ")[0]]


def aim_named(name: str, takes_rho: bool) -> Aim:
    """Code that ignores rho fails at every rho above its ratio, so there the two aims are one."""
    return (Ratio if name == RHO and not takes_rho else class_of(name))(name)


def written_in(run: Run) -> Iterator[str]:
    """The aims that the user's own words have set in this run."""
    for check in run.call.checks:
        if check.leaves and check.leaves[0][0].place != "--notion":  # that is the aim `Ratio`
            yield _name(check)
    yield from (f"target {label}" for label in run.call.targets)
