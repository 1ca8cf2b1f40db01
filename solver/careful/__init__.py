"""The `careful` policy: the angel's choices, with no search. Read it beside docs/theory/angelic.md.

It only chooses among the moves of the paper's unchanged steps. Each lemma of the proof is a
function of its name, and is checked in every run.
"""

from solver.careful.run import Run, run_carefully

__all__ = ["Run", "run_carefully"]
