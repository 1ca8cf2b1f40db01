"""Claims that came up in proving the exact guarantee (docs/theory/), true ones and false ones.

stress run --lemma examples/lone_divider_lemmas.py:shares_stay --rho 2/3 --agents 2-4

Every share is 1, and 0 < rho <= 2/3. Of the n agents, k are still active. To one of them the pieces
are worth W. Of the free items that she cannot divide, r went in one-agent steps and s as the shared
item of a two-agent step; d is n - k - r. A state is quiet if it has no one-agent step.

    (A)  (d + 1)(2 - 3 rho) < s (1 - rho)
    (B)  s (2 - 3 rho) + rho < k (2 rho - 1)

`python -m benchmarks lemmas` has the rho and the sizes for each, and tests them all.
"""

from collections import Counter
from fractions import Fraction

import search
import solver

HALF = Fraction(1, 2)


def lost_whole(now, i):
    """Whether the last move's own item was free, and indivisible for agent i."""
    item = now.move and now.move.item
    return item is not None and now.before.left[item] == 1 and not now.divides(i, item)


def views(instance, rho):
    """Each state of a run, with each agent who is active in it, and her d and s."""
    r, s = Counter(), Counter()
    for now in search.walk(instance, rho):
        for i in now.active:
            if lost_whole(now, i):
                (r if now.move.kind == "one-agent" else s)[i] += 1
            yield now, i, now.n - now.k - r[i], s[i]


def loss_is_bounded(instance, rho):
    """In a step in which q agents leave, W falls by at most q rho, plus an item lost whole."""
    for now, i, _, _ in views(instance, rho):
        if now.move:
            z = now.value(i, now.move.item) if lost_whole(now, i) else 0
            assert now.before.total(i) - now.total(i) <= len(now.move.leavers) * rho + z


def pair_costs_little(instance, rho):
    """Within the guarantee, a two-agent step lowers W by at most 2(2 - 2 rho). False."""
    search.assume(rho <= solver.guarantee(instance.n))
    for now, i, _, _ in views(instance, rho):
        if now.move and now.move.kind == "two-agent":
            assert now.before.total(i) - now.total(i) <= 2 * (2 - 2 * rho)


def enough_is_left(instance, rho):
    """In every reachable state, W >= k + d(1 - rho) - s rho >= k."""
    for now, i, d, s in views(instance, rho):
        assert now.total(i) >= now.k + d * (1 - rho) - s * rho >= now.k


def shares_stay(instance, rho):
    """Within the guarantee, her share of the pieces among k agents is always at least 1. False."""
    search.assume(rho <= solver.guarantee(instance.n))
    for now, i, _, _ in views(instance, rho):
        assert now.share(i) >= 1


def large_items_add_value(instance):
    """If c indivisible items are worth x or more, 1/2 <= x <= 1, then W >= n + (c - n)(2x - 1)."""
    n, row, divides = instance.n, instance.values[0], instance.divisible[0]
    share = solver.maximin_share(row, divides, n)
    search.assume(share > 0)
    whole = [v for v, divisible in zip(row, divides, strict=True) if not divisible]
    x = min(share, search.choose([*whole, share / 2]))  # between these, the bound is linear in x
    search.assume(x >= share / 2)
    c = sum(v >= x for v in whole)
    assert sum(row) >= n * share + (c - n) * (2 * x - share)


def small_items_need_no_cuts(instance, rho):
    """If every item is below rho <= 3/5, whole items make n acceptable parts. False."""
    n, row = instance.n, instance.values[0]
    share = solver.maximin_share(row, instance.divisible[0], n)
    search.assume(rho <= Fraction(3, 5))
    search.assume(max(row) < rho * share)
    assert solver.maximin_share(row, None, n) >= rho * share


def few_heavy_pairs(instance, rho):
    """With no one-agent or two-agent step and fewer than 2k large indivisible items,
    lemma-2 makes at most d - s pairs worth more than 1. False."""
    now, i, d, s = search.choose([view for view in views(instance, rho) if view[0].quiet])
    large = {j for j, worth in now.pieces(i).items() if worth > 1 - rho and not now.divides(i, j)}
    search.assume(len(large) < 2 * now.k and not now.applies("two-agent"))
    parts = now.partition(i, "lemma-2").parts
    pairs = [[part[j] for j in part if j in large] for part in parts]
    assert sum(len(pair) == 2 and sum(pair) > 1 for pair in pairs) <= d - s


def lemma_3_allows_three(instance, rho, allowed=3):
    """With pieces below rho, a total of k or more and three above 1/2 at most, lemma-3 succeeds."""
    total = instance.n * search.choose([1, Fraction(21, 20), Fraction(6, 5)])
    search.assume(sum(instance.values[0]) > 0)
    now = solver.Position(instance, rho, shares=[sum(instance.values[0]) / total] * instance.n)
    worths = list(now.pieces(0).values())
    search.assume(worths[0] < rho)
    search.assume(len(worths) <= allowed or worths[allowed] <= HALF)
    assert min(now.partition(0, "lemma-3").worths) >= rho


def lemma_3_allows_four(instance, rho):
    """As `lemma_3_allows_three`, with four pieces above 1/2. False."""
    lemma_3_allows_three(instance, rho, allowed=4)


def failure_needs_both(instance, rho):
    """If lemma-2 fails in a quiet state with one large divisible piece at most, (A) and (B) hold.

    The hypothesis needs a rho above the guarantee, and so five agents or more.
    """
    cases = []
    for now, i, d, s in views(instance, rho):
        cuttable = [worth for j, worth in now.pieces(i).items() if now.divides(i, j)]
        if sum(worth > 1 - rho for worth in cuttable) <= 1 and now.quiet:
            cases.append((min(now.partition(i, "lemma-2").worths), now.k, d, s))
    search.assume(any(poorest < rho for poorest, *_ in cases))
    for poorest, k, d, s in cases:
        if poorest < rho:
            assert (d + 1) * (2 - 3 * rho) < s * (1 - rho)
            assert s * (2 - 3 * rho) + rho < k * (2 * rho - 1)


def a_never_holds(instance, rho):
    """Within the guarantee, (A) holds in no reachable state. False."""
    search.assume(rho <= solver.guarantee(instance.n))
    for _, _, d, s in views(instance, rho):
        assert not (d + 1) * (2 - 3 * rho) < s * (1 - rho)


def b_never_holds(instance, rho):
    """Within the guarantee, (B) holds in no reachable state. False."""
    search.assume(rho <= solver.guarantee(instance.n))
    for now, _, _, s in views(instance, rho):
        assert not s * (2 - 3 * rho) + rho < now.k * (2 * rho - 1)


def special_pieces_serve(instance, rho):
    """In a quiet state where all have three pieces above 1/2 and two divisible special ones,
    a two-agent step or the 2-matching applies."""
    search.assume(instance.m >= 3 and all(sum(row) > 0 for row in instance.values))
    total = instance.n * search.choose([1, Fraction(6, 5), Fraction(3, 2)])
    now = solver.Position(instance, rho, shares=[sum(row) / total for row in instance.values])
    for i in now.active:
        worths = [*now.pieces(i).values(), 0, 0]
        search.assume(worths[0] < rho)
        search.assume(worths[2] > HALF)
        search.assume(sum(now.divides(i, j) for j in now.special(i)) >= 2)
    assert now.applies("two-agent") or now.applies("two-matching")
