"""A hunt: searches share the work by weight, and each hit that is news gets shrunk."""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

from search.claims import claim_named
from search.finding import Finding, is_slow, size_of
from search.plan import ENGINES, Search
from search.schedules.account import Account

Unit = dict[str, Any]
Report = dict[str, Any]
SEARCH, SHRINK = "search", "shrink"

_FIRST_WINDOW, _WIDEST_WINDOW = 6, 512
_BEHIND_SHRINKS = 12
"""More units while a shrink is under way: it is slow, and holds up those that come after it."""
_FREE_FINDINGS = 4
"""Until a search has this many findings of a kind, a hit need not beat them to be kept."""
_SMALL, _TRIES = 16, 3
"""A finding with more values than this is shrunk again, up to so many times in all."""
_FIRST_CALLS = 100
"""A user's code may be slow, so its units start with so many trials, and then double."""


class Schedule:
    """`pending` are always the units that are planned and not yet entered."""

    widening = 12
    """The window grows by one for so many units."""

    def __init__(self, searches: Sequence[Search], accounts: Sequence[Account]) -> None:
        self.searches, self.accounts = searches, accounts

    def window(self, planned: int, pending: Collection[Unit]) -> int:
        """How far to plan ahead. It starts narrow, so that early units can build on each other."""
        extra = _BEHIND_SHRINKS * any(unit["kind"] == SHRINK for unit in pending)
        return extra + min(_WIDEST_WINDOW, _FIRST_WINDOW + planned // self.widening)

    def next_unit(
        self, pending: Collection[Unit], rng: random.Random, trials_left: int | None
    ) -> Unit | None:
        place = self._neediest(pending)
        if not (trials := self.trials(place, trials_left)):
            return None
        account = self.accounts[place]
        return {
            "kind": SEARCH,
            "search": place,
            "trials": trials,
            "eager": not account.records,  # so that the first finding is not kept waiting
            **account.archive.briefing(rng),
        }

    def trials(self, place: int, left: int | None) -> int:
        """Towards the end of a count, units get smaller, so that all workers have some."""
        search = self.searches[place]
        trials = ENGINES[search.engine][1]
        if claim_named(search.question.claim).own_code:
            trials = min(trials, _FIRST_CALLS * 2 ** min(self.accounts[place].units, 20))
        return (
            trials if left is None else max(0, min(trials, left, max(left // 8, trials // 100, 50)))
        )

    def _neediest(self, pending: Collection[Unit]) -> int:
        """The search that has had least counted work for its weight, with what is under way."""
        waiting = Counter(unit["search"] for unit in pending if unit["kind"] == SEARCH)

        def had(place: int) -> tuple[float, int]:
            account = self.accounts[place]
            done = account.units - waiting[place]
            each = account.counts["work"] / done if done else 1e6
            return each * account.units / self.searches[place].weight, place

        return min(range(len(self.accounts)), key=had)

    def hits(self, unit: Unit, report: Report) -> list[Finding]:
        """Those of a report that may be worth storing."""
        return list(report["findings"])

    def shrinks_for(self, hit: Finding, place: int, pending: Collection[Unit]) -> list[bool] | None:
        """The `keep_ratio` of each shrink that a hit deserves; `None` for a mere near-twin."""
        merit = self.accounts[place].merit(hit)
        busy = any(unit["kind"] == SHRINK and unit["search"] == place for unit in pending)
        second_try = merit.rank < _FREE_FINDINGS and not busy
        return [False] * (merit.smallest or second_try) + [True] * merit.worst or None

    def deserves_another_try(self, shrink: Unit, result: Finding) -> bool:
        """A user's code gets little work for each shrink, and luck decides at the smaller sizes."""
        n, m = size_of(result)
        wanted = claim_named(result["claim"]).own_code and not is_slow(result)
        for_size = not shrink["keep_ratio"] and "agents" not in shrink
        return wanted and for_size and n * m > _SMALL and shrink.get("tries", 1) < _TRIES
