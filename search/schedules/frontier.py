"""A frontier: one search for each number of agents, which take turns at lowering their rho.

An account's `row` has its `best` finding, and one of the `others` for each failure that has nothing
to do with rho, such as a crash. `stale` counts the units since the best one came, `tidied` says
whether that has been shrunk, and `carried` names the last finding that came from another row.
"""

from __future__ import annotations

import random
from collections.abc import Collection
from fractions import Fraction

from search.finding import Finding, failure_of, instance_of, name_of, simplicity, size_of, stamp
from search.frontier.limits import limit_of
from search.schedules.hunt import SHRINK, Report, Schedule, Unit

DESCEND = "descend"
_NEIGHBOURS = 4
"""A unit may start from the findings of rows that are at most so far away."""
_SETTLED = 2
"""Units without a gain, after which a row's finding is worth shrinking."""
_REFUTATIONS = "assertion", "false"
"""A lemma that fails so at every rho has the limit 0. Any other such failure takes no row."""


def row_limit(finding: Finding) -> Fraction:
    return Fraction(0) if finding.get("any_rho") else limit_of(finding)


def _standing(finding: Finding) -> tuple[Fraction, tuple[int, ...]]:
    return row_limit(finding), simplicity(instance_of(finding))


class FrontierSchedule(Schedule):
    widening = 30  # a unit that is planned far ahead aims at a limit that has fallen since

    def window(self, planned: int, pending: Collection[Unit]) -> int:
        return super().window(planned, ())

    def next_unit(
        self, pending: Collection[Unit], rng: random.Random, trials_left: int | None
    ) -> Unit | None:
        places = range(len(self.accounts))
        if chore := next(filter(None, map(self._chore, places)), None):
            return chore
        place = min(places, key=lambda place: self.accounts[place].units)
        if not (trials := self.trials(place, trials_left)):
            return None
        before = self.accounts[place - 1].archive if place else None
        briefing = self.accounts[place].archive.briefing(rng, before)
        return {**self._descent(place, carry=False), "trials": trials, **briefing}

    def _chore(self, place: int) -> Unit | None:
        """To carry over the finding of a row that does better with fewer agents, or to shrink."""
        row, leader = self.accounts[place].row, self._leader(place)
        best = row.get("best")
        behind = leader and (not best or row_limit(leader) < row_limit(best))
        if leader and behind and row.get("carried") != name_of(leader):
            row["carried"] = name_of(leader)
            return self._descent(place, carry=True)
        if best and row["stale"] >= _SETTLED * bool(row_limit(best)) and not row["tidied"]:
            row["tidied"], keep = True, {"keep_ratio": False, "agents": size_of(best)[0]}
            return {"kind": SHRINK, "search": place, "finding": best, **keep}
        return None

    def _descent(self, place: int, carry: bool) -> Unit:
        leader = self._leader(place)
        bests = [(k, account.row.get("best")) for k, account in enumerate(self.accounts)]
        known = [f for k, f in bests if f and (abs(k - place) <= _NEIGHBOURS or f is leader)]
        return {"kind": DESCEND, "search": place, "known": known, "carry": carry}

    def _leader(self, place: int) -> Finding | None:
        """The best finding with fewer agents."""
        bests = filter(None, (account.row.get("best") for account in self.accounts[:place]))
        return min(bests, key=_standing, default=None)

    def hits(self, unit: Unit, report: Report) -> list[Finding]:
        row, shrunk = self.accounts[unit["search"]].row, unit["kind"] == SHRINK
        row["stale"] = row.get("stale", 0) + 1
        any_rho = shrunk and unit["finding"].get("any_rho")
        offers = [(hit, bool(any_rho)) for hit in report["findings"]]
        offers += [(hit, True) for hit in report.get("others", ())]
        offers = [(stamp(hit, engine="frontier"), flag) for hit, flag in offers]
        return list(filter(None, (self.offer(*offer, tidied=shrunk) for offer in offers)))

    def offer(self, hit: Finding, any_rho: bool, tidied: bool = False) -> Finding | None:
        """The finding, if it has taken a place."""
        place = size_of(hit)[0] - self.searches[0].space.agents[0]
        if place not in range(len(self.accounts)):
            return None
        row = self.accounts[place].row
        if any_rho and failure_of(hit) not in _REFUTATIONS:
            others = row.setdefault("others", {})
            return hit if others.setdefault(failure_of(hit), hit) is hit else None
        if any_rho or not hit.get("takes_rho", True):
            hit = {**hit, "any_rho": True}
        old = row.get("best")
        if old and (_standing(hit), not tidied) >= (_standing(old), True):
            return None
        row.update(best=hit, stale=0, tidied=tidied)
        return hit

    def shrinks_for(self, hit: Finding, place: int, pending: Collection[Unit]) -> list[bool]:
        return []
