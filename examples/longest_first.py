"""Greedy partitioning for identical agents. Its worst ratio is (3n - 1) / (4n - 2).

stress run --rho 1 --algorithm examples/longest_first.py:longest_first \
    --goods indivisible --identical --agents 3
"""


def longest_first(instance, rho):
    """The items go out by falling value, each to the agent who has least so far."""
    values = instance.values[0]
    bundles = {i: [] for i in range(instance.n)}
    loads = [0] * instance.n
    for j in sorted(range(instance.m), key=lambda j: -values[j]):
        poorest = loads.index(min(loads))
        bundles[poorest].append(j)
        loads[poorest] += values[j]
    return bundles
