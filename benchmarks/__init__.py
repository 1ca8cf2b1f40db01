"""Each module measures both sides of a ratio in one run. See docs/performance.md."""
