"""Which lines of the user's code a call runs, and which jumps it makes between them.

As in AFL, a *feature* is a jump with a rough count of how often the call made it.
"""

from __future__ import annotations

import dataclasses
import os
import sys
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from types import CodeType, FrameType, FunctionType, ModuleType
from typing import Any, TypeVar

from search.tracing.origins import is_own, package_of

T = TypeVar("T")
_LONGEST_TRAIL = 500_000
"""Lines kept of one call, so that an endless loop does not fill the memory."""
_LINES = 2**20
"""A line is held as one integer: this much for each file before its own, plus its number."""
_ROUGH = (0, 1, 2, 3, *[4] * 4, *[8] * 8)
"""The class of each small count. Larger counts form one more."""
_monitoring: Any = getattr(sys, "monitoring", None)  # from Python 3.12


class Coverage:
    """Watches the code in `files`, and any other that the user wrote, within `installed()`.

    `roots` are the objects that she named.
    """

    def __init__(self, roots: Iterable[Any], files: Sequence[str]) -> None:
        self._roots, self._named = list(roots), set(files)
        self._packages = {None, *map(package_of, files)}
        self._files: list[str] = []
        self._offsets: dict[str, int | None] = {}
        self._tracers: dict[str, Callable[..., Any] | None] = {}
        self._entered: dict[int, CodeType] = {}
        self._trail: deque[int] = deque(maxlen=_LONGEST_TRAIL)
        self._features: dict[tuple[tuple[int, int], int], str] = {}
        self._reached: set[int] = set()
        self._tool: int | None = None

    @contextmanager
    def installed(self) -> Iterator[None]:
        for thing in self._reachable():  # or what runs would depend on the worker's earlier calls
            if hasattr(thing, "__wrapped__") and hasattr(thing, "cache_clear"):
                thing.cache_clear()
        free = [tool for tool in (3, 4) if _monitoring and not _monitoring.get_tool(tool)]
        if not free or not self._roots:
            yield
            return
        self._tool, events = free[0], _monitoring.events
        _monitoring.use_tool_id(self._tool, "mms-stress")
        _monitoring.register_callback(self._tool, events.PY_START, self._on_start)
        _monitoring.set_events(self._tool, events.PY_START)
        _monitoring.restart_events()
        try:
            yield
        finally:
            _monitoring.set_events(self._tool, 0)
            for code in self._entered.values():
                _monitoring.set_local_events(self._tool, code, 0)
            _monitoring.free_tool_id(self._tool)
            self._tool = None

    def traced(self, function: Callable[..., T], *arguments: Any, **named: Any) -> T:
        """Call `function`, and note the lines of hers that it runs."""
        outer = sys.gettrace()
        if self._tool is None:
            sys.settrace(self._on_call)
        else:
            _monitoring.register_callback(self._tool, _monitoring.events.LINE, self._on_line)
        try:
            return function(*arguments, **named)
        finally:
            if self._tool is None:
                sys.settrace(outer)
            else:
                _monitoring.register_callback(self._tool, _monitoring.events.LINE, None)

    def take(self) -> tuple[list[str], int]:
        """The features of the call that was traced last, and how many lines it ran."""
        trail, known, features = self._trail, self._features, []
        self._reached.update(trail)
        for jump, count in Counter(pairwise(trail)).items():
            key = jump, _ROUGH[count] if count < len(_ROUGH) else len(_ROUGH)
            if key not in known:
                known[key] = f"{self._place(jump[0])}>{self._place(jump[1])}*{key[1]}"
            features.append(known[key])
        lines = len(trail)
        trail.clear()
        return features, lines

    @property
    def reached(self) -> list[str]:
        """The `file:line` of each line that has run."""
        return sorted(map(self._place, self._reached))

    @property
    def reachable(self) -> list[str]:
        """The same for all lines of the functions that have run, or that the roots may call."""
        functions = [thing for thing in self._reachable() if type(thing) is FunctionType]
        codes = [*self._entered.values(), *(function.__code__ for function in functions)]
        places = {
            f"{os.path.basename(code.co_filename)}:{line}"
            for outer in codes
            if self._offset(outer.co_filename) is not None
            for code in _with_inner(outer)
            for _, _, line in code.co_lines()
            if line and line != code.co_firstlineno
        }
        return sorted(places)

    def mentions(self, name: str) -> bool:
        """Whether a function of hers that the roots may call uses this name."""
        codes = [thing.__code__ for thing in self._reachable() if type(thing) is FunctionType]
        hers = [code for code in codes if self._offset(code.co_filename) is not None]
        return any(name in code.co_names for outer in hers for code in _with_inner(outer))

    def _offset(self, file: str) -> int | None:
        """`None` if the file is not hers."""
        if file not in self._offsets:
            hers = file != "<string>" and any(is_own(file, name) for name in self._packages)
            self._offsets[file] = _LINES * len(self._files) if hers or file in self._named else None
            self._files.append(os.path.basename(file))
        return self._offsets[file]

    def _place(self, line: int) -> str:
        return f"{self._files[line // _LINES]}:{line % _LINES}"

    def _on_start(self, code: CodeType, _: int) -> Any:
        if self._offset(code.co_filename) is not None and code.co_name != "<module>":
            self._entered[id(code)] = code
            _monitoring.set_local_events(self._tool, code, _monitoring.events.LINE)
        return _monitoring.DISABLE

    def _on_line(self, code: CodeType, line: int) -> None:
        self._trail.append((self._offsets[code.co_filename] or 0) + line)

    def _on_call(self, frame: FrameType, _event: str, _argument: Any) -> Any:
        code = frame.f_code
        try:
            tracer = self._tracers[code.co_filename]
        except KeyError:
            tracer = self._tracers[code.co_filename] = self._tracer(code.co_filename)
        if tracer is None or code.co_name == "<module>":
            return None
        self._entered[id(code)] = code
        return tracer

    def _tracer(self, file: str) -> Callable[..., Any] | None:
        offset, append = self._offset(file), self._trail.append
        if offset is None:
            return None

        def trace(frame: FrameType, event: str, _argument: Any) -> Any:
            if event == "line":
                append(offset + frame.f_lineno)
            return trace

        return trace

    def _reachable(self) -> list[Any]:
        """The roots, and what her functions among them name, and so on."""
        found = {id(root): root for root in self._roots}
        waiting = list(self._roots)
        for thing in waiting:
            for other in self._named_by(thing):
                if callable(other) and id(other) not in found:
                    found[id(other)] = other
                    waiting.append(other)
        return waiting

    def _named_by(self, thing: Any) -> Iterator[Any]:
        if type(thing) is not FunctionType:  # a variant, a `partial` or a cached function
            fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
            for name in [*(field.name for field in fields), "func", "__wrapped__"]:
                yield getattr(thing, name, None)
        elif self._offset(thing.__code__.co_filename) is not None:
            names = [name for code in _with_inner(thing.__code__) for name in code.co_names]
            named = [thing.__globals__.get(name) for name in names]
            yield from named
            for module in named:
                if type(module) is ModuleType:
                    yield from map(vars(module).get, names)


def _with_inner(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_inner(constant)
