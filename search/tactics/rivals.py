"""Rivals: agents whose values are made to measure, so that they want the same few bundles.

A variant's own step can only do harm if those who stay wanted what it gave away, and random values
seldom bring that about. So the first agent's values shape the bundles, and the others covet them.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from search.subjects.subject import UNIT
from search.tactics.dice import Dice
from search.tracing.shares import Row
from strategies.candidate import Candidate
from strategies.space import Space

Bundle = Sequence[int]
_DEALS = 4
_BELOW_RHO = 0.995
"""No item or spurned bundle is worth more than this much of rho, so that it serves nobody."""


class Deal(NamedTuple):
    """Her values and her partition, and what each part still lacks of a share."""

    row: list[float]
    parts: list[int]
    lack: list[float]


def with_rivals(
    dice: Dice,
    space: Space,
    rho: float,
    parent: Candidate,
    bundles: Sequence[Bundle],
    few: bool,
) -> Candidate:
    """All agents but the first, or a `few`, get new values. Large bundles are wanted most."""
    n, m = parent.size
    values, flags, parts = parent.values.copy(), parent.divisible.copy(), parent.partitions.copy()
    ranked = sorted(bundles, key=lambda bundle: -len(bundle) * dice.uniform(0.3, 1))
    coveted = dice.randint(1, max(1, len(bundles) - 2))
    rivals = dice.sample(range(1, n), min(dice.randint(1, 2), n - 1)) if few else range(1, n)
    dissent, view = dice.choice((0, 0.6, 1)), None
    for i in rivals:
        if view is None or dice.random() < dissent:
            wanted = dice.sample(ranked[:coveted], dice.choice((coveted, dice.randint(1, coveted))))
            spurned = [bundle for bundle in ranked if bundle not in wanted]
            view = _rival(dice, n, m, wanted, spurned, _BELOW_RHO * rho)
        values[i], parts[i] = view
        flags[i] &= space.goods != "subjective"
    return Candidate(values, flags, parts, parent.choices)


def _rival(
    dice: Dice,
    n: int,
    m: int,
    wanted: Sequence[Bundle],
    spurned: Sequence[Bundle],
    cap: float,
) -> tuple[Row, Row]:
    """Values of at most `cap` shares, and a partition into parts of one share, as far as it goes.

    Value goes to the `wanted` bundles first, and then to the items in no bundle. A `spurned` bundle
    passes `cap` only where a part could not be filled otherwise.
    """
    first = sorted({j for bundle in wanted for j in bundle})
    free = sorted(set(range(m)).difference(first, *spurned))
    groups: list[Bundle] = [[j] for items in (first, free) for j in dice.sample(items, len(items))]
    groups += dice.sample(spurned, len(spurned))
    group_of = {j: g for g, group in enumerate(groups) for j in group}
    deals = (_deal(dice, n, group_of, cap) for _ in range(_DEALS))
    row, parts, lack = min(deals, key=lambda deal: sum(deal.lack))
    for j in group_of:
        more = min(cap - row[j], lack[parts[j]])
        row[j] += more
        lack[parts[j]] -= more
    return tuple(int(v * UNIT) for v in row), tuple(parts)


def _deal(dice: Dice, n: int, group_of: dict[int, int], cap: float) -> Deal:
    """Items go round the parts in order, and take all that their part and their group allow."""
    m = len(group_of)
    deal, room = Deal([0.0] * m, [0] * m, [1.0] * n), dict.fromkeys(group_of.values(), cap)
    turns = [part for _ in range(0, m, n) for part in dice.sample(range(n), n)]
    for (j, group), part in zip(group_of.items(), turns, strict=False):
        deal.row[j], deal.parts[j] = min(room[group], deal.lack[part]), part
        room[group] -= deal.row[j]
        deal.lack[part] -= deal.row[j]
    return deal
