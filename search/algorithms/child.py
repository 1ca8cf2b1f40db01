"""The process in which the user's code runs. `runner.py` is the other end.

A proof starts several, so whatever needs NumPy is imported only where it is used.
"""

from __future__ import annotations

import linecache
import os
import pickle
import resource
import sys
import traceback
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from multiprocessing.connection import Connection
from typing import Any

from search.algorithms.adapter import install
from search.algorithms.answering import answer
from search.algorithms.errors import explain
from search.algorithms.hosting import Board, Hosted
from search.algorithms.loading import answer_to_names, load, own_files, unpickle
from search.algorithms.messages import ALIVE, COMPILING, BrokenTest
from search.algorithms.probes import Probes
from search.basics.children import serve
from search.question import SUBJECTS, Question
from search.tracing.words import REJECTED, UNDECIDED, Rejected
from solver import Budget, InputError, Instance, LoneDivider, Undecided
from solver.basics.limits import printable
from solver.notions import notion_named


class Excuses:
    """Tells the parent of imports and Numba compilations, which are not the algorithm's time.

    It sits first in `sys.meta_path`, where it sees each import and finds nothing.
    """

    def __init__(self, send: Callable[[str], None]) -> None:
        self._send = send
        self._seen: set[str] = set()
        self._listening = False
        self._depth = 0

    def find_spec(self, name: str, *_: Any) -> None:
        if name not in self._seen:
            self._seen.add(name)
            self._compiling(0)
        self.listen()

    def listen(self) -> None:
        events: Any = sys.modules.get("numba.core.event")
        if not self._listening and hasattr(events, "register"):
            self._listening = True
            methods = {
                "on_start": lambda *_: self._compiling(1),
                "on_end": lambda *_: self._compiling(-1),
            }
            events.register("numba:compiler_lock", type("Pause", (events.Listener,), methods)())

    def _compiling(self, change: int) -> None:
        self._depth += change
        self._send(COMPILING if self._depth else ALIVE)


class Host:
    """Loads the user's code on the first request, then calls it, or runs jobs beside it."""

    def __init__(self) -> None:
        self._pipe, self._pid = Connection(os.dup(int(sys.argv[3]))), os.getpid()
        self._folder = ""

    def answer(self, request: tuple[Any, ...]) -> Any:
        try:
            reply = getattr(self, f"_{request[0]}")(*request[1:])
        except BrokenTest as error:
            reply = error
        if os.getpid() != self._pid:  # the algorithm forked, and both copies returned
            os._exit(0)
        for stream in (sys.__stdout__, sys.__stderr__):
            if stream and not stream.closed:
                stream.flush()
        return reply

    def _signal(self, message: str) -> None:
        if os.getpid() == self._pid:
            self._pipe.send(message)

    def _load(
        self, code: dict[str, tuple[str, str]], question: Question, paths: list[str], board: str
    ) -> dict[str, Any]:
        """`code` has, for each role, a resolved spec and perhaps a pickle to use instead."""
        sys.path += [path for path in paths if path not in sys.path]
        excuses = Excuses(self._signal)
        sys.meta_path.insert(0, excuses)
        hosted = self._hosted = Hosted(None, Board(board))
        hosted.complete, hosted.names, objects = question.complete, answer_to_names, {}
        # Pickles come last: their modules hold only a part of what a file may import from them.
        for role, (spec, pickled) in sorted(code.items(), key=lambda entry: bool(entry[1][1])):
            folder = os.path.dirname(os.path.normpath(spec))
            self._folder = folder if role in SUBJECTS else self._folder
            try:
                objects[role] = unpickle(pickled) if pickled else load(spec)
                install(hosted, role, objects[role], question.has_rho, folder)
            except InputError as error:
                return {"role": role, "error": printable(str(error))}
            except BaseException as error:
                doing = "rebuilding it in another process" if pickled else "importing it"
                return {"role": role, "error": f"{doing} raised {explain(error, folder)[0]}"}
        excuses.listen()
        hosted.code, hosted.files = objects, own_files(objects.values())
        hosted.notion = hosted.notion if hosted.test else notion_named(question.notion)
        sources = {file: "".join(linecache.getlines(file)) for file in hosted.files}
        hosted.untouched = Probes(sources).removed
        facts = {"takes_rho": hosted.takes_rho, "statement": hosted.statement}
        if not isinstance(variant := hosted.function, LoneDivider):
            return {**facts, "kinds": None, "replaced": [], "novel": False}
        from search.scores.spare import own_kinds

        own = own_kinds(variant)
        return {
            **facts,
            "kinds": variant.unchanged,
            "replaced": own,
            "novel": bool(variant.choose or own),
        }

    def _job(self, pickled: bytes) -> tuple[bytes, str | None]:
        """The result, or our own traceback: a job catches what the algorithm raises."""
        answer_to_names(hers=False)
        try:
            job, arguments = pickle.loads(pickled)
            hosted = self._hosted
            try:
                result = job(hosted, *arguments)
            finally:
                hosted.returned()
            return pickle.dumps(result), None
        except BrokenTest:
            raise
        except Exception:
            return b"", traceback.format_exc()
        finally:
            answer_to_names(hers=True)

    def _admits(self, fields: tuple[Any, ...]) -> bool | None:
        """Whether the predicate holds, or `None` if that was not decided."""
        call = self._hosted.run(Instance(*fields), 1, body=lambda *_: None, measure=False)
        return None if call.status == UNDECIDED else call.status != REJECTED

    def _generate(self, seed: int, n: int, m: int, rho: Fraction) -> dict[str, Any] | None:
        import numpy as np

        assert self._hosted.generate
        try:
            return self._hosted.generate(np.random.default_rng(seed), n, m, rho).to_json()
        except (Rejected, Undecided):
            return None

    def _call(
        self,
        fields: tuple[Any, ...],
        rho: Fraction,
        choices: Sequence[int],
        variant: tuple[Any, ...] | None,
    ) -> tuple[tuple[Any, ...] | None, int | None]:
        """The answer, or `None` if there was none within the budget; and the work left."""
        hosted, budget, body = self._hosted, Budget(), None
        if variant is not None:
            from search.algorithms.variants import Heartbeat, run_variant

            seconds, work, *settings = variant
            budget = Heartbeat(seconds, work, lambda: self._signal(ALIVE))
            body = partial(run_variant, hosted.function, budget, *settings)
        hosted.entering = self._signal
        try:
            found = answer(hosted, Instance(*fields), rho, choices, self._folder, body)
            return tuple(found), budget.work
        except Undecided:
            return None, budget.work
        finally:
            del hosted.entering


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    serve(Host().answer)
