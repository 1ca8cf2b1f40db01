"""Refutations, true and tampered."""

import gzip
import io
import json
import random
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from search.checker.proofs import check_certificate
from search.checker.proofs.clauses import ONE, Formula
from search.checker.proofs.refutations import check_part, refutation_path
from search.checker.verdict import Failed, Meter
from search.refuting import certify
from tests.conftest import ROOT
from tests.search.checker.test_certificates import STORED


@pytest.fixture(scope="module", params=["existence", "lemmas", "algorithm"])
def proof(request, tmp_path_factory):
    """A certificate of release 0.2, the lines of its refutation, and its file."""
    (stored,) = (STORED / request.param).glob("certificate-*.json")
    file = Path(shutil.copy(stored, tmp_path_factory.mktemp("proof")))
    certificate = json.loads(file.read_text())
    assert certify(certificate, refutation_path(file), None).status == "ok"
    return certificate, gzip.decompress(refutation_path(file).read_bytes()).splitlines(), file


def status(certificate, lines):
    packed = gzip.compress(b"".join(line + b"\n" for line in lines), 1)
    return check_certificate(certificate, refutation=io.BytesIO(packed)).status


def tampered(lines, rng):
    """Changes that leave some step without its reason."""
    at = rng.choice([k for k, line in enumerate(lines) if line.startswith(b"t")])
    literals, weights = ([int(x) for x in side.split()] for side in lines[at][1:].split(b":"))
    k = rng.randrange(len(literals))

    def with_step(kind, clause, reasons):
        line = f"{kind} {' '.join(map(str, clause))}: {' '.join(map(str, reasons))}"
        return [*lines[:at], line.encode(), *lines[at + 1 :]]

    for weight in (weights[k] + 1, -weights[k], 0, "1.0", "nan"):
        yield with_step("t", literals, [*weights[:k], weight, *weights[k + 1 :]])
    for literal in (-literals[k], 0, 1, 10**9):
        yield with_step("t", [*literals[:k], literal, *literals[k + 1 :]], weights)
    yield with_step("t", literals[:k] + literals[k + 1 :], weights[:k] + weights[k + 1 :])
    yield with_step("t", literals, weights[:-1])
    yield with_step("r", literals, [])
    yield with_step("r", [], [10**9])
    yield with_step("x", literals, weights)
    yield lines[: rng.randrange(len(lines))]
    goal = rng.choice([k for k, line in enumerate(lines) if line.startswith(b"g")])
    yield lines[:goal] + lines[goal + 1 :]
    yield [*lines[:goal], b"g : 0", *lines[goal + 1 :]]
    yield lines + lines[1:]
    yield [lines[0], b"p 0", *lines[1:]]


def test_a_tampered_refutation_is_refused(proof):
    (certificate, lines, _), rng = proof, random.Random(0)
    assert status(certificate, lines) == "ok"
    for _ in range(3):
        assert {status(certificate, changed) for changed in tampered(lines, rng)} == {"failed"}


def test_a_damaged_file_is_refused(proof):
    certificate, _, file = proof
    packed = refutation_path(file).read_bytes()
    for damaged in (b"", b"text", packed[:-1], packed[:-30] + b"?" + packed[-29:], packed + b"?"):
        assert check_certificate(certificate, refutation=io.BytesIO(damaged)).status == "failed"


def test_no_refutation_of_a_true_certificate_serves_a_false_one(proof):
    (certificate, lines, _), rng, false = proof, random.Random(1), 0
    for _ in range(10):
        forged = json.loads(json.dumps(certificate))
        for matrix in forged["allocations"]:
            rng.choice(matrix)[rng.randrange(forged["items"])] = 0
        forged["lemma"] = None
        if check_certificate(forged).status == "failed":
            false += 1
            assert status(forged, lines) == "failed"
    assert false >= 3


@pytest.mark.parametrize(
    ("steps", "follows"),
    [
        ("t -2 -3: 1 1", False),  # x <= 1 and x >= 1 may both hold
        ("t 2 3: 1 1", True),
        ("t 2 -2: 1 1", True),
        ("t 2: 1", False),
        ("t : ", False),
        ("r 4: 1", False),  # which has two open literals
        ("r 4 5: 1", True),
        ("r 4: 2", False),  # which is this very step
        ("r 0: ", False),
        ("r : 0 0", False),
    ],
)
def test_each_rule_at_its_edge(steps, follows):
    formula = Formula(Meter())
    x = formula.real(signed=True)
    assert (formula.at_most(x, ONE), formula.at_most(ONE, x)) == (2, 3)
    formula.state(formula.boolean(), formula.boolean())
    formula.goals = [(-4, -5)]
    try:
        check_part(formula, [steps.encode(), b"g : 1"], Meter())
    except Failed as error:
        assert not follows and "step 1" in str(error)
    else:
        assert follows


def test_a_lone_copy_of_the_checker_reads_it_with_the_standard_library(proof, tmp_path):
    shutil.copytree(ROOT / "search/checker", tmp_path / "checker")
    bare = shutil.copy(proof[2], tmp_path)
    command = [sys.executable, "-S", "-E", "-m", "checker", proof[2], bare]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert [line.partition(":")[0] for line in done.stdout.splitlines()] == ["ok", "unknown"]
