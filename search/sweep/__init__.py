"""Exhaustive sweeps: a verdict on every instance of a finite class. See docs/commands.md."""
