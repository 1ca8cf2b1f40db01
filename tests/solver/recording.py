"""Instances on the search's recording numbers, which are floats that note each comparison."""

from search.tracing.numbers import Recorder
from solver import Instance, shares


def recorded(instance):
    n, m = instance.n, instance.m
    point = [*sum(instance.values, ()), *shares(instance)]
    flat = Recorder(point, [1] * len(point)).unknowns
    rows = [flat[i * m : (i + 1) * m] for i in range(n)]
    return Instance.unchecked(rows, instance.divisible, flat[n * m :])
