"""A run of the lone divider algorithm as a lemma sees it: state by state, with every share 1.

    for now in walk(instance, rho, choose):
        for i in now.active:
            assert now.total(i) >= now.k

The loop is the lemma's own, so counters that depend on the history are its local variables. Worths
meet only `+ - * /` and comparisons, so any number type will do.
"""

from __future__ import annotations

import copy
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from solver import oracle
from solver.basics.errors import InputError
from solver.basics.instance import as_instance
from solver.basics.limits import quoted
from solver.basics.rationals import parse_rho, rational
from solver.game import DEFAULT_RULES, KINDS, ONE_AGENT, Choose, Game, Move, Rules, State, first
from solver.partitions import PROCEDURES
from solver.steps import special_pieces
from solver.variant import PAPER, LoneDivider


class Partition(NamedTuple):
    """What a procedure made, whether or not every part is acceptable."""

    parts: list[dict[int, Any]]
    """For each part, its items and their worths to the divider, in the order of placing."""
    succeeded: bool

    @property
    def worths(self) -> list[Any]:
        return [sum(part.values()) for part in self.parts]


class Position:
    """A state of a run, in which each agent's worths are fractions of her share.

    By default it is the start, after the agents with share 0 have left. For a state that need not
    be reachable, give `shares` of your own, and the fraction `left` of each item.
    """

    move: Move | None = None
    """The move that led here."""
    before: Position | None = None
    """The position in which that move was made."""

    def __init__(
        self,
        instance: Any,
        rho: Any,
        *,
        shares: Sequence[Any] | None = None,
        left: Sequence[Any] | None = None,
        rules: Rules = DEFAULT_RULES,
        algorithm: LoneDivider = PAPER,
    ) -> None:
        self.instance = instance = as_instance(instance)
        self.n, self.algorithm = instance.n, algorithm
        exact = isinstance(instance.values[0][0], int | Fraction)
        self.rho = parse_rho(rho) if exact or isinstance(rho, str) else rho
        shares = oracle.shares(instance) if shares is None else shares
        if len(shares) != instance.n or (left is not None and len(left) != instance.m):
            raise InputError("give one share for each agent, and one fraction left for each item")
        if exact:
            shares = [rational(share) for share in shares]
            left = left and [rational(x) for x in left]
            if min(shares) < 0 or not all(0 <= x <= 1 for x in left or ()):
                raise InputError("a share is at least 0, and a fraction left is from 0 to 1")
        self.game = Game(instance, shares, self.rho, rules, plain=True)
        start = self.game.start
        self.state = State(start.active, tuple(left)) if left else start

    @property
    def active(self) -> tuple[int, ...]:
        return self.state.active

    @property
    def k(self) -> int:
        """The number of active agents."""
        return len(self.state.active)

    @property
    def left(self) -> tuple[Any, ...]:
        """The fraction left of each item: 1 free, 0 gone, else partial."""
        return self.state.left

    def divides(self, agent: int, item: int) -> bool:
        return self.game.divisible[agent][item]

    def value(self, agent: int, item: int) -> Any:
        """What the whole item was worth to her at the start."""
        return self._scaled(agent, self.game.value[agent][item])

    def worth(self, agent: int, item: int) -> Any:
        """What is left of the item is worth to her now."""
        return self._scaled(agent, self.game.worth(agent, item, self.left[item]))

    def pieces(self, agent: int) -> dict[int, Any]:
        """The worth of each piece that she values, by item, from the most valuable down."""
        return {j: self._scaled(agent, worth) for j, worth in self.game.pieces(agent, self.state)}

    def total(self, agent: int) -> Any:
        """W: what all the pieces are worth to her."""
        return self._scaled(agent, sum(self._worths(agent)))

    def special(self, agent: int) -> list[int]:
        """The pieces that are special for her, as in the 2-matching."""
        return special_pieces(self.game, self.state, agent)

    def share(self, agent: int) -> Any:
        """Her maximin share of the pieces, among the active agents."""
        share = oracle.maximin_share(self._worths(agent), self.game.divisible[agent], self.k)
        return self._scaled(agent, share)

    def partition(self, agent: int, procedure: str) -> Partition:
        """Her `k` parts by `lemma-2` or `lemma-3`, whatever the lemma's hypothesis says."""
        if procedure not in PROCEDURES:
            raise InputError(f"the procedure is {' or '.join(PROCEDURES)}, not {quoted(procedure)}")
        game = self.game
        parts = PROCEDURES[procedure](game, agent, game.pieces(agent, self.state), self.k)
        succeeded = all(sum(worth for _, worth in part) >= game.bar[agent] for part in parts)
        scaled = [{j: self._scaled(agent, worth) for j, worth in part} for part in parts]
        return Partition(scaled, succeeded)

    def moves(self, angelic: bool = False) -> list[Move]:
        """The legal moves, with the steps in the paper's order or in the angel's."""
        return list(self.algorithm.moves(self.game, self.state, angelic))

    def applies(self, kind: str) -> bool:
        """Whether this kind of step has a move, even if another kind would come first."""
        if kind not in KINDS:
            raise InputError(f"a kind of step is one of {', '.join(KINDS)}, not {quoted(kind)}")
        step = self.algorithm.step(kind)
        if step is None or not self.active:
            return False
        return next(iter(step(self.game.viewed(plain=False), self.state)), None) is not None

    @property
    def quiet(self) -> bool:
        """Whether there is no one-agent step."""
        return not self.applies(ONE_AGENT)

    def after(self, move: Move) -> Position:
        position = copy.copy(self)
        position.state, position.move, position.before = self.state.after(move), move, self
        return position

    def _worths(self, agent: int) -> list[Any]:
        return [self.game.worth(agent, j, x) if x else 0 for j, x in enumerate(self.left)]

    def _scaled(self, agent: int, worth: Any) -> Any:
        return self.game.quotient(worth, self.game.unit[agent])


def walk(
    instance: Any,
    rho: Any,
    choose: Choose = first,
    *,
    angelic: bool = False,
    **setting: Any,
) -> Iterator[Position]:
    """Every position of one run, from the start to the end, where nobody is active unless stuck.

    `choose(moves)` returns one of the legal moves: by default the first. With `search.choose`, the
    search makes the choices. `setting` is for `Position`: `rules`, `algorithm`, `shares`, `left`.
    """
    position = Position(instance, rho, **setting)
    yield position
    while moves := position.moves(angelic):
        move = choose(moves)
        if move.leavers.isdisjoint(position.active):
            raise ValueError(f"a {move.kind} move must serve at least one active agent")
        position = position.after(move)
        yield position
