"""The benchmark's subjects are right until a slip is made, and each slip changes one line."""

import difflib
import random
from fractions import Fraction

import pytest

from benchmarks.slips.making import SUBJECTS, slips, unchanged
from search import check_allocation
from solver import Instance


@pytest.mark.parametrize("subject", SUBJECTS, ids=lambda subject: subject.name)
def test_a_subject_keeps_its_guarantee(subject):
    scope, rng, rho = {"__name__": __name__}, random.Random(0), Fraction(subject.rho)
    exec(unchanged(subject), scope)
    for _ in range(30):
        n, odds = rng.randint(2, 4), 0.5 * (subject.goods != "indivisible")
        values = [[rng.randint(3, 9) for _ in range(2 * n + 1)] for _ in range(n)]
        instance = Instance(values, [[rng.random() < odds for _ in row] for row in values])
        assert check_allocation(instance, scope["allocate"](instance, rho)).ratio >= rho


def test_a_slip_changes_one_line_and_has_a_name_of_its_own():
    made = list(slips())
    assert len({slip.name for slip in made}) == len(made) > 300
    for slip in made[::40]:
        lines = difflib.ndiff(unchanged(slip.subject).splitlines(), slip.source().splitlines())
        assert sum(line.startswith("+") for line in lines) == 1, slip.name
