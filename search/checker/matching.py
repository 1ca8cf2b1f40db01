"""Bipartite matchings. `edges[a]` lists the right-hand vertices that `a` accepts."""

from __future__ import annotations

from collections.abc import Sequence

from .verdict import Meter


def maximum_matching(edges: Sequence[Sequence[int]], meter: Meter) -> dict[int, int]:
    """The partner of each matched right-hand vertex, by breadth-first augmenting paths."""
    owner: dict[int, int] = {}
    held: dict[int, int] = {}
    for start in range(len(edges)):
        reached_from: dict[int, int] = {}
        queue, end = [start], None
        for a in queue:
            meter.spend(1 + len(edges[a]) // 4)
            new = [b for b in edges[a] if b not in reached_from]
            reached_from.update(dict.fromkeys(new, a))
            end = next((b for b in new if b not in owner), None)
            if end is not None:
                break
            queue += [owner[b] for b in new]
        while end is not None:
            a = owner[end] = reached_from[end]
            held[a], end = end, held.get(a)
    return owner


def envy_free_core(edges: Sequence[Sequence[int]], meter: Meter) -> tuple[list[int], list[int]]:
    """The agents that every maximum envy-free matching serves, and the parts that it may use.

    Start from a maximum matching. An unmatched agent stays, so no part that she accepts may be
    taken, so its owner stays too, and so on (Aigner-Horev and Segal-Halevi's decomposition).
    """
    owner = maximum_matching(edges, meter)
    staying = sorted(set(range(len(edges))) - set(owner.values()))
    envied: set[int] = set()
    for a in staying:
        staying += [owner[b] for b in edges[a] if b not in envied]
        envied.update(edges[a])
    leaving = sorted(set(range(len(edges))) - set(staying))
    return leaving, sorted({b for a in leaving for b in edges[a]} - envied)
