"""Certificates of proofs, true and tampered."""

import json
from pathlib import Path

import pytest

import search
from search.checker.proofs import check_certificate, clauses
from tests.conftest import ROOT

LONGEST_FIRST = f"{ROOT}/examples/longest_first.py:longest_first"
ALIKE = {"goods": "indivisible", "identical": True, "ordered": True}
STORED = ROOT / "tests/released/0.2/results/proofs"
FLAG = {"conditions": [{"divisible": "d0_0"}]}


@pytest.fixture(scope="module")
def proofs(tmp_path_factory):
    out = tmp_path_factory.mktemp("proofs")
    return {
        "cuts": search.prove("2/3", 2, 3, out=out),
        "lemma": search.prove(1, 3, 6, goods="indivisible", out=out),
        "efx": search.prove(1, 2, 3, notion="efx", out=out),
        "paths": search.prove("5/6", 2, 5, algorithm=LONGEST_FIRST, out=out, **ALIKE),
    }


def test_true_certificates_pass(proofs):
    assert [check_certificate(p.certificate).status for p in proofs.values()] == ["ok"] * 4
    assert check_certificate(proofs["cuts"].certificate | FLAG | {"cases": [[1], [-1]]})[0] == "ok"


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        ("cuts", {"rho": "667/1000"}, "none of the allocations works"),
        ("cuts", {"allocations": []}, "none of the allocations works"),
        ("cuts", {"cases": []}, "do not cover"),
        ("cuts", FLAG | {"cases": [[1]]}, "do not cover"),
        ("cuts", {"cases": [[1]]}, "not there"),
        ("cuts", {"allocations": [[[1, 1, 1], [1, 1, 1]]]}, "more than once"),
        ("cuts", {"allocations": [[[2, 2, 2], [-1, -1, -1]]]}, "fraction of each item"),
        ("cuts", {"reductions": ["own partition"]}, "not safe"),
        ("cuts", {"reductions": ["scaled", "lowered", "ranked alike"]}, "not safe"),
        ("cuts", {"ordered": True}, "not safe"),
        ("cuts", {"notion": "ef"}, "not safe"),
        ("cuts", {"algorithm": "mine.py:f"}, "nothing about an algorithm"),
        ("cuts", {"conditions": [{"sum": {"v2_0": 1}, "below": 1}]}, "variable"),
        ("lemma", {"items": 9}, "the lemma"),
        ("lemma", {"lemma": None}, "none of the allocations works"),
        ("lemma", {"goods": "agreed"}, "not safe"),
        ("efx", {"notion": "ef"}, "none of the allocations works"),
        ("efx", {"allocations": [[[0, 0, 0], [0, 0, 0]]]}, "does not give out all"),
        ("paths", {"rho": "0.834"}, "can leave an agent short"),
        ("paths", {"ordered": False}, "none of the paths"),
        ("paths", {"types": [1, 1]}, "can leave an agent short"),
        ("paths", {"reductions": ["sorted agents"]}, "not safe"),
    ],
)
def test_a_tampered_certificate_fails(proofs, name, change, words):
    status, reason = check_certificate(proofs[name].certificate | change)
    assert status == "failed" and words in reason


def test_dropping_a_needed_cut_or_a_path_is_caught(proofs):
    certificate = proofs["cuts"].certificate
    kept = certificate["allocations"]
    for cut in certificate["allocations"]:
        fewer = [other for other in kept if other != cut]
        if check_certificate(certificate | {"allocations": fewer}).status == "ok":
            kept = fewer
    assert any("1/2" in bundle for cut in kept for bundle in cut)
    assert check_certificate(certificate | {"allocations": kept[1:]}).status == "failed"
    paths = proofs["paths"].certificate
    fewer = {key: paths[key][1:] for key in ("cases", "allocations")}
    assert check_certificate(paths | fewer).status == "failed"


def test_no_field_of_the_wrong_type_crashes_or_passes(proofs):
    certificate = proofs["paths"].certificate
    for key in certificate.keys() - {"version", "algorithm"}:
        for junk in ("x", -1, [[None]], {"a": 1}):
            assert check_certificate(certificate | {key: junk}).status == "failed", key


def test_without_time_it_is_unknown(proofs):
    assert check_certificate(proofs["cuts"].certificate, 0).status == "unknown"


def test_verify_says_whether_the_code_was_rerun_and_notices_other_code(proofs, stress):
    path = proofs["paths"].files["certificate"]
    (plain,) = stress("verify", path, "--json").data["results"]
    assert (plain["status"], plain["rerun"]) == ("ok", False) and "not rerun" in plain["reason"]
    (same,) = stress("verify", path, "--algorithm", LONGEST_FIRST, "--json").data["results"]
    assert (same["status"], same["rerun"]) == ("ok", True)
    source = (ROOT / "examples/longest_first.py").read_text()
    rare = "    if values[0] == 99 * values[4] + 7:\n        return {}\n    return bundles"
    Path("other.py").write_text(source.replace("    return bundles", rare))
    assert stress("verify", path, "--algorithm", "other.py:longest_first").exit_code == 1


def test_a_stored_certificate_is_the_one_returned(proofs):
    for proof in proofs.values():
        assert json.loads(proof.files["certificate"].read_text()) == proof.certificate


LARGER = {"sum": {"u0": 2, "v0_0": -1, "v0_1": -1}, "below": 0}
LEMMA = {
    "format": 2,
    "proof": "lemma",
    "lemma_code": "mine.py:f",
    "rho": "1",
    "agents": 1,
    "items": 2,
    "goods": "indivisible",
    "types": [1],
    "notion": "mms",
    "ordered": False,
    "small_items": False,
    "complete": False,
    "reductions": [],
    "lemma": None,
    "unknowns": [{"rank": 0, "of": [{"v0_0": 1}, {"v0_1": 1}]}],
    "conditions": [{"sum": {"c0": 1}, "below": 1}, LARGER],
    "cases": [[1], [-1, -2]],
    "allocations": ["excluded", "holds"],
}
"""After one of two choices, the larger of two values is at least their mean."""
HALVES = {"share": [{"v0_0": 1}, {"v0_1": 1}], "pool": {}, "parts": 2}


@pytest.mark.parametrize(
    ("change", "status", "words"),
    [
        ({}, "ok", "rests on the code alone"),
        ({"floats_as_reals": True}, "ok", "floats as reals"),
        ({"allocations": ["excluded"] * 2}, "unknown", "empty"),
        ({"cases": [[-1, -2]], "allocations": ["holds"]}, "failed", "none of the paths"),
        ({"cases": [], "allocations": []}, "failed", "none of the paths"),
        ({"unknowns": [LEMMA["unknowns"][0] | {"rank": 1}]}, "failed", "none of the paths"),
        ({"unknowns": [LEMMA["unknowns"][0] | {"rank": 2}]}, "failed", "rank"),
        ({"unknowns": [{"rank": 0, "of": [{"u0": 1, "1": 1}]}]}, "failed", "variable"),
        ({"unknowns": [HALVES | {"pool": {"1": -1}}]}, "failed", "none of the paths"),
        ({"unknowns": [HALVES | {"share": [{"1": -1}]}]}, "failed", "none of the paths"),
        ({"unknowns": [HALVES], "placements": {"u0": [[0]]}}, "failed", "placement"),
        ({"unknowns": [HALVES], "placements": {"u0": [[0, 2]]}}, "failed", "part"),
        ({"placements": {"u0": []}}, "failed", "not a share"),
        ({"format": 1}, "failed", "format 2"),
        ({"proof": "existence"}, "failed", "format 2"),
        ({"proof": "algorithm"}, "failed", "allocations[1]"),
        ({"own_notion": True}, "failed", "own_notion"),
    ],
)
def test_a_certificate_of_a_lemma(change, status, words):
    verdict = check_certificate(LEMMA | change)
    assert verdict.status == status and words in verdict.reason


def test_a_formula_that_is_too_large_is_unknown(monkeypatch):
    monkeypatch.setattr(clauses, "_MOST_WORDS", 10_000)
    large = LEMMA | {"unknowns": [{"rank": 15, "of": [{"v0_0": k} for k in range(30)]}]}
    assert check_certificate(large) == ("unknown", "its formula is too large to check")
