"""Which unit of work comes next, for each kind of run: a hunt, a sweep or a frontier.

A schedule sees only the reports, in a fixed order, and no clock. So a run repeats from its seed.
"""

HUNT, FRONTIER = "hunt", "frontier"
