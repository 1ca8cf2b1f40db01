"""Search over every sequence of choices: for a failing run, or for a served one."""

from __future__ import annotations

from collections.abc import Hashable, Iterator

from solver.bounds import Safety, mask
from solver.game import DIVIDE, Amount, Game, Move, State
from solver.partitions import EXACT
from solver.symmetry import Symmetry
from solver.variant import PAPER, LoneDivider

_MAX_REMEMBERED = 200_000


def is_faulty(game: Game, state: State, move: Move) -> bool:
    """Whether a variant's move gives away what is not there, or sends someone off below rho."""
    leavers = move.leavers
    if not leavers or not leavers <= set(state.active):
        raise ValueError(f"a {move.kind} move must serve at least one agent, and only active ones")
    if min(state.after(move).left) < 0 or any(x < 0 for _, _, x in move.gives):
        return True
    bundles: dict[int, dict[int, Amount]] = {i: {} for i in leavers}
    for i, j, x in move.gives:
        bundles[i][j] = bundles[i].get(j, 0) + x
    return not all(game.accepts(i, bundle.items()) for i, bundle in bundles.items())


class Explorer:
    """Depth-first search that visits each state once, so steps that commute are tried once.

    Under the paper's own steps it also merges symmetric states, and the adversary skips states
    that `Safety` clears. A variant gets neither, since both rest on what the steps do.
    """

    def __init__(self, game: Game, algorithm: LoneDivider = PAPER, angelic: bool = False) -> None:
        self.game, self.algorithm, self.angelic = game, algorithm, angelic
        self.states = 0
        self.divided = False
        """Whether a divider step was met: nothing else depends on the order of the items."""
        self.divided_exactly = False
        self._standard = algorithm == PAPER
        self._safety = Safety(game) if self._standard and not angelic else None
        self._safe: dict[tuple[int, int], bool] = {}
        self._symmetry: Symmetry | None = None

    def cleared(self) -> bool:
        """Whether the bound alone shows that every run is served."""
        return self._is_safe(mask(self.game.start.active), (1 << self.game.instance.m) - 1)

    def find(self) -> tuple[Move, ...] | None:
        """A served run for the angel, a failing one for the adversary; `None` if there is none."""
        start = self.game.start
        if not start.active:
            return () if self.angelic else None
        if self.cleared():
            return None
        self._symmetry = Symmetry(self.game) if self._standard else None
        seen: set[Hashable] = set()
        path: list[Move] = []
        stack = [self._successors(start)]
        while stack:
            successor = next(stack[-1], None)
            if successor is None:
                stack.pop()
                del path[-1:]
                continue
            move, state = successor
            if state is None:  # the run fails here
                if not self.angelic:
                    return (*path, move) if move else tuple(path)
                continue
            assert move is not None
            if not state.active:
                if self.angelic:
                    return (*path, move)
                continue
            key = self._symmetry.key(state) if self._symmetry else state
            if key not in seen:
                if len(seen) >= _MAX_REMEMBERED:
                    seen.clear()
                seen.add(key)
                path.append(move)
                stack.append(self._successors(state))
        return None

    def _successors(self, state: State) -> Iterator[tuple[Move | None, State | None]]:
        """(move, next state); (move, None) for a faulty move; (None, None) if stuck."""
        self.states += 1
        game = self.game
        game.budget.spend(30 + 2 * len(state.left))
        if self._symmetry:
            game = game.reordered(self._symmetry.representatives(state))
        active, free = mask(state.active), mask([j for j, x in enumerate(state.left) if x == 1])
        stuck = True
        for move in self.algorithm.moves(game, state, self.angelic):
            stuck = False
            self.divided |= move.kind == DIVIDE
            self.divided_exactly |= move.procedure == EXACT
            if self._safety:
                staying, intact = active, free
                for i, j, _ in move.gives:
                    staying &= ~(1 << i)
                    intact &= ~(1 << j)
                if self._is_safe(staying, intact):
                    continue
            if not self._standard and is_faulty(game, state, move):
                yield move, None
            else:
                game.budget.spend(15)
                yield move, state.after(move)
        if stuck:
            yield None, None

    def _is_safe(self, active: int, free: int) -> bool:
        if self._safety is None:
            return False
        if (active, free) not in self._safe:
            if len(self._safe) >= _MAX_REMEMBERED:
                self._safe.clear()
            agents = [i for i in range(active.bit_length()) if active >> i & 1]
            self._safe[active, free] = self._safety.never_stuck(agents, free)
        return self._safe[active, free]
