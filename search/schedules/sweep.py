"""A sweep: the chunks of each class in turn, until none is left."""

from __future__ import annotations

import random
from collections.abc import Collection

from search.plan import SWEEP
from search.schedules.hunt import Schedule, Unit
from search.sweep.classes import chunk_count


class SweepSchedule(Schedule):
    def next_unit(
        self, pending: Collection[Unit], rng: random.Random, trials_left: int | None
    ) -> Unit | None:
        for place, (search, account) in enumerate(zip(self.searches, self.accounts, strict=True)):
            if account.units < chunk_count(search):
                return {"kind": SWEEP, "search": place, "chunk": account.units}
        return None
