"""The tactics that need nothing but plain runs of the code, and the one that turns comparisons."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable
from dataclasses import replace

from search.corners.descent import turned
from search.engines.archive import COVER, Entry
from search.subjects.subject import Run
from search.tactics.hunt import Hunt
from search.tracing.origins import users_place

_SHARES = 6, 60
"""The range of a planted share. Among such small integers, ties are common."""
_ODDS_PLANTED = 0.3
_FIRST_DRAWS, _FIRST_PART = 40, 0.15
"""Fresh candidates at the start of a unit, and the most of its work that they may take."""
_BURST = 24
"""Children of one entry, before another is chosen."""
_RARE_ODDS = {False: 0.6, True: 0.3}
"""How often that is the entry of a rare feature, and not one of an aim; by whether most runs are
rejected, since the entries of assertions are those that meet the assumptions."""
_TIED_ODDS = 0.6
_HEAT = 0.005
"""A burst goes on from a child that is worse by about this much, to leave a local minimum."""
_TURNS = 3
"""Comparisons that are turned in one recorded run."""
_SHUFFLES = 100


def sample(hunt: Hunt) -> None:
    """Fresh candidates, each for itself."""
    hunt.keeps_every_run = True
    while hunt.open:
        _draw(hunt)


def _draw(hunt: Hunt) -> None:
    share = hunt.dice.randint(*_SHARES)
    hunt.subject.run(hunt.draw(share, _ODDS_PLANTED, narrowed=hunt.narrows()), hunt.target)


def _begin(hunt: Hunt) -> None:
    """Fill the unit's archive from its starts, and from some fresh candidates."""
    hunt.keeps_every_run = True
    for entry in hunt.orders.starts:
        if hunt.open and entry.agents >= hunt.orders.search.space.agents[0]:
            hunt.subject.run(entry.candidate, hunt.target)
    for _ in range(_FIRST_DRAWS):
        if hunt.open and hunt.spent < _FIRST_PART:
            _draw(hunt)


def fuzz(hunt: Hunt) -> None:
    """Mutate the candidates that have rare features, and those that are closest by some aim."""
    _begin(hunt)
    _mutate(hunt)


def replay(hunt: Hunt) -> None:
    """Run each start with the first option at its first few choices, and fuzz from those runs."""
    hunt.keeps_every_run = True
    for entry in hunt.orders.starts:
        for firsts in range(entry.agents):
            if hunt.open:
                hunt.subject.run(replace(entry.candidate, choices=(0,) * firsts), hunt.target)
    _mutate(hunt)


def _mutate(hunt: Hunt) -> None:
    archive, dice = hunt.archive, hunt.dice
    while hunt.open:
        by_feature = dice.random() < _RARE_ODDS[hunt.mostly_rejected]
        entry = archive.choose_rare(dice) if by_feature else None
        if entry := entry or archive.choose_corner(dice) or archive.choose_rare(dice):
            entry.visits += 1
            _burst(hunt, entry)
        else:
            _draw(hunt)


def _burst(hunt: Hunt, entry: Entry) -> None:
    """For an aim, it is a short anneal. For a feature, the entry itself moves among its equals."""
    aim = None if entry.aim == COVER else hunt.aim(entry.aim)
    parent, tied = entry.candidate, hunt.ties(_TIED_ODDS)
    level = entry.distance + hunt.rho * aim.is_ratio if aim else math.inf
    for _ in range(_BURST):
        run = hunt.subject.run(hunt.child(parent, tied), hunt.target) if hunt.open else None
        goal = aim and run and aim.goal(run)
        if run and goal and goal.level <= level + _HEAT * hunt.dice.expovariate(1):
            parent, level = run.candidate, goal.level
        elif not aim:
            parent = entry.candidate


def turn(hunt: Hunt) -> None:
    """Record a run, and let a linear program turn a comparison that has seldom gone the other way.

    This is concolic testing. It reaches branches that need a coincidence, and it steers a lemma
    that fails by `if ...: return False`, where no assertion says what is close.
    """
    _begin(hunt)
    subject, dice, seen = hunt.subject, hunt.dice, Counter[tuple[Hashable, str]]()
    run: Run | None = None
    while hunt.open:
        if run is None:
            entry = hunt.archive.choose_rare(dice)
            parent = entry.candidate if entry else hunt.draw(subject.unit, _ODDS_PLANTED)
            tied = hunt.ties(_TIED_ODDS)
            run = subject.run(hunt.child(parent.scaled(subject.unit), tied, True), hunt.target)
        recording = run and subject.record(run, tied, locate=users_place)
        made, run = recording.recorder.comparisons if recording else [], None
        outcomes = Counter((place, sign) for _, sign, _, place in made)
        seen.update(outcomes.keys())
        at_place = Counter[Hashable]()
        for (place, _), count in seen.items():
            at_place[place] += count
        odds = [
            1 / (1 + at_place[place] - seen[place, sign]) / outcomes[place, sign]
            for _, sign, _, place in made
        ]
        for index in dice.choices(range(len(made)), odds, k=_TURNS) if made else ():
            if recording and hunt.open and (child := turned(subject, recording, index)):
                after = subject.run(child, hunt.target)
                run = after if dice.sometimes() else run


def shuffle(hunt: Hunt) -> None:
    """Run each start with its agents and items in other orders. The paper's steps allow any order,
    so a variant's step that relies on one is wrong."""
    for entry in hunt.orders.starts:
        for _ in range(_SHUFFLES):
            if hunt.open:
                orders = (hunt.dice.sample(range(count), count) for count in entry.candidate.size)
                hunt.subject.run(entry.candidate.taken(*orders), hunt.target)
