"""How a user's code is searched: the odds of each tactic in `search.engines.guided`."""

from __future__ import annotations

from search.question import Question, Score, Steering
from solver.game import KINDS

_FUNCTION = {"sample": 1.5, "fuzz": 3, "turn": 1, "descend": 5}
_LEMMA = {"sample": 1.5, "fuzz": 4, "strand": 2.5, "turn": 1, "descend": 3}
_NEW_STEP = {"anneal": 0.4, "scatter": 0.4, "ease": 2, "fuzz": 1, "descend": 10}
_PAPERS_STEPS = {"anneal": 2, "scatter": 5, "ease": 1.5, "fuzz": 0.5, "descend": 1.5}
"""For a variant that lacks a step, or has its own 2-matching, which runs only where the compiled
score finds no other step. The score knows only the paper's steps."""


def steering_for(question: Question, kinds: tuple[str, ...] | None, novel: bool) -> Steering:
    """`kinds` are the steps of a variant that are still the paper's; `None` for a function."""
    if kinds is None:
        odds = _LEMMA if question.lemma else _FUNCTION
        return Steering(None, odds, faithful=False, quick_misses=True)
    odds = _NEW_STEP if novel and kinds[:3] != KINDS[:3] else _PAPERS_STEPS
    return Steering(Score(kinds), odds, faithful=False)
