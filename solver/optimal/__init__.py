"""The optimal algorithm: everyone gets 2/3 of her share. Read it beside docs/theory/two-thirds.md.

`run` is the whole algorithm, and the other files are the sections of the proof. Each lemma is a
function of its name, and is checked in every run. Worths meet only `+ - * /` and comparisons, so
any number type will do. Agent `i` measures in her own unit: the proof's 1 is `game.unit[i]`, and
its 2/3 is `game.bar[i]`.
"""

from solver.optimal.run import NAME, Run, run_two_thirds, two_thirds

__all__ = ["NAME", "Run", "run_two_thirds", "two_thirds"]
