"""Lemmas: the five words, the record of a call, findings, and the story of a failure."""

import json
import os
import subprocess
import sys
import threading
from contextlib import closing
from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest

import search
from search.algorithms import AlgorithmJudge, replay
from search.algorithms.hosting import Hosted
from search.algorithms.probes import Probes
from search.plan import make_question, make_search
from search.question import HIT, MISS, OUTSIDE, UNKNOWN
from search.tracing.words import next_choices
from solver import Budget, InputError, Instance
from tests.processes import ROOT

SOURCE = '''
import numpy as np
import search

def moody(instance):
    """The first value
    is small.

    More words."""
    first, second = instance.values[0][:2]
    search.assume(second > 0)
    search.event("odd" if first % 2 else "even")
    search.note(f"both {[first, second]}")
    if first == 5:
        return first < second
    if first == 6:
        return 1 / 0
    if first == 7:
        return (x > 0 for x in [first])
    if first == 8:
        return np.isnan(np.array(instance.values)).any()
    extra = search.choose([0, 1]) + search.choose({2, 0})
    assert first + extra < 4 * second, "too much"

def with_rho(instance, rho):
    return rho < 1

def pairs(rng, n, m):
    return [[int(rng.integers(1, 9))] * m] * n

def fill(instance, rho):
    import solver
    if instance.values[0][0] < rho * solver.shares(instance)[0]:
        return [[0, 1], [2]]
    return [[0], [1, 2]]

def by_share(instance, rho):
    import solver
    row = instance.values[0]
    return [[0, 1], [2]] if row[0] / solver.maximin_share(row, None, 2) < rho else [[0], [1, 2]]

def by_total(instance, rho):
    row = instance.values[0]
    return [[0, 1], [2]] if 2 * row[0] / sum(row) < rho else [[0], [1, 2]]
'''


@pytest.fixture(scope="module")
def mine(tmp_path_factory):
    (path := tmp_path_factory.mktemp("code") / "mine.py").write_text(SOURCE)
    return path


@pytest.fixture(scope="module")
def judge(mine):
    question = make_question(lemma=f"{mine}:moody", generator=f"{mine}:pairs")
    with closing(AlgorithmJudge(question)) as judge:
        yield judge


def assess(judge, *row):
    return judge.assess(Instance([row]), Budget())


def probed(source, tmp_path):
    """The function `f` of `source` with probes, and without."""
    scopes = []
    for name in ("probed.py", "plain.py"):
        scopes.append({"search": search})
        exec(compile(source, str(tmp_path / name), "exec"), scopes[-1])
    Probes({str(tmp_path / "probed.py"): source})
    assert scopes[0]["f"].__code__.co_code != scopes[1]["f"].__code__.co_code
    return scopes[0]["f"], scopes[1]["f"]


def run(function, *row, **more):
    hosted = Hosted(lambda instance, rho: function(*instance.values[0]))
    hosted.is_lemma = True
    return hosted.run(Instance([row]), 1, **more)


def test_outside_a_search_the_words_take_the_first_option_and_do_nothing_else():
    assert (search.choose("abc"), search.choose({3, 2}), search.target(4)) == ("a", 2, 4)
    assert search.assume(True) and search.event("e") is search.note("n") is None
    for rejecting in (lambda: search.assume(0), lambda: search.choose([])):
        with pytest.raises(search.Rejected):
            rejecting()


def test_the_scripts_go_through_every_sequence_of_choices_once():
    seen, script = [], ()
    while script is not None:
        call = run(
            lambda _: seen.append(search.choose(range(search.choose([1, 3, 2])))), 0, choices=script
        )
        script = next_choices(call)
    assert seen == [0, 0, 1, 2, 0, 1]


@pytest.mark.parametrize("returned", [None, True, 1, False, 0, Fraction(0), [], ""], ids=repr)
def test_a_lemma_fails_by_returning_anything_false_but_none(returned):
    assert (run(lambda _: returned, 0).failure == "false") == (
        returned is not None and not returned
    )


def test_a_rejection_stands_even_if_the_code_swallows_it():
    def careless(_):
        try:
            search.assume(False)
        except BaseException:
            return False

    assert run(careless, 0).status == "rejected"


@pytest.mark.parametrize(
    "condition",
    [
        "see(a) < see(b) <= see(c)",
        "not (see(a) < b or see(b) == c) and see(c)",
        "all(see(x) < c for x in (a, b)) or any([see(a) != b, c in (1, 2)])",
        "(see(a) >= b if c else not helper(a, b)) or see(0)",
    ],
)
def test_probes_change_no_value_and_no_order_of_evaluation(condition, tmp_path):
    source = (
        "def helper(a, b):\n    return a < b\n"
        f"def f(a, b, c, see=lambda x: x):\n    return {condition}\n"
    )
    functions = probed(source, tmp_path)
    for row in product(range(3), repeat=3):
        logs = [], []
        one, other = (
            run(lambda *row, f=f, log=log: f(*row, lambda x: log.append(x) or x), *row)
            for f, log in zip(functions, logs, strict=True)
        )
        assert (one.returned, one.status, logs[0]) == (other.returned, other.status, logs[1])
        for left, relation, right in (side for check in one.checks for side in check.sides):
            assert eval(f"{left} {relation} {right}")


def test_the_distance_falls_towards_the_assumption_and_then_towards_the_failure(tmp_path):
    source = (
        "def small(x):\n    return x < 90\n"
        "def f(x):\n    search.assume(x > 50)\n    assert x == 0 or small(x)\n"
    )
    lemma, _ = probed(source, tmp_path)
    calls = [run(lemma, x) for x in (10, 40, 60, 80, 100)]
    distances = [call.distance for call in calls]
    assert [call.status for call in calls] == ["rejected"] * 2 + ["held"] * 2 + ["failed"]
    assert distances == sorted(set(distances), reverse=True) and distances[1] > 1 > distances[2]
    assert calls[3].checks[1].sides == [(80, "<", 90)]


def test_a_judge_tries_every_choice_unless_it_is_given_some(judge):
    assert (assess(judge, 0, 1).status, assess(judge, 1, 0).status) == (MISS, OUTSIDE)
    found = assess(judge, 1, 1)
    assert (found.status, found.events, found.finding["choices"]) == (HIT, ("odd",), [1, 1])
    assert assess(judge.choosing([0, 1]), 1, 1).status == MISS
    assert judge.assess(Instance([[1, 1]]), Budget(work=300)).status == UNKNOWN


def test_a_finding_has_the_statement_both_sides_and_the_notes(judge, mine):
    finding = judge.explained(assess(judge, 1, 1).finding)
    assert (finding["format"], finding["failure"], finding["takes_rho"]) == (3, "assertion", False)
    assert (finding["statement"], finding["place"]) == ("The first value is small.", "mine.py:23")
    assert (finding["sides"], finding["notes"]) == (["4", ">=", "4"], ["both [1, 1]"])
    story = " ".join(search.render(json.loads(json.dumps(finding))).split())
    for part in (
        "line 22: 1 - line 22: 2",
        "line 11: second = 1, above 0",
        "It fails at line 23: assert first + extra < 4 * second",
        "first + extra = 4, at least 4 * second = 4",
        "its message: too much",
    ):
        assert part in story
    assert "rho" not in story and "paper" not in story
    assert all("too much" in search.render(finding, style) for style in ("markdown", "latex"))
    assert replay({**finding, "choices": [0, 1]}, f"{mine}:moody") == "the lemma holds"


def test_the_story_of_an_algorithm_is_in_terms_of_items_and_shares(mine):
    with closing(AlgorithmJudge(make_question("3/4", algorithm=f"{mine}:fill"))) as judge:
        finding = judge.assess(Instance([[74, 100, 26], [1, 1, 0]]), Budget()).finding
        story = " ".join(search.render(judge.explained(finding)).split())
    assert "to agent 0, item 0 = 74, below 3/4 of her share, 75" in story
    assert "at line 33: if instance.values[0][0] < rho * solver.shares" in story
    assert "paper" not in story


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("by_share", "item 0 = 74, below 3/4 of her share, 75"),
        ("by_total", "37/50 (which rises with item 0 and falls with item 1, item 2), below 3/4"),
    ],
)
def test_a_quotient_is_told_in_terms_of_items_too(mine, name, words):
    with closing(AlgorithmJudge(make_question("3/4", algorithm=f"{mine}:{name}"))) as judge:
        finding = judge.assess(Instance([[74, 100, 26], [1, 1, 0]]), Budget()).finding
        assert words in " ".join(search.render(judge.explained(finding)).split())


def test_show_runs_the_lemma_only_when_it_is_given(judge, mine, stress):
    Path("f.json").write_text(json.dumps(finding := assess(judge, 5, 1).finding))
    assert finding["failure"] == "false" and "It fails at" not in stress("show", "f.json").stdout
    told = stress("show", "f.json", "--lemma", f"{mine}:moody").stdout
    assert "first = 5, at least second = 1" in told and "was run again" in told
    assert stress("show", "f.json", "--algorithm", f"{mine}:moody").exit_code == 2


def test_an_exception_fails_a_lemma_and_an_unrun_generator_does_not_pass_it(judge):
    assert assess(judge, 6, 1).finding["detail"].startswith("ZeroDivisionError")
    with pytest.raises(InputError, match="neither true nor false"):
        assess(judge, 7, 1)


def test_code_that_only_refuses_fractions_is_judged_on_plain_numbers(judge):
    found = assess(judge, 8, 1)
    assert (found.plain, found.finding["failure"]) == (True, "false")
    assert assess(judge, 8, Fraction(1, 3)).status == UNKNOWN  # a float might be to blame


def test_a_lemma_needs_a_rho_only_if_it_takes_one(mine):
    with pytest.raises(InputError, match="it takes a rho"):
        AlgorithmJudge(make_question(lemma=f"{mine}:with_rho"))
    with pytest.raises(InputError, match="--notion does not go with --lemma"):
        make_question(lemma=f"{mine}:moody", notion="ef1")


def test_the_users_own_instances_come_from_a_generator_or_from_files(judge, tmp_path):
    assert judge.generate(3, 2, 4) == judge.generate(3, 2, 4) and judge.generate(3, 2, 4).m == 4
    (tmp_path / "a.json").write_text('{"values": [[1, 2], [3, 4]]}')
    assert len(make_search(1, start=[tmp_path, [[1], [2]]]).start) == 2
    with pytest.raises(InputError, match="is not among the instances to be searched"):
        make_search(1, start=tmp_path / "a.json", agents=3)


def test_meets_agrees_with_check_allocation():
    instance = Instance([[3, 2, 2], [1, 0, 5]])
    for owners, notion in product(product(range(2), repeat=3), ("mms", "efx", "prop1")):
        bundles = [[j for j in range(3) if owners[j] == i] for i in range(2)]
        ratio = search.check_allocation(instance, bundles, notion=notion).ratio
        assert search.meets(instance, bundles, notion, "2/3") == (ratio >= Fraction(2, 3))


LIMIT, LOCK, STREAM = 1, threading.Lock(), (x for x in "ab")


class Settings:
    slack = 0


def limited(instance):
    with LOCK, closing(STREAM):
        assert instance.values[0][0] <= LIMIT + Settings.slack


def test_a_function_from_pytest_runs_with_its_globals_as_they_are_now(monkeypatch):
    monkeypatch.setitem(globals(), "LIMIT", 4)
    monkeypatch.setattr(Settings, "slack", 2)
    with pytest.warns(UserWarning, match="STREAM cannot be pickled"):
        question = make_question(lemma=limited)
    with closing(AlgorithmJudge(question)) as judge:
        assert assess(judge, 6).status == MISS
        assert assess(judge, 7).finding["sides"] == ["7", ">", "6"]


HELPER = """
import functools
BOUND = 1

@functools.cache
def bound():
    return of(1)

@functools.singledispatch
def of(thing):
    return 0

@of.register
def _(thing: int):
    return BOUND
"""
LEMMA = """
import shipped_helper as helper

def lemma(instance):
    import shipped_helper as again
    assert instance.values[0][0] <= helper.bound() + again.BOUND
"""


def test_a_function_keeps_its_modules_as_they_are_though_their_files_change(tmp_path, monkeypatch):
    (path := tmp_path / "shipped_helper.py").write_text(HELPER)
    monkeypatch.syspath_prepend(tmp_path)
    exec(LEMMA, scope := {})
    scope["helper"].BOUND = 3
    path.write_text("raise SystemExit")
    question = make_question(lemma=scope["lemma"])
    del sys.modules["shipped_helper"]
    with closing(AlgorithmJudge(question)) as judge:
        assert [assess(judge, value).status for value in (6, 7)] == [MISS, HIT]


SCRIPT = """
from search.algorithms import solve_with
from solver import Instance

def lemma(instance):
    assert instance.n > 1

print(solve_with(None, Instance([[1]]), None, lemma=lemma)["failure"])
"""


def test_a_lemma_keeps_its_assertions_under_dash_o(tmp_path):
    (script := tmp_path / "script.py").write_text(SCRIPT)
    environment = {**os.environ, "PYTHONOPTIMIZE": "1", "PYTHONPATH": str(ROOT)}
    done = subprocess.run([sys.executable, script], env=environment, capture_output=True, text=True)
    assert done.stdout == "assertion\n", done.stderr
