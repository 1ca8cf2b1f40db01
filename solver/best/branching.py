"""Branch and price, in exact arithmetic, on who takes which item whole."""

from __future__ import annotations

from fractions import Fraction

from solver.allocation import Allocation
from solver.best.demand import Question, members
from solver.best.relaxation import Relaxation
from solver.best.sharing import share_the_rest
from solver.budget import Budget

_NEARLY = 1e-4


def decide(
    question: Question, budget: Budget, *, strict: bool = False
) -> tuple[Fraction, Allocation] | None:
    """An allocation that meets every need (exceeds it, if `strict`), with its ratio to the needs.

    `None` proves that there is none.
    """
    agents = list(question.demands)
    stack = [Relaxation(question, strict, budget)]
    while stack:
        node = stack.pop()
        budget.spend(len(agents) * len(question.left))
        if not node.feasible():
            continue
        usage = node.usage()
        split = {edge: x for edge, x in usage.items() if _NEARLY < x < 1 - _NEARLY}
        if split:
            i, j = max(split, key=lambda edge: _urgency(node, *edge, split[edge]))
        else:
            chosen = [edge for edge, x in usage.items() if x > 0.5]
            chosen += [(i, j) for i, held in enumerate(node.held) for j in members(held)]
            ratio, allocation = share_the_rest(question, {j: agents[i] for i, j in chosen}, budget)
            if ratio > 1 or (ratio == 1 and not strict):
                return ratio, allocation
            undecided = [(i, j) for i, items in enumerate(node.open) for j in members(items)]
            if not undecided:  # nothing was rounded, so that was the best this node allows
                continue
            i, j = max(undecided, key=lambda edge: (x := usage.get(edge, 0), x * (1 - x))[::-1])
        stack += [_refuse(node, i, j), _give(node, i, j)]
    return None


def _urgency(node: Relaxation, i: int, j: int, x: float) -> float:
    """Large items that the relaxation splits evenly are decided first."""
    demand = node.demands[i]
    return x * (1 - x) * (min(demand.values[j], demand.need) / demand.need)


def _give(node: Relaxation, i: int, j: int) -> Relaxation:
    held, open_ = list(node.held), [items & ~(1 << j) for items in node.open]
    held[i] |= 1 << j
    if node.demands[i].worth(held[i]) >= node.demands[i].need + node.strict:
        open_[i] = 0
    return node.restricted(held, open_)


def _refuse(node: Relaxation, i: int, j: int) -> Relaxation:
    """Agent `i` does not take `j` whole, and no twin of hers takes a twin of it whole.

    If one did, swapping the twins would give an allocation that the other branch covers.
    """

    def agent(a: int) -> object:
        d = node.demands[a]
        return d.values, d.divisible, d.need - d.worth(node.held[a]), node.open[a]

    def item(e: int) -> object:
        views = zip(node.demands, node.open, strict=True)
        return [(d.values[e], d.divisible >> e & 1, items >> e & 1) for d, items in views]

    her, it = agent(i), item(j)
    twins = sum(1 << e for e in members(node.open[i]) if item(e) == it)
    open_ = [items & ~twins if agent(a) == her else items for a, items in enumerate(node.open)]
    return node.restricted(node.held, open_)
