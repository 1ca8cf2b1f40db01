"""In the child: the one way to run the user's code, and how the parent watches each call."""

from __future__ import annotations

import mmap
import pickle
import struct
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from search.algorithms.errors import place_of
from search.algorithms.messages import EXCEPTION, FALSE, INCOMPLETE, RATIO, BrokenTest
from search.algorithms.returns import Reader, is_verdict
from search.tracing import words
from search.tracing.words import (
    ASSERTION,
    ASSUMPTION,
    FAILED,
    REJECTED,
    UNDECIDED,
    VERDICT,
    Call,
    Check,
    Rejected,
    Site,
    Stop,
    is_bool,
)
from solver import Instance, LoneDivider, Undecided
from solver.notions import MMS, NOTIONS, Due, Notion, leftover

BOARD_BYTES = 2**21
_HEAD = struct.Struct("QI")
_SERVED = Site("--notion", "what she has", ">=", "rho times what she is owed")


class Board:
    """Memory shared with the parent: a count of calls, and a note on the call under way."""

    def __init__(self, path: str) -> None:
        with open(path, "r+b") as file:
            self._memory = mmap.mmap(file.fileno(), BOARD_BYTES)
        self._calls = 0

    def post(self, note: bytes) -> None:
        self._calls += 1
        self._memory[: _HEAD.size + len(note)] = _HEAD.pack(self._calls, len(note)) + note

    def look(self) -> tuple[int, bool]:
        """A number that changes with every call, and whether one is under way."""
        count, size = _HEAD.unpack_from(self._memory)
        return count, bool(size)

    def note(self) -> Any:
        size = _HEAD.unpack_from(self._memory)[1]
        return pickle.loads(self._memory[_HEAD.size : _HEAD.size + size]) if size else None


class Hosted:
    """What a job gets: the user's code, and the one way to `run` it.

    `function` is a lemma, an algorithm or a `LoneDivider`; `None` if only a predicate is hers.
    """

    is_lemma = False
    takes_rho = True
    statement = ""
    """The first paragraph of a lemma's docstring."""
    code: Mapping[str, Any] = {}
    """The objects that the user named, by role."""
    files: Sequence[str] = ()
    """Her source files."""
    predicate: Callable[[Instance], Any] | None = None
    """Her `--assume`."""
    notion: Notion = NOTIONS[MMS]
    test: Callable[[Instance, Any], Any] | None = None
    """Her own `--notion`, from an instance and an allocation to a ratio. It replaces `notion`."""
    complete = False
    """Whether a leftover is a failure."""
    generate: Callable[..., Instance] | None = None
    """Her `--generator`, as `generate(rng, n, m, rho)`."""
    telling = False
    """Whether calls keep the text of their notes and the options that they chose."""
    untouched: Callable[[], AbstractContextManager[Any]] = nullcontext
    """Within this context her functions have no probes, so `Check`s have no comparisons."""
    names: Callable[[bool], None] = staticmethod(lambda hers: None)
    """Given `True`, `solver` and `search` are the user's own modules, as they are in a call."""
    entering: Callable[[str], None] = staticmethod(lambda role: None)
    """Told the role of the code that runs next, or "" for `function`, so
    that a hang is blamed on the right one."""

    def __init__(self, function: Any, board: Board | None = None) -> None:
        self.function, self._board = function, board
        self._reader = Reader()

    def calling(self, note: Any) -> None:
        """Start the call limit. Should the call hang or crash, `Cut` carries `note`."""
        if self._board:
            self._board.post(pickle.dumps(note))
        self.names(True)

    def returned(self) -> None:
        if self._board:
            self._board.post(b"")
        self.names(False)

    def run(
        self,
        instance: Instance,
        rho: Any,
        choices: Sequence[int] = (),
        *,
        note: Any = None,
        more: Callable[[int], int] | None = None,
        mark: Callable[[], int] | None = None,
        body: Callable[[Instance, Any], Any] | None = None,
        measure: bool | Instance = True,
    ) -> Call:
        """Run the user's claim once, on an instance in any type of number.

        Every claim is a lemma. That of an algorithm reads: assume the predicate, call the
        algorithm, and assert that what it returns is an allocation which meets the notion.

        `choices` answer `choose`, and after them `more(count)` does, or else the first option.
        `note` is for `calling`. `mark` gives the `start` and `end` of each `Check`. `body` stands
        in for `function`. A built-in notion is left out if `measure` is false, and measured on
        `measure` if that is an instance. Only `Stop` and `BrokenTest` are raised.
        """
        call = Call(choices, more, mark)
        call.telling = self.telling
        if note is not None:
            self.calling(note)
        outer, words.current = words.current, call
        try:
            self._claim(call, instance, rho, body, measure)
        except (Stop, BrokenTest):
            if call.status != REJECTED:
                raise
        except Rejected:
            call.status = REJECTED
        except Undecided:
            call.status = REJECTED if call.status == REJECTED else UNDECIDED
        except BaseException as error:
            asserted = self.is_lemma and isinstance(error, AssertionError)
            _fail(call, ASSERTION if asserted else EXCEPTION)
            call.error, call.place = error, place_of(error, self.files)
        finally:
            words.current = outer
            if note is not None:
                self.returned()
        return call

    def _claim(
        self, call: Call, instance: Instance, rho: Any, body: Any, measure: bool | Instance
    ) -> None:
        if self.predicate:
            self.entering("assume")
            if not call.check(ASSUMPTION, "--assume", self.predicate(instance)):
                call.status = REJECTED
                return
            self.entering("")
        if self.function is None or isinstance(self.function, LoneDivider):
            call.returned = body and body(instance, rho)
            return
        call.returned = returned = (body or self.function)(instance, rho)
        if call.status == REJECTED:
            return
        if self.is_lemma:
            if is_verdict(returned) and not call.check(VERDICT, "", returned):
                _fail(call, FALSE)
            return
        answer = self._reader.read(returned, instance)
        call.allocation, call.rounded = answer.matrix, answer.rounded
        if answer.failure:
            _fail(call, answer.failure, answer.detail)
        elif self.test or measure:
            self._measure(call, instance if type(measure) is bool else measure, rho, instance)

    def _measure(self, call: Call, plain: Instance, rho: Any, instance: Instance) -> None:
        start, call.last = call.mark(), None
        if self.test:
            self.entering("notion")
            ratio = self.test(instance, call.allocation)
            call.dues = [Due(int(ratio) if is_bool(ratio) else ratio, 1, 0)]
        else:
            ratio, call.dues = None, self.notion.dues(plain, call.allocation)
        if is_bool(ratio):
            held = call.check(VERDICT, "--notion", ratio)
        else:
            bars = [(due.has, rho * due.owed) for due in call.dues]
            leaves = [(_SERVED, has, bar, has >= bar) for has, bar in bars]
            held = all(leaf[3] for leaf in leaves)
            call.checks.append(Check(VERDICT, "--notion", held, leaves, start, call.mark()))
        if not held:
            _fail(call, RATIO)
        elif self.complete and leftover(call.allocation):
            _fail(call, INCOMPLETE)


def _fail(call: Call, failure: str, detail: str = "") -> None:
    if call.status != REJECTED:
        call.status, call.failure, call.detail = FAILED, failure, detail


class Cut(Exception):
    """A job was lost to a hang or a crash, in the call that `note` describes, if in any."""

    def __init__(self, detail: str, note: Any) -> None:
        super().__init__(detail)
        self.note = note
