"""Ways to make the next candidate. `search.engines.guided` has their table."""
