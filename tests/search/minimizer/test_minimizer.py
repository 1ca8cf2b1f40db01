"""The minimizer and `stress shrink`."""

import json
from contextlib import closing
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import search
from search.claims import open_judge
from search.finding import choices_of, instance_of, simplicity, size_of
from search.minimizer import minimize
from search.plan import make_question
from search.question import Question
from solver import Budget, InputError, Instance
from strategies import Space, paper_family
from tests.conftest import ROOT
from tests.units import shrunk

CORPUS = ROOT / "results" / "corpus"


def test_shrink_takes_the_papers_instance_to_five_by_eight(stress, tmp_path):
    (tmp_path / "paper.json").write_text(json.dumps(paper_family(5).to_json()))
    finding = stress("shrink", "paper.json", "--rho", "0.65", "--time", "3m", "--json").data
    assert size_of(finding) == (5, 8)
    assert simplicity(instance_of(finding))[3] == 1
    (kept,) = Path("results/shrunk/findings").iterdir()
    assert json.loads(kept.read_text()) == finding
    assert search.verify(kept)


def test_the_minimizer_leaves_its_best_when_the_budget_ends():
    question = Question(Fraction(13, 20))
    start = open_judge(question).assess(paper_family(5), Budget()).finding
    keys = [simplicity(instance_of(shrunk(start, work))) for work in (0, 400_000)]
    assert keys[1] < keys[0] == simplicity(paper_family(5))


def test_shrink_keeps_a_findings_claim_and_the_users_file(stress):
    original = (CORPUS / "two-thirds-2x3-angelic.json").read_text()
    first = stress("shrink", CORPUS / "two-thirds-2x3-angelic.json", "--json").data
    assert (first["claim"], first["rho"]) == ("angelic", json.loads(original)["rho"])
    (kept,) = Path("results/shrunk/findings").iterdir()
    assert stress("shrink", kept).exit_code == 0
    assert kept.exists()


def test_shrink_refuses_what_does_not_fail(stress):
    result = stress("shrink", "-", "--rho", "0.6", input='{"values": [[1, 1], [1, 1]]}')
    assert result.exit_code == 1
    assert "does not fail at rho = 3/5" in result.stderr
    assert stress("shrink", "-", input='{"values": [[1]]}').exit_code == 2
    with pytest.raises(InputError, match="not one with identical agents"):
        search.shrink([[1, 2], [2, 1]], 1, identical=True)


LEMMAS = """
import search
def picks(instance):
    assert sum(search.choose(range(4)) for _ in range(6)) < 4
def narrow(instance):
    a, b, c = instance.values[0]
    assert not (36 * a < 100 * b < 37 * a and 100 * c == 3 * a)
def gap(instance):
    row = instance.values[0]
    assert not (len(row) in (5, 8) and max(row) > 9 * min(row) > 0)
"""


@pytest.mark.parametrize(
    ("name", "row", "choices", "expected"),
    [
        ("picks", [5], (2, 3, 1, 0, 3, 2), {"choices": 4}),
        ("narrow", [10**7, 3_654_321, 300_000], None, {"values": [200, 73, 6]}),
        ("gap", [37, *[1] * 7], None, {"items": 5}),
    ],
)
def test_a_lemmas_choices_values_and_size_end_small(tmp_path, name, row, choices, expected):
    """No deletion or rounding keeps the last two failing, so they need the search."""
    (tmp_path / "mine.py").write_text(LEMMAS)
    with closing(open_judge(make_question(lemma=f"{tmp_path}/mine.py:{name}"))) as judge:
        start = judge.choosing(choices).assess(Instance([row]), Budget()).finding
        space, rng = Space(goods="indivisible"), np.random.default_rng(0)
        end = minimize(start, judge, space, Budget(work=600_000), rng)
    values = list(instance_of(end).values[0])
    reached = {"choices": sum(choices_of(end)), "values": values, "items": len(values)}
    assert {key: reached[key] for key in expected} == expected
