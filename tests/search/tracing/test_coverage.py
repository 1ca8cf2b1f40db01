"""Lines and jumps of a user's file, under `sys.settrace` or `sys.monitoring`, as Python has it."""

import runpy
import sys

import pytest

from search.tracing.coverage import Coverage

SOURCE = """\
import functools

def never(x):
    return x

def of_another_algorithm():
    return 0

@functools.cache
def helper(x):
    return x + 1

def main(count):
    total = 0
    for k in range(count):
        total += helper(k)
    if count < 0:
        return never(count)
    return total
"""


@pytest.fixture
def main(tmp_path):
    (tmp_path / "mine.py").write_text(SOURCE)
    return runpy.run_path(str(tmp_path / "mine.py"))["main"]


def features(main, *counts):
    coverage, found = Coverage([main], [main.__code__.co_filename]), []
    with coverage.installed():
        for count in counts:
            assert coverage.traced(main, count) == count * (count + 1) // 2
            found.append(set(coverage.take()[0]))
    return coverage, found


def test_the_unreached_lines_are_those_that_could_have_run(main):
    before = sys.gettrace()
    coverage, _ = features(main, 2)
    assert set(coverage.reachable) - set(coverage.reached) == {"mine.py:4", "mine.py:18"}
    assert sys.gettrace() is before


def test_counts_are_told_apart_only_roughly(main):
    _, (_, one, two, five, six) = features(main, 6, 1, 2, 5, 6)
    assert one != two != five == six


def test_a_cache_of_an_earlier_unit_changes_nothing(main):
    assert features(main, 3)[1] == features(main, 3)[1]


def test_a_call_that_is_not_traced_leaves_no_trail(main):
    coverage = Coverage([main], [main.__code__.co_filename])
    with coverage.installed():
        main(3)
        assert coverage.take() == ([], 0)
