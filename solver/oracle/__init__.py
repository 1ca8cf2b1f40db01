"""The exact maximin share of one agent, with a partition that reaches it. See docs/oracle.md."""

from solver.oracle.loading import warm_up
from solver.oracle.share import Share, maximin_partition, maximin_share, shares

__all__ = ["Share", "maximin_partition", "maximin_share", "shares", "warm_up"]
