"""The examples that Lean proves in theory/ are what `solver` computes. Lean is not needed."""

import json
import re
from fractions import Fraction
from pathlib import Path

import pytest

from solver import Instance, shares

THEORY = Path(__file__).parent.parent / "theory"
EXAMPLES = (THEORY / "Examples.lean").read_text("utf-8")
SHARES = re.findall(r"IsMMS \(agent (\[.*?\]) (\[.*?\])\) (\d+) \(?([\d /]+?)\)? :=", EXAMPLES)


def test_every_example_of_a_share_is_read():
    assert len(SHARES) == EXAMPLES.count("IsMMS") > 0


@pytest.mark.parametrize(("values", "divides", "n", "share"), SHARES)
def test_lean_and_the_solver_agree_on_a_share(values, divides, n, share):
    values, divides, n = json.loads(values), json.loads(divides), int(n)
    instance = Instance([values] * n, [[j in divides for j in range(len(values))]] * n)
    assert list(shares(instance)) == [Fraction(share.replace(" ", ""))] * n
