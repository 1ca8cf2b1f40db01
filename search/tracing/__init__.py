"""Watching a user's code run: its comparisons, its lines and its choices."""
