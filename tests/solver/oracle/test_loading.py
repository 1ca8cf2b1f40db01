"""When the oracle loads Numba, and that it never waits for the compiler."""

import os
import subprocess
import sys

import pytest

from solver.oracle import loading, warm_up
from tests.conftest import ROOT

PRELUDE = """
import random, sys
from solver import Budget, Instance, maximin_partition, maximin_share, solve
from solver.oracle import loading
small = [46, 39, 27, 26, 16, 13, 10]
hard = random.Random(0).sample(range(10**15), 70)
"""


def printed(script, **env):
    done = subprocess.run(
        [sys.executable, "-c", PRELUDE + script],
        env={**os.environ, **env},
        cwd=ROOT,
        capture_output=True,
        text=True,
        timeout=100,
    )
    assert not done.stderr
    return done.stdout.split()


def test_a_small_instance_does_not_import_numba_even_with_a_full_cache():
    warm_up()
    script = "print(solve(Instance([small] * 3), '3/5').outcome, 'numba' in sys.modules)"
    assert printed(script) == ["served", "False"]


def test_maximin_share_uses_the_cache_at_once_but_compiles_nothing(tmp_path):
    warm_up()
    script = "print(maximin_share(small, None, 3), 'numba' in sys.modules)"
    assert printed(script) == ["56", "True"]
    assert printed(script, NUMBA_CACHE_DIR=str(tmp_path)) == ["56", "False"]


def test_a_search_moves_to_the_cached_kernel():
    warm_up()
    script = """
loading.LOAD_SECONDS = 0.01
maximin_partition(hard, None, 7, Budget(work=10_000))
print(loading.enter is not None)
"""
    assert printed(script) == ["True"]


def test_with_an_empty_cache_a_child_compiles_and_ends_with_its_parent(tmp_path):
    script = """
loading.LOAD_SECONDS = 0.01
share = maximin_partition(hard, None, 7, Budget(work=3_000))
child = loading._compiler().child
print(share.exact, 'numba' in sys.modules, child.poll())
child.stdin.close()
print(child.wait())
"""
    assert printed(script, NUMBA_CACHE_DIR=str(tmp_path)) == ["False", "False", "None", "1"]


def test_the_child_finds_the_same_kernel_as_its_parent(tmp_path, monkeypatch):
    warm_up()
    (tmp_path / "solver.py").write_text("raise SystemExit(9)")
    monkeypatch.chdir(tmp_path)
    compiler = loading.Compiler(loading.kernel.enter, "solver.oracle")
    assert compiler.child.wait(100) == 0
    assert compiler.is_done(seconds_left=0.1)


@pytest.mark.parametrize(("seconds_left", "done"), [(1, False), (3600, True), (None, True)])
def test_if_no_child_can_help_only_a_patient_search_compiles(monkeypatch, seconds_left, done):
    monkeypatch.setattr(sys, "executable", "")
    monkeypatch.setattr(loading.compiled, "is_cached", lambda _: False)
    assert loading.Compiler(loading.kernel.enter, "solver.oracle").is_done(seconds_left) == done


def test_everything_stays_plain_when_numba_is_switched_off():
    script = "loading.warm_up(); print(maximin_share(small, None, 3), loading.enter)"
    assert printed(script, NUMBA_DISABLE_JIT="1") == ["56", "None"]
