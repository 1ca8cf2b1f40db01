"""The shipped examples and the tutorial do what they say."""

import json
import random
import re
import shlex
from fractions import Fraction
from pathlib import Path

import pytest

from benchmarks.lemmas import CLAIMS
from examples import lone_divider_lemmas
from examples.variants import thrifty
from search import shrink
from search.algorithms.hosting import Hosted
from search.finding import ratio_of, size_of
from solver import Instance, solve
from strategies import frontier_family
from tests.processes import ROOT
from tests.units import example, findings


def test_round_robin_is_refuted_with_two_agents_and_three_items():
    asked = {"algorithm": example("round_robin.py:round_robin"), "goods": "indivisible"}
    smallest = shrink(next(findings("0.6", units=20, **asked)), time=120, **asked)
    assert (size_of(smallest), smallest["ratio"]) == ((2, 3), "1/2")


@pytest.mark.parametrize("n", [2, 3])
def test_longest_first_is_driven_to_its_worst_case(n):
    spec, bound = example("longest_first.py:longest_first"), Fraction(3 * n - 1, 4 * n - 2)
    hits = findings(1, algorithm=spec, units=40, agents=n, goods="indivisible", identical=True)
    assert next(ratio for ratio in map(ratio_of, hits) if ratio <= bound) == bound


def test_a_new_step_is_searched_against_the_angel():
    spec = example("variants.py:wasteful")
    finding = next(findings("0.6", algorithm=spec, policy="angelic", units=20, agents="2-3"))
    assert solve(finding, "0.6", "angelic").outcome == "served"
    assert (finding["policy"], finding["failure"]) == ("angelic", "ratio")


def test_a_new_policy_chooses_the_moves():
    instance = Instance([[1, 3], [1, 3]], [[True, True]] * 2)
    assert solve(instance, "1/2").steps[0].gives == ((0, 0, 1),)
    assert solve(instance, "1/2", algorithm=thrifty).steps[0].gives == ((0, 1, Fraction(1, 3)),)


def test_the_tutorial_leads_from_a_function_to_a_table(stress):
    page = (ROOT / "docs" / "tutorial.md").read_text()
    for name, text in re.findall(r"Save this as `(.+?)`.*?```\w+\n(.*?)```", page, re.S):
        Path(name).write_text(text)
    for line in re.findall(r"```sh\nstress (.*)\n```", page):
        command, _, target = line.partition(" > ")
        repeatable = ("--seed", 0, "--jobs", 1) if command.startswith("run") else ()
        result = stress(*shlex.split(command), *repeatable)
        assert result.exit_code == 0, result.output
        if target:
            Path(target).write_text(result.stdout)
    rows = [["1", "1", "2"]] * 2
    found = [json.loads(path.read_text()) for path in Path("results/runs").glob("*/findings/*")]
    assert rows in [finding["instance"]["values"] for finding in found]
    assert json.loads(Path("small.json").read_text())["instance"]["values"] == rows
    assert r"\begin{tabular}" in Path("table.tex").read_text()


X = Instance([[2] * 6 + [1]] * 4, [[True] * 7] * 2 + [[False] * 4 + [True] * 3] * 2)
SEVENTHS = Instance([[1] * 7] * 4, [[True] * 7] * 4)
KNOWN = {
    "pair_costs_little": X,
    "shares_stay": X,
    "a_never_holds": X,
    "b_never_holds": SEVENTHS,
    "small_items_need_no_cuts": SEVENTHS,
    "few_heavy_pairs": Instance([[11, 11, 11, 5, 4]] * 2),
    "lemma_3_allows_four": Instance([[13, 13, 13, 13, 8]] * 3),
    "loss_is_bounded": X,
    "enough_is_left": X,
    "large_items_add_value": X,
    "lemma_3_allows_three": Instance([[13, 13, 13, 10, 6, 5]] * 3),
    "failure_needs_both": frontier_family(1),
    "special_pieces_serve": Instance([[3, 3, 3, 1]] * 2, [[True] * 4] * 2),
}


@pytest.mark.parametrize("claim", CLAIMS, ids=lambda claim: claim.name)
def test_a_claim_about_the_lone_divider_fails_on_a_known_instance_or_holds_on_one(claim):
    """A true one is given random choices until its hypothesis holds."""
    lemma = getattr(lone_divider_lemmas, claim.name)
    hosted = Hosted(lemma if claim.rho else lambda instance, rho: lemma(instance))
    hosted.is_lemma, dice = True, random.Random(0)
    rho = Fraction(claim.rho or 1)
    scripts = [[first] if claim.known else [] for first in range(300)]
    calls = (hosted.run(KNOWN[claim.name], rho, x, more=dice.randrange) for x in scripts)
    call = next(c for c in calls if c.failure or (c.status == "held" and not claim.known))
    assert call.failure == ("assertion" if claim.known else None)
