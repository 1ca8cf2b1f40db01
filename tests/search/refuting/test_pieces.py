"""Refutations that are made piece by piece, elsewhere or in several sittings."""

import json
import pickle
import threading
from itertools import islice
from pathlib import Path

import pytest

from search.checker.proofs import check_certificate
from search.refuting import certify, pieces, refute_piece
from solver import Budget
from tests.search.checker.test_certificates import STORED

PATH = Path("proof.refutation.gz")


@pytest.fixture
def certificate(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(pieces, "_MOST_PATHS", 2)
    (file,) = (STORED / "algorithm").glob("certificate-*.json")
    return json.loads(file.read_text())


def status(certificate):
    with PATH.open("rb") as file:
        return check_certificate(certificate, refutation=file).status


def test_pieces_may_travel_and_come_back_in_any_order(certificate):
    def backwards(waiting):
        for piece in reversed(list(waiting)):
            yield pickle.loads(pickle.dumps(refute_piece(pickle.loads(pickle.dumps(piece)))))

    assert certify(certificate, PATH, Budget(), backwards).status == status(certificate) == "ok"
    assert list(Path().iterdir()) == [PATH]


def test_finished_pieces_are_checked_again_but_not_made_again(certificate, monkeypatch):
    verdict = certify(certificate, PATH, Budget(), lambda all: map(refute_piece, islice(all, 2)))
    assert verdict.status == "unknown" and not PATH.exists()
    first, second = Path().glob(".*/*.gz")
    first.write_bytes(second.read_bytes()[:-9])
    made, refute = [], pieces.refute
    monkeypatch.setattr(pieces, "refute", lambda *given: made.append(1) or refute(*given))
    assert certify(certificate, PATH, Budget()).status == status(certificate) == "ok"
    resumed = len(made)
    certify(certificate, PATH, Budget())
    assert len(made) - resumed == resumed + 1


def test_a_budget_that_is_stopped_gives_unknown_and_no_file(certificate):
    (stop := threading.Event()).set()
    assert certify(certificate, PATH, Budget(stop=stop)).status == "unknown"
    assert not PATH.exists()
