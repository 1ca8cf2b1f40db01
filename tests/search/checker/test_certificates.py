"""Certificates of proofs, true and tampered."""

import json
from pathlib import Path

import pytest

import search
from search.checker.proofs import check_certificate
from tests.conftest import ROOT

LONGEST_FIRST = f"{ROOT}/examples/longest_first.py:longest_first"
ALIKE = {"goods": "indivisible", "identical": True, "ordered": True}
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
