"""Moved to `search.corners.rounding`."""

from search.corners.rounding import GAP

__all__ = ["GAP"]
