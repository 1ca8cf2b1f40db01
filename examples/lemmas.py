"""Lemmas about indivisible goods. docs/lemmas.md explains how they are written.

stress prove --lemma examples/lemmas.py:pair_is_safe --agents 3 --items 7 --ordered
stress run --lemma examples/lemmas.py:higher_pair_is_safe --findings 1
stress prove --lemma examples/lemmas.py:balanced_picking_is_ef1 --agents 2 --items 4 \
    --goods indivisible
stress run --lemma examples/lemmas.py:efx_gives_four_sevenths --goods indivisible
"""

import search
import solver


def pair_is_safe(instance):
    """Taking out one agent and the items ranked n and n + 1 lowers no share."""
    n, row = instance.n, sorted(instance.values[0], reverse=True)
    search.assume(instance.m > n)
    rest = row[: n - 1] + row[n + 1 :]
    assert solver.maximin_share(rest, None, n - 1) >= solver.maximin_share(row, None, n)


def higher_pair_is_safe(instance):
    """Taking out one agent and the items ranked n - 1 and n lowers no share.

    This one is false.
    """
    n, row = instance.n, sorted(instance.values[0], reverse=True)
    search.assume(instance.m > n > 1)
    rest = row[: n - 2] + row[n:]
    assert solver.maximin_share(rest, None, n - 1) >= solver.maximin_share(row, None, n)


def balanced_picking_is_ef1(instance):
    """Any picking order in which nobody gets two items ahead is EF1."""
    bundles, left = {i: [] for i in range(instance.n)}, list(range(instance.m))
    while left:
        fewest = min(map(len, bundles.values()))
        i = search.choose(i for i in bundles if len(bundles[i]) == fewest)
        best = max(left, key=lambda j: instance.values[i][j])
        left.remove(best)
        bundles[i].append(best)
    assert search.meets(instance, bundles, "ef1")


def efx_gives_four_sevenths(instance):
    """Every complete EFX allocation gives each agent 4/7 of her maximin share.

    Amanatidis, Birmpas and Markakis (IJCAI 2018) prove it, and that 2/3 is right up to 3 agents.
    """
    allocation = search.any_allocation(instance)
    search.assume(search.meets(instance, allocation, "efx"))
    assert search.meets(instance, allocation, "mms", "4/7")
