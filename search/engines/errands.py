"""Moved to `search.tactics`."""

from search.tactics.annealing import lower_hits

__all__ = ["lower_hits"]
