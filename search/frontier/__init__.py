"""For each number of agents, the lowest rho with a certified stuck run. See docs/results.md."""
