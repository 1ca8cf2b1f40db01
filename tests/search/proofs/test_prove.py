"""`stress prove` and `search.prove`, from the flags to the files."""

import json
import shutil
import threading
from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest

import search
import solver
from search.proofs import prover
from solver import Instance, best_allocation
from tests.conftest import ROOT

ROUND_ROBIN = f"{ROOT}/examples/round_robin.py:round_robin"
LONGEST_FIRST = f"{ROOT}/examples/longest_first.py:longest_first"
ALIKE = {"goods": "indivisible", "identical": True, "ordered": True}


def test_ranges_give_rows_and_the_first_refutation_leads(stress):
    result = stress("prove", "--rho", "0.667", "--agents", "1-2", "--items", "2-3", "--json")
    data = result.data
    assert [row["outcome"] for row in data["rows"]] == ["proved"] * 3 + ["refuted"]
    assert (result.exit_code, data["outcome"], data["certificate"]) == (1, "refuted", None)
    instance = Instance.from_json(json.loads(Path(data["finding"]).read_text()))
    assert (instance.n, instance.m, best_allocation(instance).ratio) == (2, 3, Fraction(2, 3))
    checked = stress("verify", "results", "--json")
    assert (checked.exit_code, checked.data["checked"]) == (0, 4)


def test_the_statement_names_each_restriction_and_reduction(stress):
    flags = "--rho 2/3 --agents 6 --items 9 --small-items --types 3,3 --goods agreed"
    result = stress("prove", *flags.split())
    text = " ".join(result.stdout.split())
    assert result.exit_code == 0
    for words in ("6 agents and 9 items", "less than 2/3", "runs of 3, 3", "agree on which"):
        assert words in text
    assert "class is empty" in text and "Values are lowered" in text


def test_a_proved_ratio_holds_on_every_small_instance_and_one_meets_it():
    proof = search.prove(agents=2, items=3, tighten=True)
    assert (proof.outcome, proof.ratio) == ("proved", Fraction(2, 3))
    assert best_allocation(Instance.from_json(proof.finding)).ratio == proof.ratio
    rows = list(product([(1, 1, 1), (2, 1, 1), (0, 1, 2)], product([False, True], repeat=3)))
    instances = (Instance(*zip(a, b, strict=True)) for a, b in product(rows[:8], rows[:12]))
    assert min(best_allocation(each).ratio for each in instances) == proof.ratio


def test_a_false_statement_is_refuted_though_its_edge_needs_fine_fractions():
    assert search.prove(1, 2, 3).outcome == "refuted"


def test_fractions_that_depend_on_the_values_give_unknown(monkeypatch):
    monkeypatch.setattr(prover, "_LOWER_PARTS", [Fraction(7, 8)])
    proof = search.prove(1, 2, 2, goods="agreed")
    assert (proof.outcome, proof.certificate) == ("unknown", None)
    assert "--rho 7/8 can be proved" in proof.reason


def test_existence_takes_a_notion(stress):
    size = "--claim", "existence", "--agents", 3, "--items", 4, "--json"
    assert stress("prove", "--notion", "efx", *size).exit_code == 0
    refuted = stress("prove", "--notion", "ef", *size)
    assert refuted.exit_code == 1
    assert stress("verify", refuted.data["finding"]).exit_code == 0


def test_round_robin_is_ef1_and_not_efx():
    assert search.prove(1, 2, 3, algorithm=ROUND_ROBIN, notion="ef1").outcome == "proved"
    proof = search.prove(1, 2, 3, algorithm=ROUND_ROBIN, notion="efx")
    assert (proof.outcome, proof.finding["notion"]) == ("refuted", "efx")


def test_a_function_may_compare_with_rho_times_a_share():
    def picky(instance, rho):
        (first, *_), share = instance.values[0], solver.shares(instance)[0]
        return {0: [0], 1: [1, 2]} if first >= rho * share else {0: [1, 2], 1: [0]}

    options = {"algorithm": picky, "goods": "indivisible", "identical": True}
    assert search.prove("1/2", 2, 3, ordered=True, **options).outcome == "proved"
    assert search.prove("1/2", 2, 3, **options).outcome == "refuted"


def test_tighten_finds_the_ratio_of_longest_first():
    proof = search.prove(None, 2, 5, tighten=True, algorithm=LONGEST_FIRST, **ALIKE)
    assert (proof.outcome, proof.ratio) == ("proved", Fraction(5, 6))
    assert proof.finding["instance"]["values"][0] == ["3", "3", "2", "2", "2"]


def test_a_function_without_a_file_is_followed_on_its_flags_and_on_shares_of_zero():
    def wrong_once(instance, rho):
        flags, values = instance.divisible, instance.values
        if flags[1][0] and not flags[0][0] and values[0][0] > 0 < values[1][0]:
            return {0: [0]}
        return [[0.5], [0.5]]

    proof = search.prove("1/2", 2, 1, algorithm=wrong_once)
    assert proof.outcome == "refuted"
    assert proof.finding["instance"]["divisible"] == [[False], [True]]


def test_an_escape_and_a_variant_exit_with_unknown(stress):
    source = "import solver\nvariant = solver.LoneDivider()\ndef f(x, rho): int(x.values[0][0])"
    Path("mine.py").write_text(source)
    size = "--rho", "1/2", "--agents", 2, "--items", 2, "--json"
    for name, words in (("f", "mine.py, line 3"), ("variant", "LoneDivider")):
        result = stress("prove", "--algorithm", f"mine.py:{name}", *size)
        assert (result.exit_code, result.data["certificate"]) == (3, None)
        assert words in result.data["reason"]


def test_a_proof_splits_stops_and_resumes_on_a_worker(tmp_path, monkeypatch):
    monkeypatch.setattr(prover, "FIRST_SECONDS", 0)  # so that the first case is split at once
    stop = threading.Event()
    first = search.prove(
        "2/3",
        2,
        4,
        out=tmp_path,
        interrupt=stop,
        on_progress=lambda a: a.open == [()] or stop.set(),
    )
    assert (first.outcome, first.resumable, first.certificate) == ("unknown", True, None)
    assert first.reason.startswith("0 cases closed and 2 open")
    proof = search.prove(resume=first.folder, jobs=1)
    assert (proof.outcome, len(proof.certificate["cases"])) == ("proved", 2)
    assert search.verify(first.folder)


def test_a_proof_moves_with_its_code_and_ends_when_that_changes(stress, monkeypatch):
    Path("here").mkdir()
    Path("here/mine.py").write_text("def f(instance, rho): return {0: [0], 1: [1]}")
    monkeypatch.chdir("here")
    flags = "--rho 1 --agents 2 --items 2 --goods indivisible --algorithm mine.py:f --json"
    folder = stress("prove", *flags.split()).data["folder"]
    monkeypatch.chdir(shutil.move(Path.cwd(), Path.cwd().with_name("there")))
    assert stress("prove", "--resume", folder).exit_code == 0
    Path("mine.py").write_text("def f(instance, rho): return {}")
    result = stress("prove", "--resume", folder)
    assert result.exit_code == 2 and "mine.py has changed" in result.stderr


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--agents 2 --items 3", "either --rho"),
        ("--rho 1 --tighten --agents 2 --items 3", "either --rho"),
        ("--rho 1 --agents 2", "give the size"),
        ("--rho 1 --agents 2-99 --items 3", "at most 10 agents"),
        ("--rho 1 --agents 3 --items 3 --types 1,1", "add up"),
        ("--agents 2 --items 3 --notion efx --goods agreed", "indivisible"),
        ("--agents 2 --items 3 --notion mine.py:test", "built-in"),
        ("--agents 2 --items 3 --notion efx --small-items", "no other notion"),
        ("--rho 1 --agents 2 --items 3 --algorithm gone.py:f", "no file gone.py"),
        ("--resume nowhere", "not a proof"),
        ("--resume nowhere --rho 1", "--rho does not go"),
    ],
)
def test_bad_input_gets_one_message_and_leaves_no_folder(stress, flags, words):
    result = stress("prove", *flags.split())
    assert result.exit_code == 2 and words in result.stderr
    assert not Path("results").exists()
