"""The mutations: small random changes to the values, flags, order, size and choices of a candidate.

They work at any scale, on small integers as on the fine grid of a corner. To add one, write a
function of a `Draft` and give it odds in `_odds`.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from search.tactics.dice import Dice
from strategies.candidate import MAX_VALUE, Candidate
from strategies.space import Space

_AT_ONCE = (1, 1, 2, 3)
"""How many mutations make one child."""
_AMOUNTS, _NOISE = (-1.8, -0.5), (-4, -2)
"""The ranges of a change to one value and of the noise on all, in shares, as powers of 10."""
_DUST = 1 / 2000
"""An item worth less than this much of a share, to everyone, is of no use to a corner."""
_ALIKE = 1 / 100
"""Values this close, in shares, are taken for copies of each other."""


class Draft:
    """A candidate that is being changed, around agent `i` and items `j` and `k`.

    With `tied`, the agents who have her values, her `kin`, change with her.
    """

    def __init__(self, parent: Candidate, space: Space, dice: Dice, tied: bool) -> None:
        self.space, self.dice, self.tied = space, dice, tied or space.identical
        self.values = parent.values.astype(float)
        self.flags, self.parts = parent.divisible.copy(), parent.partitions.copy()
        self.choices = parent.choices
        self.own_flags = space.goods == "subjective" and not space.identical

    def focus(self, agent: int | None = None) -> None:
        self.n, self.m = self.values.shape
        self.j, self.k = self.dice.randrange(self.m), self.dice.randrange(self.m)
        self.i = self.dice.randrange(self.n) if agent is None else min(agent, self.n - 1)
        self.row = self.values[self.i]
        self.share = float(self.row.sum()) / self.n or 1.0
        self.kin: Any = (self.values == self.row).all(axis=1) if self.tied else self.i

    def rows(self) -> Any:
        """Her kin, or now and then everyone."""
        return slice(None) if self.dice.sometimes() else self.kin

    def amount(self) -> float:
        return max(1, round(self.share * 10 ** self.dice.uniform(*_AMOUNTS)))

    def alike(self) -> list[int]:
        """The items that she values about as she does item `j`."""
        near = np.abs(self.row - self.row[self.j]) < _ALIKE * self.share
        return [int(e) for e in near.nonzero()[0]]

    def part(self) -> list[int]:
        """The items in the part of her partition that holds item `j`."""
        parts = self.parts[self.i].tolist()
        return [e for e, part in enumerate(parts) if part == parts[self.j]]

    def mate(self) -> int:
        """Another item of that part. Moving value between the two leaves her share as it is."""
        return self.dice.choice([e for e in self.part() if e != self.j] or [self.k])

    def take_items(self, items: Sequence[int]) -> None:
        """Keep these items, in this order. One that is listed twice is copied."""
        self.values, self.flags = self.values[:, items], self.flags[:, items]
        self.parts = self.parts[:, items]

    def take_agents(self, agents: Sequence[int]) -> None:
        self.values, self.flags = self.values[agents], self.flags[agents]
        self.parts = self.parts[agents]

    def without(self, items: Sequence[int]) -> list[int]:
        return [e for e in range(self.values.shape[1]) if e not in items]

    def fits(self, agents: int = 0, items: int = 0) -> bool:
        """Whether it stays in the space with so many more."""
        return self.space.holds_size(self.n + agents, self.m + items)

    def candidate(self) -> Candidate:
        values = np.rint(self.values.clip(0, MAX_VALUE)).astype(np.int64)
        if allowed := self.space.values:
            values = np.array(allowed)[np.abs(values[..., None] - np.array(allowed)).argmin(axis=2)]
        return Candidate(values, self.flags, self.parts, self.choices, verbatim=True)


# Values


def nudge(d: Draft) -> None:
    """Raise or lower one item, or all that are like it."""
    rows, amount = d.rows(), d.amount() * d.dice.choice((-1, 1))
    for j in d.alike() if d.dice.sometimes() else [d.j]:
        d.values[rows, j] = np.maximum(d.values[rows, j] + amount, 0)


def shift(d: Draft) -> None:
    """Move value from one item to another."""
    rows, k = d.rows(), d.mate()
    moved = np.minimum(d.values[rows, k], d.amount())
    d.values[rows, k] -= moved
    d.values[rows, d.j] += moved


def stir(d: Draft) -> None:
    """Move every value a little."""
    spread = d.amount() / 3
    d.values[d.kin] = np.maximum(d.row + [d.dice.gauss(0, spread) for _ in range(d.m)], 0)


def copy_value(d: Draft) -> None:
    rows = d.rows()
    d.values[rows, d.j] = d.values[rows, d.k]


def extreme(d: Draft) -> None:
    """Make an item worthless, or far larger or smaller."""
    d.values[d.rows(), d.j] *= d.dice.choice((0, 0, 0, 0.1, 3, 10, 1000))


def narrow(d: Draft) -> None:
    """She values only her best few items, or none. Often that is too few for her to have a share,
    which is a case apart in most proofs and most code."""
    kept = d.dice.randrange(d.n if d.dice.mostly() else d.m)
    worthless = d.row.argsort(kind="stable")[: max(0, d.m - kept)]
    d.values[slice(None) if d.space.identical else d.i, worthless] = 0


def listed_value(d: Draft) -> None:
    d.values[d.rows(), d.j] = d.dice.choice(d.space.values)


def coarsen(d: Draft) -> None:
    """Round to small integers, among which ties are common; or make room between such."""
    grid = d.dice.randint(2, 4 * d.m) if d.dice.mostly() else 2 * d.values.max()
    d.values = np.rint(d.values * grid / d.values.max(axis=1, keepdims=True).clip(1))


def exchange(d: Draft) -> None:
    """Two items change parts, or one moves. Both parts are then scaled to what they were worth."""
    row, parts = d.row.copy(), d.parts[d.i].copy()
    one, other = parts[d.j], parts[d.k]
    worths = {part: row[parts == part].sum() for part in (one, other)}
    parts[d.j] = other
    if d.dice.mostly() or one not in parts:
        parts[d.k] = one
    for part, worth in worths.items():
        row[parts == part] *= worth / (row[parts == part].sum() or 1)
    d.values[d.kin], d.parts[d.kin] = row, parts


def recut(d: Draft) -> None:
    """Cut one part anew: at random, or in the proportions of other items."""
    row, part = d.row.copy(), d.part()
    if d.dice.half():
        cuts = np.array([row[d.dice.randrange(d.m)] + 1 for _ in part])
    else:
        cuts = np.array([d.dice.uniform(0.3, 1) for _ in part])
    row[part] = row[part].sum() * cuts / cuts.sum()
    d.values[d.kin] = row


# Flags, agents, order and choices


def flip_flag(d: Draft) -> None:
    """Set or clear a flag, or move it to another item."""
    hers = d.flags[d.i].nonzero()[0].tolist()
    d.j = d.dice.choice(hers) if hers and d.dice.sometimes() else d.j
    together = not d.own_flags or (
        d.dice.half() if (d.flags == d.flags[0]).all() else d.dice.seldom()
    )
    rows, flag = slice(None) if together else d.i, not d.flags[d.i, d.j]
    if d.dice.sometimes():
        d.flags[rows, d.k] = d.flags[rows, d.j]
    d.flags[rows, d.alike() if d.dice.sometimes() else d.j] = flag


def copy_agent(d: Draft) -> None:
    """Another agent, or all of them, take her values; and often her flags, or some like them."""
    with_flags = d.own_flags and d.dice.half()
    apart = with_flags and d.dice.half()
    for a in range(d.n) if d.dice.half() else [d.dice.randrange(d.n)]:
        d.values[a], d.parts[a] = d.row, d.parts[d.i]
        if with_flags and a != d.i:
            d.flags[a] = d.flags[d.i]
            if apart:
                _move_flags(d, a)


def _move_flags(d: Draft, a: int) -> None:
    """Each flag of agent `a` goes to a like item that nobody divides. Her share stays."""
    for j in d.flags[a].nonzero()[0]:
        free = np.flatnonzero(~d.flags.any(axis=0))
        if len(free):
            k = free[np.abs(d.values[a, free] - d.values[a, j]).argmin()]
            d.flags[a, j], d.flags[a, k] = False, True
            d.parts[a, j], d.parts[a, k] = d.parts[a, k], d.parts[a, j]


def swap_views(d: Draft) -> None:
    """She alone exchanges her views of two items. No share moves."""
    for table in (d.values, d.parts, d.flags)[: 2 + d.own_flags]:
        table[d.i, d.j], table[d.i, d.k] = table[d.i, d.k], table[d.i, d.j]


def reorder(d: Draft) -> None:
    """Two items or two agents change places, which moves only the ties."""
    if d.space.identical or d.dice.half():
        d.take_items(_swapped(d.m, d.j, d.k))
    else:
        d.take_agents(_swapped(d.n, d.i, d.dice.randrange(d.n)))


def _swapped(count: int, a: int, b: int) -> list[int]:
    order = list(range(count))
    order[a], order[b] = b, a
    return order


def choose_again(d: Draft) -> None:
    """Take an early option at one choice, or leave it and all after it open."""
    at, option = d.dice.randrange(len(d.choices) + 1), d.dice.choice((0, 1, 1, 2, 3, 5))
    later = d.choices[at + 1 :] if d.dice.half() else ()
    d.choices = d.choices[: at or 1] if d.dice.sometimes() else (*d.choices[:at], option, *later)


def sort_rows(d: Draft) -> None:
    """Each agent's values in order, most often falling, which moves no share."""
    order = np.argsort(-d.values if d.dice.mostly() else d.values, axis=1, kind="stable")
    d.values, d.parts = (np.take_along_axis(table, order, 1) for table in (d.values, d.parts))
    d.flags = np.take_along_axis(d.flags, order if d.own_flags else order[:1], 1)


# Size


def split(d: Draft) -> None:
    """Cut an item in two, or just add one. If there is no room, the least item goes."""
    gone = [] if d.fits(items=1) else [int(d.row.argmin())]
    if d.j not in gone:
        items = sorted([*d.without(gone), d.j])
        d.take_items(items)
        new, part = items.index(d.j), d.dice.uniform(0.1, 0.5)
        d.values[:, new] *= part
        d.values[:, new + 1] *= 1 if d.dice.sometimes() else 1 - part


def crumble(d: Draft) -> None:
    """Break a bit off all like items, or off the largest of each part. Parts that are alike bind
    a linear program together, so that a change to just one of them gains nothing."""
    items = d.alike()
    if d.dice.sometimes():
        largest = {d.parts[d.i, e]: int(e) for e in d.row.argsort(kind="stable")}
        items = sorted(largest.values(), key=lambda e: -d.row[e])
    items = items[: max(0, d.space.item_range(d.n)[1] - d.m)]
    d.take_items([*range(d.m), *items])
    d.values[:, d.m :] *= d.dice.choice((0.02, 0.02, 0.1, 0.3, 0.5))
    d.values[:, items] -= d.values[:, d.m :]


def merge(d: Draft) -> None:
    """An item, often the least, joins another."""
    if d.m > max(1, d.space.item_range(d.n)[0]):
        d.j = int(d.row.argmin()) if d.dice.half() else d.j
        d.values[:, d.mate()] += d.values[:, d.j]
        d.take_items(d.without([d.j]))


def copy_part(d: Draft) -> None:
    """One part of her partition, often one with few items, gives way to a copy of another."""
    parts, copied = d.parts[d.i].tolist(), d.part()
    part = min(d.dice.choices(range(d.n), k=d.dice.choice((1, d.n))), key=parts.count)
    old = [e for e, other in enumerate(parts) if other == part]
    if d.fits(items=len(copied) - len(old)):
        d.take_items(d.without(old) + copied)
        d.parts[:, -len(copied) :] = part


def grow(d: Draft) -> None:
    """One agent more, or a few, or everyone twice."""
    if d.dice.sometimes() and d.fits(d.n, d.m):
        _double(d)
        return
    for _ in range(d.dice.choice((1, 1, 1, 2, 2, 3))):
        _add_agent(d)
        j = d.j
        d.focus(d.i)
        d.j = d.j if d.dice.half() else j


def _double(d: Draft) -> None:
    """Where flags differ, her double often has hers on the doubles of the items alone."""
    apart = not (d.flags == d.flags[0]).all() and d.dice.mostly()
    d.take_agents([*range(d.n)] * 2)
    d.take_items([*range(d.m)] * 2)
    d.parts[:, d.m :] += d.n
    if apart:
        d.flags[: d.n, d.m :] = d.flags[d.n :, : d.m] = False


def _add_agent(d: Draft) -> None:
    """One like her, and copies of one part of her partition, or of some items."""
    copied = d.part()
    if d.dice.sometimes():
        copied = d.dice.choices(range(d.m), k=d.dice.choice((1, 2, 2, 3, 3)))
    if d.fits(1, len(copied)):
        apart = d.own_flags and (d.flags.sum(axis=0) == 1).sum() >= d.n and d.dice.usually()
        d.take_items([*range(d.m), *copied])
        d.take_agents(sorted([*range(d.n), d.i]))
        d.parts[:, d.m :] = d.n
        if apart:  # each agent had items that only she divides, and so shall the new one
            d.flags[:, d.m :] = False
            _move_flags(d, d.i)


def drop_agent(d: Draft) -> None:
    """She leaves with one part of her partition."""
    gone, part = d.part(), d.parts[d.i, d.j]
    if d.fits(-1, -len(gone)):
        d.take_items(d.without(gone))
        d.take_agents([a for a in range(d.n) if a != d.i])
        d.parts = np.minimum(d.parts - (d.parts > part), d.n - 2)


def _drop_dust(d: Draft) -> None:
    n, m = d.values.shape
    dust = (d.values * n < _DUST * d.values.sum(axis=1, keepdims=True)).all(axis=0).nonzero()[0]
    if len(dust):
        d.take_items(d.without(dust[: max(0, m - max(1, d.space.item_range(n)[0]))].tolist()))


def _add_noise(d: Draft) -> None:
    """Ties that hold only by chance would pin a linear program down."""
    size, rows = 10 ** d.dice.uniform(*_NOISE) / len(d.values), d.values.tolist()
    noisy: list[list[float]] = []
    for i, row in enumerate(rows):
        first, spread = rows.index(row) if d.tied else i, size * sum(row)
        if 2 * row.count(0) > len(row):  # but so many zeros are no chance
            spread = 0
        noisy += noisy[first : first + 1] or [[v + spread * (d.dice.random() - 0.5) for v in row]]
    d.values = np.array(noisy)


Mutation = Callable[[Draft], None]


def _odds(space: Space, chooses: bool, for_corners: bool) -> dict[Mutation, float]:
    resizes = space.agents[0] < space.agents[1]
    return {
        nudge: 3,
        shift: 3,
        stir: 2 if for_corners else 0.5,
        copy_value: 1 if for_corners else 3,
        extreme: 0.2 if for_corners else 2,
        narrow: 0.3,
        listed_value: 15 * bool(space.values),
        coarsen: 1 * (not for_corners),
        exchange: 2,
        recut: 2,
        flip_flag: 5 * (space.goods != "indivisible"),
        copy_agent: 1.5 * (not space.identical),
        swap_views: (1.5 if for_corners else 4) * (not space.identical),
        reorder: 0.5 if for_corners else 1.5,
        choose_again: (1.5 if for_corners else 5) * chooses,
        split: 1,
        crumble: 2.5 if for_corners else 0.5,
        merge: 1,
        copy_part: 1.5,
        grow: 1 * resizes,
        drop_agent: 0.4 * resizes,
    }


class Mutator:
    """Makes children that stay in `space`. Those `for_corners` will meet a linear program next."""

    def __init__(self, dice: Dice, space: Space, for_corners: bool) -> None:
        self.dice, self.space, self.for_corners = dice, space, for_corners
        tables = [_odds(space, chooses, for_corners) for chooses in (False, True)]
        self._tables = [(list(table), list(accumulate(table.values()))) for table in tables]

    def child(
        self, parent: Candidate, tied: bool, first: Mutation | None = None, agent: int | None = None
    ) -> Candidate:
        """`first` replaces the first mutation. Given an `agent`, half of the mutations are hers,
        and there is no noise, which would lift some value over the threshold where it sits."""
        dice, (table, sums) = self.dice, self._tables[bool(parent.choices)]
        mutations = dice.choices(table, cum_weights=sums, k=dice.choice(_AT_ONCE))
        draft = Draft(parent, self.space, dice, tied)
        if self.for_corners and dice.usually():
            _drop_dust(draft)
        for mutation in [first, *mutations[1:]] if first else mutations:
            draft.focus(agent if dice.half() else None)
            mutation(draft)
        if self.for_corners and (dice.usually() if agent is None else dice.seldom()):
            _add_noise(draft)
        return draft.candidate()

    def applied(self, mutation: Mutation, parent: Candidate) -> Candidate:
        draft = Draft(parent, self.space, self.dice, tied=True)
        draft.focus()
        mutation(draft)
        return draft.candidate()
