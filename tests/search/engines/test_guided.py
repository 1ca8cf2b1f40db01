"""The default engine on code whose failures need unequal values, and what it says it tested."""

import textwrap
from contextlib import closing
from fractions import Fraction

import numpy as np
import pytest

from benchmarks.wrong import CASES
from search.claims import open_judge
from search.engines.archive import SCORE, Entry
from search.engines.blind import blind
from search.engines.guided import guided
from search.engines.tally import Tally
from search.engines.targeted import targeted
from search.finding import ratio_of
from search.plan import make_search
from search.question import MISS
from search.readers import read_instance
from search.runs.remarks import remarks
from search.tactics import annealing
from search.tactics.fuzzing import shuffle
from search.tactics.hosted import send
from solver import InputError, Instance
from strategies.candidate import Candidate
from tests.processes import ROOT
from tests.units import example, findings, reports

IDENTICAL = {"goods": "indivisible", "identical": True}
CLASSIC = ROOT / "benchmarks" / "wrong" / "classic.py"


def said(rho, units=2, **options):
    *_, (_, account) = reports(rho, units=units, trials=300, **options)
    return account, " ".join(remarks(make_search(rho, **options), account))


def test_longest_first_is_taken_to_its_exact_worst_case():
    spec = example("longest_first.py:longest_first")
    hits = findings(1, algorithm=spec, agents=4, units=20, **IDENTICAL)
    worst = next(hit for hit in hits if ratio_of(hit) <= Fraction(11, 14))
    assert (worst["ratio"], worst["limit"]) == ("11/14", "11/14")


def test_code_that_takes_rho_is_caught_just_above_its_limit():
    options = {"agents": 3, "units": 20, "eager": True, **IDENTICAL}
    assert next(findings("0.78", algorithm=f"{CLASSIC}:pair_fill", **options))["limit"] == "7/9"


def test_a_unit_repeats_from_its_seed():
    options = {"algorithm": f"{CLASSIC}:pair_fill", "agents": 3, "units": 2, "trials": 150}
    first, again = ([r for r, _ in reports("0.8", **options, **IDENTICAL)] for _ in range(2))
    assert first == again
    assert first[0]["entries"]


def written(tmp_path, source):
    (tmp_path / "mine.py").write_text("import search, solver\n" + textwrap.dedent(source))
    return f"{tmp_path / 'mine.py'}:f"


def refutes(spec, rho=None, units=12, **options):
    options = {"goods": "indivisible", "agents": 2, "trials": 1500, **options}
    return next(findings(rho, lemma=spec, units=units, eager=True, **options), None)


def test_code_in_floats_is_taken_to_its_corner():
    spec = f"{ROOT}/benchmarks/natural/gmt.py:gmt_np"
    options = {"agents": 2, "goods": "indivisible", "units": 12, "eager": True}
    assert next(findings("0.8001", algorithm=spec, **options))["failure"] == "ratio"


def test_lines_that_never_ran_and_events_are_reported(tmp_path):
    source = """
    def f(instance):
        search.assume(instance.m > instance.n)
        search.event(f"{instance.n} agents")
        if instance.n > 3:
            return False
    """
    account, _ = said(None, lemma=written(tmp_path, source), agents="2-3")
    assert account.archive.unreached == ["mine.py:7"]
    assert 0 < account.counts["held"] == sum(account.events.values()) < account.counts["calls"]


NEEDLES = {
    "assertion": "assert abs(a - 2 * b) + abs(c - 3 * b) + abs(d - 7 * b) >= b / 1000",
    "tie": "assert not b or abs(7 * a - 19 * b) + abs(11 * c - 37 * b) + abs(d - 9 * b) > 0",
    "assumption": "search.assume(b > 0 and 1000 * abs(a - 7 * b - 5 * c) < b < c); assert a < d",
    "branch": "return not (100 * b < 101 * c < 102 * b and 300 * d < 101 * a < 301 * d)",
    "choice": "assert [search.choose(range(5)) for _ in range(3)] != [3, 1, 4]",
    "target": "gap = abs(a - 9 * b) + abs(c - 4 * b); search.target(-gap / (b or 1)); "
    "assert int(1000 * gap >= b)",
}


@pytest.mark.parametrize("body", NEEDLES.values(), ids=NEEDLES)
def test_a_lemma_is_steered_by_its_own_words(tmp_path, body):
    source = f"def f(instance):\n    a, b, c, d = instance.values[0]\n    {body}\n"
    assert refutes(written(tmp_path, source), items=4)


def test_sizes_grow_once_the_small_ones_yield_nothing(tmp_path):
    small = {"agents": 2, "trials": 30, "eager": True}
    spec = written(tmp_path, "def f(instance):\n    assert instance.m <= 3 * instance.n\n")
    hits = [bool(r["findings"]) for r, _ in reports(None, lemma=spec, units=30, **small)]
    assert any(hits)
    assert not any(hits[:12])


def test_the_users_own_instances_are_judged_just_as_they_are(tmp_path):
    source = """
    def f(instance):
        assert instance.values[0][0] * 7919 != 1

    def g(rng, n, m, rho):
        return solver.Instance([["1/7919"] * m] * n)
    """
    spec = written(tmp_path, source)
    assert refutes(spec, units=1, start=Instance([["1/7919", 1]] * 2))
    assert refutes(spec, units=1, generator=spec[:-1] + "g")


def test_code_whose_time_grows_with_the_values_gets_small_ones(tmp_path):
    source = "def f(instance):\n    assert int(sum(instance.values[0])) < 10**6\n"
    assert not refutes(written(tmp_path, source), units=5, trials=200)


def test_a_switch_must_exist():
    with pytest.raises(InputError, match="not 'luck'"):
        next(reports("3/5", units=1, without="luck"))


@pytest.mark.parametrize("goods", ["subjective", "agreed"])
@pytest.mark.parametrize(
    ("step", "warned"), [("return ()", True), ("return steps.one_agent(game, state)", False)]
)
def test_a_replaced_step_that_never_ran_is_named(tmp_path, step, warned, goods):
    lines = "from solver import LoneDivider, steps", f"def step(game, state): {step}"
    (tmp_path / "v.py").write_text("\n".join([*lines, "v = LoneDivider(one_agent=step)"]))
    account, text = said("1/2", algorithm=f"{tmp_path / 'v.py'}:v", goods=goods)
    assert account.counts["calls"] > 0
    assert ("your one-agent step never ran" in text) == warned


@pytest.mark.parametrize(
    ("engine", "units", "trials"), [(guided, 5, 3000), (blind, 1, 30), (targeted, 1, 30)]
)
def test_listed_values_are_kept_by_every_engine(engine, units, trials):
    options = {"engine": engine, "units": units, "trials": trials, "values": "2,3"}
    for report, _ in reports("0.7", agents="2-4", **options):
        assert report["counts"]["tried"]
        assert not report["counts"].get("outside")
        for elite in report["entries"] if engine is guided else ():
            assert {v for row in elite["values"] for v in row} <= {2, 3}


def test_an_agent_who_values_nothing_is_tried(tmp_path):
    (tmp_path / "z.py").write_text(
        "def f(instance, rho):\n    assert all(map(any, instance.values))\n    return {}\n"
    )
    hits = findings("1/2", algorithm=f"{tmp_path / 'z.py'}:f", units=8, trials=2000, agents=2)
    assert any(hit["failure"] == "exception" for hit in hits)


def test_a_step_that_relies_on_the_order_is_caught_on_an_instance_that_it_serves():
    case = next(case for case in CASES if case.name == "greedy_pairs")
    plan = make_search("3/5", algorithm=str(ROOT / case.spec))
    witness = read_instance(ROOT / case.witness).instance
    backwards = Instance(witness.values[::-1], witness.divisible[::-1])
    with closing(open_judge(plan.question)) as judge:
        tally = Tally(plan, judge, np.random.default_rng(0), 2000, eager=True)
        assert tally.decide(backwards, "test").status == MISS
        while tally.trials_left and not tally.enough:  # one order in 200 fails
            send(tally, shuffle, [Entry(SCORE, "0", 0, Candidate.near(backwards))], 10**5)
        assert [hit["failure"] for hit in tally.best_hits()] == ["ratio"]


def test_candidates_with_fewer_agents_than_asked_for_are_not_counted(monkeypatch):
    sizes, counted = [], []
    anneal = annealing._ease
    monkeypatch.setattr(annealing, "_ease", lambda t, s: (sizes.append(s.agents), anneal(t, s)))
    plan = make_search("3/5", agents=4)
    for seed in range(6):
        tally = Tally(plan, open_judge(plan.question), np.random.default_rng(seed), 200)
        annealing.ease(tally)
        counted.append(tally.counts["tried"] > 0)
    assert set(zip(sizes, counted, strict=True)) == {((2, 3), False), ((4, 4), True)}
