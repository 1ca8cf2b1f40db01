"""Calls to the user's code in a child process, within limits on time and memory."""

from __future__ import annotations

import os
import pickle
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from search.algorithms.hosting import BOARD_BYTES, Board, Cut
from search.algorithms.messages import (
    ALIVE,
    COMPILING,
    CRASH,
    EXCEPTION,
    HANG,
    MEMORY,
    Answer,
    BrokenTest,
    Rows,
    packed,
)
from search.algorithms.specs import resolve
from search.algorithms.watch import LOAD_LIMIT, Watch
from search.basics.children import Child
from search.basics.sizes import format_bytes
from search.question import ROLES, Question
from solver import Budget, InputError, Instance, Undecided
from solver.basics.limits import printable
from solver.notions import MMS


class Runner:
    """Keeps one child, and starts another when that one has hung or died."""

    def __init__(
        self,
        question: Question,
        quiet: bool = True,
        seed: int = 0,
        hash_seed: int | None = None,
        budget: Budget | None = None,
    ) -> None:
        if not question.code:
            raise InputError("name the algorithm as file.py:function or module:function")
        if not 0 < question.call_limit < float("inf"):
            raise InputError(f"the call limit is a positive time, not {question.call_limit}")
        self._question, self._quiet, self._seed = question, quiet, seed
        self._env = {} if hash_seed is None else {"PYTHONHASHSEED": str(hash_seed)}
        if question.lemma and os.environ.get("PYTHONOPTIMIZE"):  # it would drop the assertions
            self._env["PYTHONOPTIMIZE"] = ""
        pickles = dict(question.pickles)
        self._code = {
            role: (os.path.join(question.folder, spec), pickles[role])
            if role in pickles
            else (resolve(spec, question.folder, role), "")
            for role, spec in question.code.items()
        }
        self._child: Child | None = None
        self._role = ""
        """Of the code that the child runs now, unless that is the lemma or the algorithm."""
        self.facts: dict[str, Any] = {}
        """What the child found out about the code when it loaded it."""
        self._start(budget or Budget())

    def call(
        self,
        instance: Instance,
        values: Rows,
        shares: Sequence[Fraction],
        rho: Fraction,
        policy: str,
        choices: Sequence[int],
        budget: Budget,
    ) -> Answer:
        """One call on `instance`, whose packed values are `values`. Only a variant spends work."""
        if self._child is None:
            self._start(budget)
        q, variant = self._question, None
        if self.facts["kinds"] is not None:
            settings = tuple(shares), policy, q.rules.to_json(), self._seed
            variant = budget.seconds_left, budget.work, *settings
        fields = values, instance.divisible, instance.agents, instance.items
        reply = self._request(("call", fields, rho, choices, variant), budget)
        if isinstance(reply, Answer):
            return reply
        answer, work = reply
        if variant:
            budget.work = work
        if answer is None:
            raise Undecided("the budget ran out")
        return Answer(*answer)

    def admits(self, instance: Instance, budget: Budget) -> bool:
        """Whether the user's predicate, if there is one, holds of `instance`."""
        if not self._question.assume:
            return True
        fields = packed(instance.values), instance.divisible, instance.agents, instance.items
        if (holds := self._request(("admits", fields), budget, "assume")) is None:
            raise Undecided("the predicate ran out of budget")
        return bool(holds)

    def generate(self, seed: int, n: int, m: int) -> Instance | None:
        made = self._request(("generate", seed, n, m, self._question.rho), Budget(), "generator")
        return made and Instance.from_json(made)

    def _request(self, request: tuple[Any, ...], budget: Budget, role: str = "") -> Any:
        """`_ask`, where only the code under test may hang or crash."""
        if self._child is None:
            self._start(budget)
        self._role = role
        reply = self._ask(request, self._question.call_limit, budget)
        if isinstance(reply, Answer) and self._role:
            noun = "test" if self._role == "notion" else ROLES[self._role]
            raise BrokenTest(f"your {noun} failed: {reply.detail}")
        return reply

    def host(self, job: Any, arguments: tuple[Any, ...], budget: Budget) -> Any:
        if self._child is None:
            self._start(budget)
        reply = self._ask(
            ("job", pickle.dumps((job, arguments))), self._question.call_limit, budget, job=True
        )
        if isinstance(reply, Answer):
            raise Cut(reply.detail, self._board.note())
        result, error = reply
        if error:
            raise RuntimeError(f"a job beside the algorithm failed:\n{error}")
        return pickle.loads(result)

    def close(self) -> None:
        if self._child:
            self._child.kill()
            self._child = None

    def _start(self, budget: Budget) -> None:
        self._child = Child("search.algorithms.child", self._quiet, env=self._env)
        self._watch = Watch(self._child, self._question.memory_limit)
        q, paths = self._question, [os.path.abspath(path) for path in sys.path]
        with tempfile.NamedTemporaryFile(prefix="mms-stress-") as file:
            file.truncate(BOARD_BYTES)
            self._board = Board(file.name)
            request = "load", self._code, replace(q, pickles=()), paths, file.name
            reply = self._ask(request, LOAD_LIMIT, budget)
        if isinstance(reply, Answer):
            reply = {"error": f"while importing it, {reply.detail.removeprefix(f'{CRASH}: ')}"}
        elif reply.get("kinds") is not None and (q.notion != MMS or q.complete):
            cause = "a variant of the lone divider has many runs, and is tested only for mms"
            reply = {"role": "algorithm", "error": f"{cause}; wrap one run in a function"}
        elif reply.get("kinds") is not None and q.policy == "careful":
            reply = {
                "role": "algorithm",
                "error": "the careful policy is for the paper's own steps",
            }
        if "error" in reply:
            self.close()
            roles = [reply["role"]] if "role" in reply else q.code
            named = " or ".join(f"{ROLES[role]} {printable(q.code[role])}" for role in roles)
            raise InputError(f"{named}: {reply['error']}")
        self.facts = reply

    def _ask(
        self, request: tuple[Any, ...], limit: float, budget: Budget, job: bool = False
    ) -> Any:
        """The child's reply, or an `Answer` that says why there is none."""
        child = self._child
        assert child
        try:
            child.pipe.send(request)
            allowed = limit
            while not (broken := self._watch.wait(allowed, budget, self._board if job else None)):
                reply = child.pipe.recv()
                if isinstance(reply, BrokenTest):
                    raise reply
                if not isinstance(reply, str):
                    return reply
                if reply not in (ALIVE, COMPILING):
                    self._role = reply
                allowed = LOAD_LIMIT if reply == COMPILING else limit
            memory = format_bytes(self._question.memory_limit)
            details = {
                HANG: f"there was no answer within {limit:g} s",
                MEMORY: f"it used more than {memory} of memory; --memory-limit sets that",
            }
            failure = Answer(broken, details[broken])
        except BrokenTest:
            raise
        except (EOFError, OSError):
            failure = Answer(EXCEPTION, f"{CRASH}: the process {child.fate()}")
        except BaseException:  # the reply may yet come, and must not be taken for the next one
            self.close()
            raise
        self.close()
        return failure
