"""The lone divider algorithm by brute force, on plain fractions, and instances to try it on.

It shares no code with the solver. A move is (kind, frozenset of (agent, item, fraction)).
"""

from fractions import Fraction
from functools import cache
from itertools import combinations, permutations, product

from solver import Instance, Rules

RULES = [Rules(s, d) for s in ("local", "global") for d in ("lemmas", "exact")]
RHOS = [Fraction(x) for x in ("1/2", "3/5", "13/20", "2/3", "7/10", "3/4", "4/5", "9/10", "1")]


def rules_id(rules):
    return f"{rules.smallest}-{rules.divider}"


def dividing(values, divides):
    """Agent `i` divides the items in `divides[i]`. Everyone has the same `values`."""
    flags = [[j in mine for j in range(len(values))] for mine in divides]
    return Instance([values] * len(divides), flags)


def small_instance(rng, agents=(2, 4), most_items=8):
    """Few distinct values, twin agents and twin items, so that ties and symmetry are common."""
    n = rng.randint(*agents)
    m = min(rng.randint(n + 1, 2 * n + 2), most_items)
    palette = rng.choice([[1], [1], [2, 3], [0, 1, 2, 3, 5], [9, 10, 11], range(1, 20)])
    common, density = [rng.choice(palette) for _ in range(m)], rng.choice([0.1, 0.3, 0.5, 0.8])
    rows = []
    for _ in range(n):
        values = [rng.choice([v, v, rng.choice(palette)]) for v in common]
        fresh = values, [rng.random() < density for _ in range(m)]
        rows.append(rng.choice(rows) if rows and rng.random() < 0.25 else fresh)
    if rng.random() < 0.05:
        rows[0] = [0] * m, rows[0][1]
    return Instance(*zip(*rows, strict=True))


def bottleneck_instance(rng):
    """Five agents and eight items, close to a failure: the outcome depends on the choices."""
    divides = [{0, 1, 2}, {0, 1, 2}, {1, 2, 3}, {1, 2, 4}, {1, 2, 5}]
    noise, order = rng.choice([[0], [0] * 12 + [1], [0, 0, 0, 1, -1]]), rng.sample(range(8), 8)
    rng.shuffle(divides)
    return Instance(
        [[40 + rng.choice(noise) for _ in order] for _ in divides],
        [[(j in mine) != (rng.random() < 0.05) for j in order] for mine in divides],
    )


def as_twin_move(move):
    return move.kind, frozenset(move.gives)


class Twin:
    """A state is (active agents, fraction left of each item).

    The exact divider may cut partial pieces anywhere, so only some of her moves are listed: those
    that keep every piece in one part. `complete` stays true while that has left out nothing.
    """

    def __init__(self, instance, shares, rho, rules):
        self.rho, self.rules, self.divides = rho, rules, instance.divisible
        rows = zip(instance.values, shares, strict=True)
        self.value = [[v / (share or 1) for v in row] for row, share in rows]
        self.start = tuple(i for i, share in enumerate(shares) if share), (1,) * instance.m
        self.complete = True
        for name in ("worth", "two_agent", "lemma_partitions", "divide", "moves", "can_end"):
            setattr(self, name, cache(getattr(self, name)))

    def worth(self, i, j, x):
        return self.value[i][j] * x if x == 1 or self.divides[i][j] else 0

    def accepts(self, i, bundle):
        return sum(self.worth(i, j, x) for j, x in bundle) >= self.rho

    @staticmethod
    def after(state, move):
        active, left = state
        leavers = {i for i, _, _ in move[1]}
        left = list(left)
        for _, j, x in move[1]:
            left[j] -= x
        return tuple(i for i in active if i not in leavers), tuple(left)

    def _smallest(self, groups):
        """Each group lists (fraction, move) for one item or one triple."""
        if self.rules.smallest == "global":
            groups = [[option for group in groups for option in group]]
        least = [min((f for f, _ in group), default=None) for group in groups]
        return {m for group, low in zip(groups, least, strict=True) for f, m in group if f == low}

    def one_agent(self, state):
        active, left = state
        groups = []
        for j, x in enumerate(left):
            takers = [i for i in active if self.worth(i, j, x) >= self.rho]
            needs = {i: self.rho / self.value[i][j] if self.divides[i][j] else 1 for i in takers}
            groups.append([(f, ("one-agent", frozenset({(i, j, f)}))) for i, f in needs.items()])
        return self._smallest(groups)

    def two_agent(self, state):
        active, left = state
        pieces, groups = [j for j, x in enumerate(left) if x], []
        for e in pieces:
            sharers = [i for i in active if self.divides[i][e] and self.value[i][e]]
            need = {
                (i, j): (self.rho - self.worth(i, j, left[j])) / self.value[i][e]
                for i, j in product(sharers, pieces)
            }
            for e1, e2 in combinations(set(pieces) - {e}, 2):
                groups.append([])
                for a, b in permutations(sharers, 2):
                    x, y = need[a, e1], need[b, e2]
                    if x + y <= left[e]:
                        gives = {(a, e1, left[e1]), (a, e, x), (b, e2, left[e2]), (b, e, y)}
                        groups[-1].append((x + y, ("two-agent", frozenset(gives))))
        return self._smallest(groups)

    def lemma_partitions(self, state, i):
        active, left = state
        k, small = len(active), 1 - self.rho
        w = [self.worth(i, j, x) for j, x in enumerate(left)]
        ranked = sorted((j for j in range(len(left)) if w[j]), key=lambda j: (-w[j], j))

        def fill(parts, rest):
            parts += [[] for _ in range(k - len(parts))]
            for j in rest:
                if short := [part for part in parts if sum(w[p] for p in part) < self.rho]:
                    min(short, key=lambda part: sum(w[p] for p in part)).append(j)
            return [[(j, left[j]) for j in part] for part in parts]

        whole = [j for j in ranked if not self.divides[i][j]]
        v = [j for j in whole if w[j] > small][-2 * k :]
        rest = [j for j in whole if j not in v]
        rest += [j for j in ranked if self.divides[i][j] and w[j] <= small]
        rest += [j for j in ranked if self.divides[i][j] and w[j] > small]
        parts = []
        while v:
            alone = len(v) < 2 * (k - len(parts))
            parts.append([v.pop(0)] if alone else [v.pop(0), v.pop()])
        large = [j for j in ranked if w[j] > Fraction(1, 2)][:2]
        both = fill(parts, rest), fill([large], [j for j in ranked if j not in large])
        return [parts for parts in both if all(self.accepts(i, part) for part in parts)]

    def can_divide_exactly(self, state, i):
        active, left = state
        pool = sum(self.worth(i, j, x) for j, x in enumerate(left) if x < 1)
        loads = {(0,) * len(active)}
        for v in [self.value[i][j] for j, x in enumerate(left) if x == 1]:
            loads = {
                tuple(sorted([*old[:p], old[p] + v, *old[p + 1 :]]))
                for old, p in product(loads, range(len(active)))
            }
        return any(sum(max(0, self.rho - load) for load in parts) <= pool for parts in loads)

    def uncut_partitions(self, state, i):
        active, left = state
        placements = [[]]
        for piece in [(j, x) for j, x in enumerate(left) if x]:
            placements += [
                [*parts[:p], [*(parts[p] if p < len(parts) else []), piece], *parts[p + 1 :]]
                for parts in placements
                for p in range(min(len(parts) + 1, len(active)))
            ]
        full = (parts for parts in placements if len(parts) == len(active))
        return [parts for parts in full if all(self.accepts(i, part) for part in parts)]

    def exact_dividers(self, state):
        if self.rules.divider != "exact":
            return []
        failed = [i for i in state[0] if not self.lemma_partitions(state, i)]
        return [i for i in failed if self.can_divide_exactly(state, i)]

    def matchings(self, active, parts):
        """Every maximum envy-free matching, as a move."""
        wants = {i: {p for p, part in enumerate(parts) if self.accepts(i, part)} for i in active}
        found = []
        for choice in product(*([None, *wants[i]] for i in active)):
            held = {i: p for i, p in zip(active, choice, strict=True) if p is not None}
            taken = set(held.values())
            if len(taken) == len(held) and not any(wants[i] & taken for i in wants.keys() - held):
                found.append(held)
        largest = max(map(len, found))
        return {
            ("divide", frozenset((i, j, x) for i, p in held.items() for j, x in parts[p]))
            for held in found
            if len(held) == largest
        }

    def divide(self, state):
        partitions = [parts for i in state[0] for parts in self.lemma_partitions(state, i)]
        for i in self.exact_dividers(state):
            partitions += self.uncut_partitions(state, i)
            self.complete &= all(x in (0, 1) for x in state[1])
        return {move for parts in partitions for move in self.matchings(state[0], parts)}

    def special(self, i, j, x):
        w = self.worth(i, j, x)
        return 1 - self.rho < w < self.rho and 2 * w >= self.rho

    def two_matching(self, state):
        active, left = state
        ways = [frozenset()]
        for i in active:
            mine = [(i, j, x) for j, x in enumerate(left) if self.special(i, j, x)]
            ways = [
                way | set(pair)
                for way, pair in product(ways, combinations(mine, 2))
                if not {j for _, j, _ in way} & {j for _, j, _ in pair}
            ]
        return {("two-matching", way) for way in ways}

    def moves(self, state, angelic=False):
        if angelic:
            first = self.two_matching(state) or self.one_agent(state)
            return first or self.two_agent(state) | self.divide(state)
        first = self.one_agent(state) or self.two_agent(state) or self.divide(state)
        return first or (set() if self.exact_dividers(state) else self.two_matching(state))

    def is_stuck(self, state):
        return bool(state[0]) and not self.moves(state) and not self.exact_dividers(state)

    def can_end(self, state, angelic):
        """Whether some run is served (for the angel) or stuck (for the adversary)."""
        if not state[0]:
            return angelic
        moves = self.moves(state, angelic)
        if not moves:
            return not angelic and self.is_stuck(state)
        following = dict.fromkeys(self.after(state, move) for move in sorted(moves, key=_ordinal))
        return any(self.can_end(successor, angelic) for successor in following)

    def verdict(self, policy):
        angelic = policy == "angelic"
        return "served" if self.can_end(self.start, angelic) == angelic else "stuck"

    def replay(self, steps, angelic=False):
        """The last state of a run, all of whose steps must be legal."""
        state = self.start
        for step in steps:
            if step.kind == "zero-share":
                continue
            if step.procedure == "exact":
                self._check_exact(state, step, angelic)
            else:
                assert as_twin_move(step) in self.moves(state, angelic), step
            state = self.after(state, as_twin_move(step))
        return state

    def _check_exact(self, state, step, angelic):
        active, left = state
        assert not self.one_agent(state)
        assert not (self.two_matching(state) if angelic else self.two_agent(state))
        assert step.divider in self.exact_dividers(state) and len(step.parts) == len(active)
        assert all(self.accepts(step.divider, part) for part in step.parts)
        for j, available in enumerate(left):
            cuts = [x for part in step.parts for item, x in part if item == j]
            assert sum(cuts) <= available and all(x > 0 for x in cuts)
            assert available < 1 or cuts in ([], [1])
        assert as_twin_move(step) in self.matchings(active, step.parts)


def _ordinal(move):
    return move[0], sorted(move[1])
