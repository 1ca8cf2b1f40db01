"""Calls of the user's code as it is, on ordinary numbers. This imports little, to start quickly."""

from __future__ import annotations

import random
import signal
import sys
import time
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from search.algorithms.hosting import Hosted
from search.proofs.recording.places import users_line
from search.tracing.words import HELD, REJECTED, Call, Stop
from solver import Instance
from solver.notions import leftover
from solver.oracle import loading

HOLDS, EXCLUDED = "holds", "excluded"
Result = Any
"""An allocation; `HOLDS`, of a lemma; `EXCLUDED`, if an assumption fails; or `None`, a failure."""
_FEWEST = 12
"""Calls that a fresh process makes, however slow they are."""


class Sample(NamedTuple):
    """A call on the values `rows` divided by `unit`, and what came of it."""

    rows: Sequence[Sequence[int]]
    unit: int
    flags: Sequence[Sequence[bool]]
    choices: Sequence[int]
    result: Result = None

    def instance(self) -> Instance:
        if self.unit == 1:
            return Instance(self.rows, self.flags)
        values = tuple(tuple([Fraction(v, self.unit) for v in row]) for row in self.rows)
        return Instance.unchecked(values, tuple(map(tuple, self.flags)))


def result_of(hosted: Hosted, call: Call) -> Result:
    if call.status != HELD:
        return EXCLUDED if call.status == REJECTED else None
    if hosted.is_lemma:
        return HOLDS
    return None if hosted.complete and leftover(call.allocation) else call.allocation


def ordinary_result(hosted: Hosted, sample: Sample, rho: Fraction) -> Result:
    call = hosted.run(sample.instance(), rho, sample.choices, note=tuple(sample), measure=False)
    return result_of(hosted, call)


def repeat(
    hosted: Hosted, samples: Sequence[Sample], rho: Fraction, seconds: float
) -> tuple[int, Sample | None, bool]:
    """Call the code on `samples` until it gives another result, or has had `seconds`.

    Returns the number of calls, the sample at fault, and whether the code draws on chance.
    """
    loading.is_eager = False  # this process will not live long enough for that to pay
    until, calls, dice = time.process_time() + seconds, 0, _dice()
    with hosted.untouched():
        for calls, sample in enumerate(samples, 1):
            if ordinary_result(hosted, sample, rho) != sample.result:
                simplest = sorted(samples, key=lambda s: s.unit + max(map(max, s.rows)))[:_FEWEST]
                wrong = (s for s in simplest if ordinary_result(hosted, s, rho) != s.result)
                return calls, next(wrong, sample), False  # one that is easy to read, if any
            # A rare accident would not show in the results. But code that seeds a generator leaves
            # it in the same state after the same call, and code that does not, does not.
            if dice != (dice := _dice()):
                ordinary_result(hosted, sample, rho)
                if dice != _dice():
                    return calls, sample, True
            if calls >= _FEWEST and time.process_time() > until:
                break
    return calls, None, False


def line_after(hosted: Hosted, sample: Sample, rho: Fraction, seconds: float) -> str:
    """Where a call that hangs has got to after so many seconds; empty if it has ended."""

    def stop(*_: object) -> None:
        raise Stop(users_line())

    before = signal.signal(signal.SIGALRM, stop)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        ordinary_result(hosted, sample, rho)
    except Stop as stopped:
        return str(stopped)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
    return ""


def _dice() -> Any:
    numpy = sys.modules.get("numpy.random")
    _, key, *rest = numpy.get_state() if numpy else (None, b"")
    return random.getstate(), bytes(key), rest
