"""Searches that last: planned in units, done by workers, recorded by one coordinator.

See docs/runs.md.
"""
