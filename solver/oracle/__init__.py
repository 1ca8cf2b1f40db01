"""The exact maximin share of one agent, with a partition that reaches it."""

from solver.oracle.share import Share, maximin_partition, maximin_share, shares, warm_up

__all__ = ["Share", "maximin_partition", "maximin_share", "shares", "warm_up"]
