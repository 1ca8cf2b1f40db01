"""The shipped examples and the tutorial do what they say."""

import json
import re
import shlex
from fractions import Fraction
from pathlib import Path

import pytest

from examples.variants import thrifty
from search import shrink
from search.finding import ratio_of, size_of
from solver import Instance, solve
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
