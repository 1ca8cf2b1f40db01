"""Running the kernel on the checker's clauses, and writing down the steps that were needed."""

from __future__ import annotations

import time
from collections.abc import Iterator
from math import gcd, lcm

import numpy as np

from search.checker.proofs.clauses import Formula
from search.checker.verdict import Meter, Unknown
from search.refuting import kernel, layout, loading, simplex
from search.refuting.kernel import Search
from search.refuting.simplex import Tableau

_MOST_CELLS = 2**27
"""Of any one array: half a gigabyte for the log."""
_COMPILED_ROUNDS, _PLAIN_ROUNDS = 5000, 50
"""Between two looks at the clock: some hundredths of a second."""


class Satisfiable(Exception):
    """The goal with this number cannot be refuted."""


def refute(formula: Formula, meter: Meter) -> Iterator[bytes]:
    """The steps of a refutation of all its goals, as lines."""
    engine = _Engine(formula)
    engine.solve(meter)
    return engine.steps(meter)


class _Engine:
    def __init__(self, formula: Formula) -> None:
        self.formula = formula
        self.search, self.arrays, self.exact = layout.of(formula)
        self.long_ratios: dict[int, list[int]] = {}
        """For the theory steps whose weights the log cannot hold."""
        s, t = self._views()
        for block in range(len(t.size)):
            simplex.reset(t, block)
            simplex.reset(self.exact, block)
        kernel.start(s)

    def _views(self) -> tuple[Search, Tableau]:
        """These give Python's integers, and several times faster than NumPy gives its own."""
        return Search(*(x.data for x in self.search)), Tableau(*(x.data for x in self.arrays))

    def solve(self, meter: Meter) -> None:
        s, t = self._views()
        while True:
            meter.spend(0)
            if loading.run:
                status = loading.run(self.search, self.arrays, _COMPILED_ROUNDS)
            else:
                began = time.thread_time()
                status = kernel.run(s, t, _PLAIN_ROUNDS)
                loading.note_interpreted(time.thread_time() - began, meter.seconds_left)
            if status == kernel.FINISHED:
                return
            if status == kernel.SATISFIABLE:
                raise Satisfiable(s.counts[kernel.GOAL])
            if status == kernel.NEEDS_LONG_INTEGERS:
                self._check_exactly(s, t)
            elif status == kernel.NEEDS_ROOM:
                self._grow(s)
                s, t = self._views()
            elif status != kernel.PAUSED:
                raise AssertionError(f"the kernel stopped with {status}")

    def _grow(self, s: Search) -> None:
        for name, end in (("arena", kernel.ARENA_END), ("log", kernel.LOG_END)):
            if kernel.is_full(old := getattr(self.search, name), s.counts[end], s):
                if len(old) >= _MOST_CELLS:
                    raise Unknown("its refutation would take too much memory")
                new = np.zeros(min(_MOST_CELLS, max(2**16, 2 * len(old))), np.int32)
                new[: len(old)] = old
                self.search = self.search._replace(**{name: new})

    def _check_exactly(self, s: Search, t: Tableau) -> None:
        """The same simplex method, on a table of Python's integers."""
        block = s.counts[kernel.BLOCK]
        if size := simplex.check(self.exact, block, s.truth):
            self.arrays.ratios[:] = 0  # what overflowed there would not fit the log
            s.counts[kernel.PENDING] = kernel.add_lemma(s, t, size)
            self.long_ratios[s.counts[kernel.LOG_END]] = self.exact.ratios[: 2 * size]
        else:
            s.unchecked[block] = 0

    def steps(self, meter: Meter) -> Iterator[bytes]:
        """Only those that some goal rests on, which one pass from the end finds."""
        log = memoryview(self.search.log)
        end, needed, kept = int(self.search.counts[kernel.LOG_END]), set[int](), []
        while end:
            kind, size, numbers = log[end - 3 : end]
            if kind == kernel.CLOSED or end in needed:
                meter.spend(0)
                kept.append(end)
                if kind != kernel.THEORY:
                    needed.update(log[end - 3 - numbers : end - 3])
            end -= 3 + size + numbers
        names = {-1 - k: b"%d" % k for k in range(len(self.formula.clauses))}
        signed = [b"%d" % (-(x >> 1) if x & 1 else x >> 1) for x in range(len(self.search.truth))]
        for end in reversed(kept):
            kind, size, numbers = log[end - 3 : end]
            middle = end - 3 - numbers
            literals = b" ".join(map(signed.__getitem__, log[middle - size : middle]))
            if kind == kernel.THEORY:
                ratios = self.long_ratios.get(end) or log[middle : end - 3].tolist()
                line = b"t %s: %s\n" % (literals, _weights(ratios))
            else:
                hints = b" ".join(map(names.__getitem__, log[middle : end - 3]))
                line = b"%s %s: %s\n" % (b"r" if kind == kernel.DERIVED else b"g", literals, hints)
            if kind != kernel.CLOSED:
                names[end] = b"%d" % len(names)
            yield line


def _weights(ratios: list[int]) -> bytes:
    scale = lcm(*ratios[1::2])
    weights = [p * scale // q for p, q in zip(ratios[::2], ratios[1::2], strict=True)]
    unit = gcd(*weights)
    return b" ".join([b"%d" % (weight // unit) for weight in weights])
