"""A blocked process uses up its time, also where psutil calls it running, as on macOS."""

from contextlib import closing
from types import SimpleNamespace

import psutil
import pytest

from search.algorithms.messages import HANG
from search.basics import usage
from search.claims import open_judge
from search.plan import make_question
from solver import Budget, Instance


def charged(monkeypatch, share, statuses):
    """The seconds counted over ten, for processes of which the last gets `share` of a processor."""
    clock = SimpleNamespace(now=0.0)

    def process(status, share):
        return SimpleNamespace(
            status=lambda: status,
            cpu_times=lambda: (share * clock.now, 0, 0, 0),
            memory_info=lambda: SimpleNamespace(rss=0),
            children=lambda recursive: [process(statuses[1], last)],
        )

    last = share
    monkeypatch.setattr(usage, "time", SimpleNamespace(monotonic=lambda: clock.now))
    monkeypatch.setattr(psutil, "Process", lambda pid: process(statuses[0], 0))
    used = usage.Usage(1)
    while clock.now < 10:
        clock.now += usage.GLANCE
        used.update()
    return used.seconds


@pytest.mark.parametrize(
    ("share", "statuses", "seconds"),
    [
        (0, ("sleeping", "sleeping"), 10),
        (0.02, ("sleeping", "running"), 0.2),  # a crowded machine
        (0, ("running", "running"), 9.4),  # macOS from here on
        (0.01, ("running", "running"), 9.4),  # a loop of short sleeps
        (0.3, ("running", "running"), 3),
    ],
)
def test_time_counts_unless_it_is_spent_waiting_for_a_processor(
    monkeypatch, share, statuses, seconds
):
    assert charged(monkeypatch, share, statuses) == pytest.approx(seconds, abs=0.1)


def test_a_blocked_call_is_a_hang_where_every_process_is_called_running(tmp_path, monkeypatch):
    monkeypatch.setattr(psutil.Process, "status", lambda _: psutil.STATUS_RUNNING)
    (tmp_path / "f.py").write_text("import time\ndef f(x, rho):\n    time.sleep(1000)")
    question = make_question(1, algorithm=f"{tmp_path}/f.py:f", call_limit=0.1)
    with closing(open_judge(question)) as judge:
        assert judge.assess(Instance([[1]]), Budget(100)).finding["failure"] == HANG
