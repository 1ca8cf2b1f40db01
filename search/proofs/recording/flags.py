"""An agent's flags, of which a path depends only on those that the code looks at."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import Any

from search.proofs.cases import Condition
from search.proofs.recording.places import is_asked_by_user

Recorder = Any
"""That of recorder.py, which makes what is defined here."""


def _as_tuple(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *parts: function(*(tuple(x) if type(x) is Flags else x for x in parts))


class Flags(Sequence[bool]):
    """It passes for a tuple, but is none: compiled code would read a tuple behind our back."""

    def __init__(self, recorder: Recorder, i: int) -> None:
        statement, self._recorder = recorder.statement, recorder
        self.names = [statement.flag(i, j) for j in range(statement.m)]
        self.plain = recorder.point.flags(i)

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return tuple if is_asked_by_user() else Flags

    @property
    def are_read(self) -> bool:
        return all(Condition.flag(name) in self._recorder.literals for name in self.names)

    def __len__(self) -> int:
        return len(self.names)

    def __getitem__(self, at: Any) -> Any:
        if isinstance(at, slice):
            return tuple(self[j] for j in range(len(self))[at])
        return self._recorder.holds(Condition.flag(self.names[at]))

    def __deepcopy__(self, _: object) -> Flags:
        return self

    __eq__, __hash__, __repr__ = _as_tuple(operator.eq), _as_tuple(hash), _as_tuple(repr)
    __lt__, __le__ = _as_tuple(operator.lt), _as_tuple(operator.le)
    __gt__, __ge__ = _as_tuple(operator.gt), _as_tuple(operator.ge)
    __add__, __radd__ = _as_tuple(operator.add), _as_tuple(lambda a, b: b + a)
    __mul__ = __rmul__ = _as_tuple(operator.mul)
