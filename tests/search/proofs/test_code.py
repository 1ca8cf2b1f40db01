"""Proofs of lemmas and of everyday code, and code that must not be proved."""

import dataclasses
import json
import operator
import runpy
import threading
import time
from pathlib import Path

import pytest

import search
import solver
from search.proofs import examination, prover
from search.proofs.folder import recorded
from search.proofs.paths import Paths
from search.runs.pools import LocalPool
from search.runs.tasks import WorkersLost
from tests.conftest import ROOT

LEMMAS = f"{ROOT}/examples/lemmas.py"
ROUND_ROBIN = f"{ROOT}/examples/round_robin.py:round_robin"
WHOLE = {"goods": "indivisible", "jobs": 1}
EF1 = {"notion": "ef1", **WHOLE}
PICKING = """
import copy, random, solver
{top}
def f(instance, rho):
    left, out, turns = list(range(instance.m)), {{0: [], 1: []}}, [0, 1]
    {body}
    for t in range(instance.m):
        out[turns[t % 2]].append(max(left, key=instance.values[turns[t % 2]].__getitem__))
        left.remove(out[turns[t % 2]][-1])
    return out
"""
"""Round robin, unless `body` spoils it."""


@pytest.fixture
def picking(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(body="", top=""):
        Path("mine.py").write_text(PICKING.format(top=top, body=body))
        return "mine.py:f"

    return write


@pytest.fixture
def quick(monkeypatch):
    """Where the fresh processes are not what is tested."""
    monkeypatch.setattr(examination, "_PROCESSES", 0)
    monkeypatch.setattr(examination, "_WARY_PROCESSES", 0)


def test_a_lemma_is_stated_by_its_name_and_docstring_and_costs_one_row(stress):
    lemma = f"{LEMMAS}:pair_is_safe"
    data = stress("prove", "--lemma", lemma, "--agents", 3, "--items", "3-5", "--json").data
    assert [row["empty"] for row in data["rows"]] == [True, False, False]
    assert data["outcome"] == "proved" and "envy" not in data["statement"]
    assert "pair_is_safe holds" in data["statement"] and "lowers no share" in data["statement"]
    certificate = json.loads(Path(data["certificate"]).read_text())
    assert certificate["allocations"] == ["holds"] and "v1_" not in json.dumps(certificate)
    assert stress("verify", data["certificate"], "--lemma", lemma).exit_code == 0
    outcomes = [row["outcome"] for row in recorded(Path(data["folder"]))]
    assert outcomes == ["unknown", "proved", "proved"]


def test_a_false_lemma_is_refuted_with_its_assertion():
    proof = search.prove(agents=2, items=3, lemma=f"{LEMMAS}:higher_pair_is_safe", **WHOLE)
    assert (proof.outcome, proof.finding["claim"]) == ("refuted", "lemma")
    assert "lemmas.py, line" in proof.reason


def test_every_choice_is_covered(quick):
    def picks(instance, bad=(2, 4)):
        first, second = search.choose(range(3)), search.choose(range(5))
        a, b = instance.values[0]
        assert (first, second) != bad or a != 5 * b + 7

    refuted = search.prove(agents=1, items=2, lemma=lambda x: picks(x), **WHOLE)
    assert (refuted.outcome, refuted.finding["choices"]) == ("refuted", [2, 4])
    proved = search.prove(agents=1, items=2, lemma=lambda x: picks(x, None), **WHOLE)
    assert (proved.outcome, len(proved.certificate["cases"])) == ("proved", 15)


def test_a_lemma_whose_assumption_never_holds_is_empty():
    def lemma(instance):
        search.assume(sum(instance.values[0]) < max(instance.values[0]))
        return False

    proof = search.prove(agents=1, items=2, lemma=lemma)
    assert (proof.outcome, proof.empty, proof.certificate) == ("unknown", True, None)
    assert "statement is empty" in proof.reason


def test_an_own_notion_and_a_predicate_go_through_the_same_paths(quick):
    def of_half(instance, allocation):
        rows = zip(instance.values, allocation, strict=True)
        shares = [2 * sum(map(operator.mul, x, v)) / sum(v) for v, x in rows if sum(v)]
        return min(shares, default=1)

    def flat(instance):
        return all(2 * min(row) >= max(row) for row in instance.values)

    ask = {"algorithm": ROUND_ROBIN, "notion": of_half, **WHOLE}
    assert search.prove("2/3", 2, 2, **ask).outcome == "refuted"
    proof = search.prove("2/3", 2, 2, assume=flat, **ask)
    assert proof.outcome == "proved" and "flat is true" in proof.statement
    assert search.prove("0.67", 2, 2, assume=flat, **ask).outcome == "refuted"


def test_a_proof_covers_whichever_partition_the_oracle_may_return(quick):
    def cut_and_choose(instance, rho):
        parts = solver.maximin_partition(instance.values[0], None, 2).parts
        bundles = [[j for j, _ in part] for part in parts]
        return dict(enumerate(sorted(bundles, key=lambda b: sum(instance.values[1][j] for j in b))))

    def first_part_has_the_best_item(instance):
        search.assume(instance.values[0][0] > instance.values[0][1] > 0)
        return solver.maximin_partition(instance.values[0], None, 2).parts[0][0][0] == 0

    assert search.prove(1, 2, 3, algorithm=cut_and_choose, **WHOLE).outcome == "proved"
    proof = search.prove(agents=1, items=2, lemma=first_part_has_the_best_item, **WHOLE)
    assert proof.outcome == "unknown" and "several best partitions" in proof.reason


def test_floats_need_their_flag_and_the_statement_names_it(picking, quick):
    code = picking("total = 0.0 + instance.values[0][0]")
    assert "--floats-as-reals" in search.prove(1, 2, 2, algorithm=code, **EF1).reason
    proof = search.prove(1, 2, 2, algorithm=code, floats_as_reals=True, **EF1)
    assert proof.outcome == "proved" and "in place of floats" in proof.statement


def test_a_failure_of_exact_arithmetic_alone_refutes_nothing():
    def lemma(instance):
        return instance.values[0][0] != 1 or instance.values[0][0] + 1e-20 <= 1

    proof = search.prove(agents=1, items=1, lemma=lemma, floats_as_reals=True)
    assert proof.outcome == "unknown" and "floats round" in proof.reason


@pytest.mark.parametrize(
    ("top", "body", "cause"),
    [
        ("NAMES = {'a': 0, 'b': 1}", "turns[0] = NAMES[next(iter({*NAMES}))]", "PYTHONHASHSEED"),
        ("import os; SEED = os.environ['PYTHONHASHSEED']", "turns[0] = SEED != '0'", "fresh"),
        ("", "turns[0] = int(random.random() < 1e-9)", "random numbers"),
    ],
)
def test_what_differs_between_processes_is_not_proved(picking, top, body, cause):
    outcomes = {}
    for names in ("'a': 0, 'b': 1", "'a': 1, 'b': 0") if "NAMES" in top else ("",):
        code = picking(body, top.replace("'a': 0, 'b': 1", names))
        proof = search.prove(1, 2, 2, algorithm=code, **EF1)
        outcomes[proof.outcome] = proof.reason
    assert "proved" not in outcomes and cause in outcomes["unknown"]


@pytest.mark.parametrize(
    ("source", "suspect"),
    [
        ("def f(x): return set(range(3))\nif __name__ == '__main__': print('a')", False),
        ("import random\ndef g(): return random.random()\ndef f(x): 'Text.'; return {1, 2}", False),
        ("from random import choice as c\ndef g(): return c([1])\ndef f(x): return g()", True),
        ("import random\nCOIN = random.random()\ndef f(x): return COIN", True),
        ("NAMES = 'a', 'b'\ndef f(x): return {*NAMES}", True),
    ],
)
def test_more_processes_are_asked_where_a_set_or_chance_may_matter(source, suspect):
    assert examination.is_suspect([source], ["mine.py:f"]) == suspect


def test_a_copy_with_other_values_has_other_shares():
    def lemma(instance):
        halved = tuple(tuple(v / 2 for v in row) for row in instance.values)
        work = __import__("copy").deepcopy(instance)
        object.__setattr__(work, "values", halved)
        return solver.shares(work)[0] == solver.shares(instance)[0]

    assert search.prove(agents=1, items=1, lemma=lemma, **WHOLE).outcome == "refuted"


def test_a_path_depends_only_on_the_flags_that_are_read(quick):
    def lemma(instance):
        copied = dataclasses.replace(instance, values=instance.values[::-1])
        return copied.divisible[1][2] in (True, False) and solver.shares(instance)[0] >= 0

    assert len(search.prove(agents=2, items=3, lemma=lemma).certificate["cases"]) == 2


def test_a_proof_resumes_only_with_the_function_that_it_began_with(picking, quick, tmp_path):
    picking("turns[1] = SECOND", "SECOND = 1")
    function = runpy.run_path("mine.py")["f"]
    function.__globals__.update(SECOND=0, __file__=str(tmp_path / "mine.py"))
    first = search.prove(1, 2, 2, algorithm=function, time="0.001s", out="out", **EF1)
    assert first.resumable
    assert search.prove(resume=first.folder, algorithm=function).outcome == "refuted"
    function.__globals__.update(SECOND=1)
    with pytest.raises(solver.InputError, match="not the function"):
        search.prove(resume=first.folder, algorithm=function)


def test_resuming_names_the_code_and_takes_it_again(stress, picking, quick):
    flags = "--notion ef1 --agents 2 --items 2 --time 0.001s --json --algorithm"
    folder = stress("prove", *flags.split(), picking()).data["folder"]
    Path("other.py").write_text("def g(instance, rho): pass")
    assert stress("prove", "--resume", folder, "--algorithm", "other.py:g").exit_code == 2
    assert stress("prove", "--resume", folder, "--algorithm", "mine.py:f").exit_code == 0
    assert "Loading the algorithm mine.py:f" in stress("prove", "--resume", folder).stderr


@pytest.mark.parametrize("code", [{}, {"algorithm": ROUND_ROBIN}])
def test_open_cases_that_were_lost_prove_nothing(tmp_path, code):
    first = search.prove(1, 2, 3, notion="ef", time="0.000001s", out=tmp_path, **code, **WHOLE)
    progress = json.loads((path := first.folder / "progress.json").read_text())
    progress["attempts"][0]["open"]["cases"] = []
    path.write_text(json.dumps(progress))
    assert search.prove(resume=first.folder).outcome == "refuted"


def test_a_refutation_shows_the_exception_and_its_line(stress, picking):
    flags = "--notion ef1 --agents 2 --items 2 --algorithm"
    text = " ".join(stress("prove", *flags.split(), picking("instance.size")).stdout.split())
    assert "AttributeError" in text and "mine.py, line 6" in text


def test_a_hang_is_refuted_and_a_call_ends_with_the_time(picking):
    code = picking("while True: pass")
    proof = search.prove(1, 2, 2, algorithm=code, call_limit="0.2s", **EF1)
    assert (proof.outcome, proof.finding["failure"]) == ("refuted", "hang")
    assert "mine.py, line 6" in proof.reason
    threading.Timer(1, (stop := threading.Event()).set).start()
    began = time.monotonic()
    proof = search.prove(1, 2, 2, algorithm=code, call_limit="10m", interrupt=stop, **EF1)
    assert proof.resumable and time.monotonic() - began < 60


def test_a_formula_that_cannot_be_written_is_unknown_at_once():
    proof = search.prove(1, 2, 30, algorithm=ROUND_ROBIN, notion="pmms", ordered=True, **WHOLE)
    assert (proof.outcome, proof.resumable) == ("unknown", False) and "pmms" in proof.reason


def test_a_proof_that_sorting_holds_up_suggests_ordered(monkeypatch):
    stop, follow = threading.Event(), Paths.follow

    def follow_three(paths, *arguments, **named):
        if paths.followed == 3:
            stop.set()
        return follow(paths, *arguments, **named)

    monkeypatch.setattr(Paths, "follow", follow_three)
    monkeypatch.setattr(prover, "FIRST_SECONDS", 60)
    proof = search.prove(1, 2, 8, algorithm=ROUND_ROBIN, interrupt=stop, **EF1)
    assert "more remain" in proof.reason and "--ordered" in proof.reason


def test_tighten_calls_no_ratio_best_for_code_that_uses_rho(picking):
    code = picking("turns[1] = int(rho != 1)")
    proof = search.prove(None, 2, 2, algorithm=code, tighten=True, **EF1)
    assert (proof.outcome, proof.ratio) == ("unknown", None) and "uses rho" in proof.reason


def test_workers_follow_paths_with_unknowns_and_check_them(monkeypatch, quick):
    monkeypatch.setattr(prover, "FIRST_SECONDS", 0)
    monkeypatch.setattr(prover, "SPREAD_SECONDS", 0)
    proof = search.prove(agents=3, items=6, lemma=f"{LEMMAS}:pair_is_safe", jobs=2)
    assert proof.outcome == "proved" and proof.certificate["placements"]


def test_lost_workers_leave_the_command_that_resumes(stress, monkeypatch):
    def lost(*_):
        raise WorkersLost("the scheduler is gone")

    monkeypatch.setattr(prover, "FIRST_SECONDS", 0)
    monkeypatch.setattr(LocalPool, "submit", lost)
    result = stress("prove", "--rho", "2/3", "--agents", 2, "--items", 4, "--jobs", 1)
    assert result.exit_code == 4 and "stress prove --resume results" in result.stderr
