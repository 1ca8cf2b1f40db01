"""Every algorithm of benchmarks/wrong fails on its witness, within the sizes of its search."""

import importlib
import random
from fractions import Fraction

import pytest

import search
import solver
from benchmarks.wrong import CASES, ROOT
from search.algorithms.returns import read_allocation
from search.checker import check
from search.finding import make_finding
from search.readers import read_instance

each_case = pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)


def allocate(case, instance):
    file, name = case.spec.split(":")
    algorithm = getattr(importlib.import_module(file.removesuffix(".py").replace("/", ".")), name)
    if isinstance(algorithm, solver.LoneDivider):
        return solver.solve(instance, case.rho, "adversarial", algorithm=algorithm).allocation
    return algorithm(instance, Fraction(case.rho))


@each_case
def test_the_checker_confirms_the_failure_on_the_witness(case):
    instance, rho = read_instance(ROOT / case.witness).instance, Fraction(case.rho)
    allocation = read_allocation(allocate(case, instance), instance).matrix
    outcome = search.check_allocation(instance, allocation)
    assert outcome.ratio < rho
    finding = make_finding(
        "algorithm",
        rho,
        solver.Rules(),
        instance,
        outcome.mms,
        algorithm=case.spec,
        failure="ratio",
        allocation=[[str(x) for x in row] for row in allocation],
        ratio=str(outcome.ratio),
        unserved=[i for i, r in enumerate(outcome.ratios) if r is not None and r < rho],
    )
    assert check(finding).status == "ok"


@each_case
def test_the_witness_is_among_the_instances_that_the_flags_allow(case):
    instance = read_instance(ROOT / case.witness).instance
    assert instance.n == case.agents if case.agents else instance.n <= 8
    assert instance.n <= instance.m <= 3 * instance.n
    if case.goods == "indivisible":
        assert not any(map(any, instance.divisible))
    if case.identical:
        assert len(set(zip(instance.values, instance.divisible, strict=True))) == 1


@each_case
def test_it_never_fails_in_a_cheaper_way_than_by_its_ratio(case):
    """An exception or an infeasible allocation would count as a catch."""
    rng = random.Random(0)
    for _ in range(25):
        n, m = rng.randint(2, 4), rng.randint(1, 8)
        odds = 0 if case.goods == "indivisible" else rng.random()
        values = [[rng.randint(0, 5) for _ in range(m)] for _ in range(n)]
        instance = solver.Instance(values, [[rng.random() < odds for _ in row] for row in values])
        assert read_allocation(allocate(case, instance), instance).failure is None
