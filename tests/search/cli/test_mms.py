"""`stress mms`."""

import json
import random
import signal
from fractions import Fraction

import pytest

from solver.oracle import Share, loading, warm_up
from tests.solver.oracle.test_oracle import check_witness

SMALL = {
    "values": [[1, 1, 1], ["1/2", 0.5, 0.25]],
    "divisible": [[True, False, False], [False, False, False]],
}
HOPELESS = random.Random(0).sample(range(10**15), 70)
MIXED = json.dumps({"values": [HOPELESS] * 6 + [list(range(1, 71))]})


def check_partitions(data, values, divisible):
    for i, (lower, upper) in enumerate(data["intervals"]):
        parts = tuple(
            tuple((piece["item"], Fraction(piece["fraction"])) for piece in part)
            for part in data["partitions"][i]
        )
        row = [Fraction(v) for v in values[i]]
        share = Share(Fraction(lower), Fraction(upper), parts)
        check_witness(share, row, divisible[i], len(values))


def check_undecided(result):
    assert result.exit_code == 3
    assert "\nUndecided: 6 of 7 shares" in result.stderr
    assert result.data["mms"] == [None] * 6 + ["355"]
    assert not result.data["exact"]
    lower, upper = map(Fraction, result.data["intervals"][0])
    assert 0 < lower < upper <= Fraction(sum(HOPELESS), 7)
    check_partitions(result.data, json.loads(MIXED)["values"], [[False] * 70] * 7)


def test_shares_come_with_partitions_that_reach_them(stress):
    result = stress("mms", "-", "--json", input=json.dumps(SMALL))
    assert result.exit_code == 0
    assert (result.data["mms"], result.data["exact"]) == (["3/2", "1/2"], True)
    check_partitions(result.data, **SMALL)


def test_the_text_uses_the_names_in_the_file(stress, tmp_path):
    (tmp_path / "goods.csv").write_text(",cake,lamp,rug\nAnn,1*,1,1\nBo,0,0,4\n")
    assert stress("mms", "goods.csv").stdout.splitlines() == [
        "Ann: maximin share 3/2",
        "  worth 3/2: 1/2 of cake, lamp",
        "  worth 3/2: 1/2 of cake, rug",
        "Bo: maximin share 0",
        "  worth 4: rug",
        "  worth 0: cake, lamp",
    ]


def test_huge_values_stay_exact(stress):
    row = [10**30 + 1, 10**30, 10**30, 10**30 - 2]
    result = stress("mms", "-", "--json", input=json.dumps({"values": [row, row]}))
    assert result.data["mms"] == [str(2 * 10**30 - 1)] * 2


def test_past_the_time_limit_open_shares_are_intervals(stress):
    warm_up()
    check_undecided(stress("mms", "-", "--json", "--time", "0.3s", input=MIXED))
    assert (
        "agent 0: maximin share between "
        in stress(*["mms", "-", "--time", "0.1s"], input=MIXED).stdout
    )


def test_ctrl_c_in_compiled_code_gives_the_intervals_so_far(stress, monkeypatch):
    warm_up()
    enter, handler = loading.enter, signal.getsignal(signal.SIGINT)
    resumed = []

    def interrupted(record, n, *rest):
        if n == 0:
            resumed.append(rest)
            signal.raise_signal(signal.SIGINT)
        enter(record, n, *rest)

    monkeypatch.setattr(loading, "enter", interrupted)
    check_undecided(stress("mms", "-", "--json", "--time", "30s", input=MIXED))
    assert len(resumed) == 1
    assert signal.getsignal(signal.SIGINT) is handler


@pytest.mark.parametrize(
    ("arguments", "text", "cause"),
    [
        (["-"], '{"values": [[1, -1]]}', "negative"),
        (["absent.json"], None, "absent.json"),
        (["-", "--time", "soon"], json.dumps(SMALL), "--time"),
    ],
)
def test_bad_input_exits_2_with_its_cause(stress, arguments, text, cause):
    result = stress("mms", *arguments, input=text)
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr
