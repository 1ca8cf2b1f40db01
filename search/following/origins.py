"""Moved to `search.tracing.origins`."""

from search.tracing.origins import OURS, is_own, is_plumbing, package_of, place

__all__ = ["OURS", "is_own", "is_plumbing", "package_of", "place"]
