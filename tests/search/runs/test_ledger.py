"""Planning and bookkeeping, with made-up reports in place of workers."""

import json
import os
import random
import time
from collections import Counter
from fractions import Fraction

import pytest

from search.basics.files import WriteError
from search.finding import make_finding
from search.plan import make_search
from search.runs import folder, lock
from search.runs.campaign import read_campaign
from search.runs.ledger import Ledger
from search.runs.settings import Limits, Settings
from search.schedules.hunt import SHRINK
from solver import InputError, Instance, Rules


def report_on(ledger, index):
    unit, rng = ledger.pending[index], random.Random(index)
    report = {"unit": index, "elapsed": index / 4, "findings": [], "cut_short": False}
    if unit["kind"] == SHRINK:
        return report
    row = [rng.randint(1, 50) for _ in range(rng.randint(4, 9))]
    hit = make_finding("adversarial", Fraction(7, 10), Rules(), Instance([row] * 3), [1] * 3)
    elite = {
        "distance": rng.random(),
        "stayers": rng.randrange(50),
        "values": [row],
        "divisible": [],
    }
    work = 100 * (1 + 3 * unit["search"])
    counts = {"tried": rng.randint(1, unit["trials"]), "work": work}
    return {**report, "counts": counts, "elites": [elite], "findings": [hit]}


def new_ledger(weights=(1,), **limits):
    searches = [make_search("0.7", weight=weight) for weight in weights]
    return Ledger.new(Settings.new(searches, 1, Limits(**limits)))


def work_through(ledger, units, rng):
    while ledger.due() and ledger.planned < units:
        index = rng.choice([i for i in ledger.due() if i not in ledger.arrived][:4])
        ledger.receive(report_on(ledger, index))
        list(ledger.settle())


def test_the_order_of_arrival_and_a_checkpoint_change_nothing():
    ledgers = [new_ledger((1, 2), trials=10**6) for _ in range(3)]
    work_through(ledgers[2], 30, random.Random(9))
    saved = json.loads(json.dumps(ledgers[2].to_json()))
    ledgers[2] = Ledger.from_json(ledgers[2].settings, saved)
    for seed, ledger in enumerate(ledgers):
        work_through(ledger, 10**6, random.Random(seed))
        assert (ledger.total("tried"), ledger.reached()) == (10**6, "trials")
    assert ledgers[0].accounts == ledgers[1].accounts == ledgers[2].accounts
    assert ledgers[0].findings == ledgers[1].findings == ledgers[2].findings


def test_a_long_run_stays_small_and_shares_its_work_by_weight():
    ledger = new_ledger((1, 3))
    work_through(ledger, 3000, random.Random(0))
    assert len(ledger.findings) < 40
    assert len(ledger.timeline) <= 400
    assert len(json.dumps([account.to_json() for account in ledger.accounts])) < 200_000
    work = [account.counts["work"] for account in ledger.accounts]
    assert work[1] / work[0] == pytest.approx(3, rel=0.05)


def test_a_count_of_trials_that_is_set_on_resuming_is_met_exactly():
    ledger = new_ledger(time=9999)
    work_through(ledger, 20, random.Random(0))
    ledger.arrived.clear()
    wanted = ledger.total("tried") + 1234
    ledger.limit(Limits(trials=wanted))
    ledger.plan()
    work_through(ledger, 10**6, random.Random(0))
    assert (ledger.total("tried"), ledger.reached()) == (wanted, "trials")


def test_a_checkpoint_empties_the_log_of_all_but_waiting_reports(tmp_path):
    run = folder.RunFolder(folder.create(tmp_path, new_ledger().settings))
    for index in (0, 1, 5):
        run.log_report(report_on(run.ledger, index))
    list(run.ledger.settle())
    uncompacted = (run.path / "log.jsonl").read_text()
    run.checkpoint()
    assert [json.loads(line)["unit"] for line in (run.path / "log.jsonl").open()] == [5]

    (run.path / "log.jsonl").write_text(uncompacted)  # as if killed between the two writes
    again = folder.RunFolder(run.path).ledger
    assert not list(again.settle())
    assert (again.accounts, list(again.arrived)) == (run.ledger.accounts, [5])


def test_a_writer_elsewhere_holds_the_run_until_it_falls_silent(tmp_path, monkeypatch):
    monkeypatch.setattr(lock, "_WATCH", 0.3)
    card = tmp_path / "writer-far.lock"
    card.write_text('{"format": 1, "host": "node7", "pid": 1}')
    with pytest.raises(InputError, match="process 1 on node7"):
        lock.Lock(tmp_path)
    assert list(tmp_path.iterdir()) == [card]
    os.utime(card, (time.time() - lock.SILENCE - 1,) * 2)
    lock.Lock(tmp_path).release()
    assert not list(tmp_path.iterdir())


def test_a_writer_that_was_taken_over_stops(tmp_path):
    held = lock.Lock(tmp_path)
    next(tmp_path.iterdir()).unlink()
    held._beaten -= 10
    with pytest.raises(WriteError, match="taken over"):
        held.beat()


def test_the_night_campaign_covers_every_claim_and_engine():
    searches, _, limits = read_campaign("night")
    assert limits.time == 8 * 3600
    assert {s.question.claim for s in searches} >= {"adversarial", "angelic", "existence"}
    assert {s.engine for s in searches} == {"guided", "blind", "hypothesis"}


def test_a_campaign_runs_each_combination_on_one_budget(stress, tmp_path):
    text = 'trials = 120\nseed = 4\n[[search]]\nrho = [0.55, "3/5"]\nagents = [2, "3-4"]\n'
    (tmp_path / "c.toml").write_text(f'{text}engine = "blind"\nweight = 0.5', "utf-8-sig")
    data = stress("run", "--campaign", "c.toml", "--trials", 200, "--jobs", 1, "--json").data
    assert (data["tried"], data["seed"]) == (200, 4)
    assert Counter(s["rho"] for s in data["searches"] if s["tried"]) == {"11/20": 2, "3/5": 2}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "at least one [[search]]"),
        ("time = ", "line 1|end of document"),
        ("format = 2", "format 2 is newer"),
        ("tim = 3", "unknown key 'tim'"),
        ("[[search]]\nagents = 3", "search 1: rho is missing"),
        ("[[search]]\nrho = 0.6\n[[search]]\nrho = 1.5", "search 2: rho"),
        ("[[search]]\nrho = []", "a list is empty"),
        ("[[search]]\nrho = 0.6\npolicy = {a = 1}", "the policy is one of"),
        ("[[search]]\nrho = 0.6\nweight = nan", "a weight is a positive number"),
        ("[[search]]\nrho = 0.6\nalgorithm = 'x.py:f'", "cannot name an algorithm"),
        ("[[search]]\nlemma = 'x.py:f'", "cannot name a lemma"),
        ("[[search]]\nlemma = 'search.attacks:a/../x.py:f'", "cannot name a lemma"),
        ("[[search]]\nrho = 0.6\ngenerator = 'equal,x.py:f'", "cannot name a generator"),
        ("trials = 0\n[[search]]\nrho = 0.6", "trials is a positive whole number"),
        ("seed = 'x'\n[[search]]\nrho = 0.6", "the seed is a whole number"),
        ("a = " + "[" * 100_000, "nested too deeply"),
    ],
    ids=lambda value: value[:24],
)
def test_a_bad_campaign_is_refused_with_its_cause(stress, tmp_path, text, cause):
    (tmp_path / "c.toml").write_text(text)
    result = stress("run", "--campaign", "c.toml")
    assert result.exit_code == 2
    assert any(words in result.stderr for words in cause.split("|"))
