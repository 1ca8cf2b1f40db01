"""One path of the user's code, and its cross-examination.

What is recorded need not be what the user runs: her code may tell our numbers from fractions, keep
state, or draw on chance. No list of such tricks would be complete. So the very function is called
on ordinary numbers at several points of the path, and must give the recorded result on each.
"""

from __future__ import annotations

import random
import time
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import islice
from typing import Any, NamedTuple

from search.algorithms.hosting import Hosted
from search.algorithms.messages import BrokenTest
from search.proofs.cases import Case, choices_in, hidden_in
from search.proofs.recording.identity import watched_builtins
from search.proofs.recording.ordinary import (
    EXCLUDED,
    Result,
    Sample,
    ordinary_result,
    result_of,
)
from search.proofs.recording.recorder import Recorder
from search.proofs.recording.sorting import BUILTINS, lazy_numpy
from search.proofs.sampling import Walk
from search.proofs.unknowns import Point
from search.tracing.twin import Floats, StandIn, Twin
from search.tracing.words import Stop
from solver import LoneDivider
from solver.oracle import loading

_FEWEST_SAMPLES, _SAMPLE_SECONDS = 3, 0.03
"""A slow function gets no more samples than the first three: a corner, integers and fractions."""


class Path(NamedTuple):
    """Wherever `case` holds, the code gives `result`; unless there is an `obstacle`."""

    case: Case = ()
    result: Result = None
    obstacle: str | None = None
    remarks: Mapping[str, str] = {}
    """See `Recorder.remarks`."""
    failure: str = ""
    """What went wrong, if there is no `result`."""
    files: tuple[str, ...] = ()
    samples: tuple[Sample, ...] = ()
    """The ordinary calls. With floats as reals, their results are those of the real code."""
    dissent: Sample | None = None
    """An ordinary call that contradicts the recording."""
    uses_rho: bool = False
    is_rejected: bool = False
    """Whether it is `EXCLUDED` by an assumption of hers, and not as one that no run takes."""


class _WatchedRho(Fraction):
    """Whatever is done with a fraction reads one of its attributes."""

    is_used = False

    def __getattribute__(self, name: str) -> Any:
        _WatchedRho.is_used = True
        return super().__getattribute__(name)


def follow(
    hosted: Hosted,
    point: Point,
    choices: Sequence[int],
    hidden: Case,
    samples: int,
    watch_rho: bool,
) -> Path:
    """The path that `Recorder` gives, examined on up to so many `samples`."""
    if isinstance(hosted.function, LoneDivider):
        return Path(obstacle="a LoneDivider has many runs and divides by values")
    if "follower" not in vars(hosted):
        vars(hosted)["follower"] = _Follower(hosted, point.statement.floats_as_reals)
    follower: _Follower = vars(hosted)["follower"]
    rho, _WatchedRho.is_used = point.statement.rho, False
    with hosted.untouched():
        path = follower.record(point, choices, hidden, _WatchedRho(rho) if watch_rho else rho)
        path = path._replace(uses_rho=_WatchedRho.is_used)
        return (
            path if path.obstacle or path.result is None else follower.examine(path, point, samples)
        )


class _Follower:
    _recorder: Recorder

    def __init__(self, hosted: Hosted, reals: bool) -> None:
        loading.is_eager = False  # the rows are short
        self._hosted, self._rng = hosted, random.Random(0)
        code = list(hosted.code.values())
        builtins = BUILTINS | watched_builtins(lambda how: self._recorder.escaped(how))
        self._twin = Twin(code, Floats.REAL if reals else Floats.UNTOUCHED, builtins)
        self._in_reals = Twin(code, Floats.REAL) if reals else None

    def record(self, point: Point, choices: Sequence[int], hidden: Case, rho: Fraction) -> Path:
        recorder = self._recorder = Recorder(point, choices, hidden)
        hosted = self._hosted
        result, failure = None, ""
        hosted.calling(True)  # before the twin looks for her modules, which may bear our names
        try:
            with lazy_numpy(), self._twin:
                call = hosted.run(recorder.instance, rho, more=recorder.choose, measure=False)
            result = result_of(hosted, call)
            if any(isinstance(x, StandIn) for row in call.allocation or () for x in row):
                result = None
                recorder.stop("it returns a fraction of an item that depends on the values")
            if call.error is not None:
                failure = f"{type(call.error).__name__} at {call.place}"
        except (Stop, BrokenTest) as error:  # the recorder knows of a `Stop`
            failure = str(error)
        finally:
            hosted.returned()
        files = tuple(
            str(scope["__file__"]) for scope in self._twin.scopes if scope.get("__file__")
        )
        case = tuple(recorder.literals.items())
        path = Path(case, result, recorder.escape, recorder.remarks, failure, files)
        if recorder.impossible:
            return path._replace(result=EXCLUDED)
        return path._replace(is_rejected=result == EXCLUDED)

    def examine(self, path: Path, corner: Point, count: int) -> Path:
        rho, choices = corner.statement.rho, choices_in(path.case)
        hides = hidden_in(path.case)
        samples: list[Sample] = []
        until = time.process_time() + _SAMPLE_SECONDS
        for point in islice(Walk(corner, path.case, self._rng).points(), count):
            sample = point.sample(choices)
            result = ordinary_result(self._hosted, sample, rho)
            samples.append(sample._replace(result=result))
            expected = path.result
            if result != expected and hides:  # the real run makes its own hidden choices
                expected = self.record(point, choices, (), rho).result
            if result != expected and self._in_reals:
                with self._in_reals:
                    result = ordinary_result(self._hosted, sample, rho)
            if result != expected:
                return path._replace(dissent=samples[-1])
            if len(samples) >= _FEWEST_SAMPLES and time.process_time() > until:
                break
        return path._replace(samples=tuple(samples))
