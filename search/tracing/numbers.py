"""Floats that remember how they depend on some unknowns, and note each comparison.

The comparisons of one run describe the region of unknowns on which the code takes the same path.
Sums are followed exactly, and products, quotients and powers to first order. Where the code needs
a plain number it gets one, and the recording goes on. So a recording only ever steers.
"""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from search.tracing.twin import StandIn
from search.tracing.words import Stop

TIE = 1e-12
"""Floats this close, relative to their size, count as equal, as they would if they were exact."""
MOST_COMPARISONS = 30_000
"""A longer recording would fill the memory, or take so long that the call seemed to hang."""
_FEW_STEPS = 100
"""Rounding to a whole number up to this is a branch. Past it, the steps are taken for a slope."""

BELOW, AT_MOST, EQUAL, UNEQUAL = "<", "<=", "==", "!="
Comparison = tuple["Recorded", str, "Recorded", Hashable]
"""Two numbers, the smaller first; the sign that held between them; and where that was asked."""


class TooLong(Stop):
    """A run has made `MOST_COMPARISONS`."""


def reading(x: Any) -> float:
    """Any number as a float, without a comparison being recorded."""
    kind = type(x)
    if kind is Recorded:
        return x.reading  # type: ignore[no-any-return]
    try:
        return x.numerator / x.denominator if kind is Fraction else float(x)
    except OverflowError:
        return 1e300 if x > 0 else -1e300


class Recorder:
    """One run of some code. `unknowns[k]` reads `values[k]`, and moves in steps of `scales[k]`."""

    locate: Callable[[], Hashable] | None = None
    """If set, it names the place of each comparison."""

    running = True

    def __init__(self, values: Sequence[float], scales: Sequence[float]) -> None:
        self.comparisons: list[Comparison] = []
        self.curved = False
        """Whether something was taken to first order."""
        self.flat = np.zeros(len(values))
        self.lost = np.zeros(len(values), np.bool_)
        """The unknowns behind any number that became a plain one."""
        self.largest_integer = 0
        """Of those that the code has made from recording numbers."""
        slopes = np.diag(np.array(scales, float))
        self.unknowns = [Recorded(float(x), slopes[k], self) for k, x in enumerate(values)]

    def constant(self, value: Any) -> Recorded:
        return Recorded(reading(value), self.flat, self)

    def recorded(self, number: Any) -> Recorded:
        """`number` itself if it is of this run, and else a constant."""
        mine = type(number) is Recorded and number.recorder is self
        return number if mine else self.constant(number)

    def note(self, small: Recorded, sign: str, large: Recorded) -> None:
        if len(self.comparisons) >= MOST_COMPARISONS and self.running:
            raise TooLong
        self.comparisons.append((small, sign, large, self.locate and self.locate()))

    def involves(self, unknowns: int | slice) -> bool:
        """Whether any of these unknowns may have had a say in the path."""
        sides = {id(x): x.slopes for a, _, b, _ in self.comparisons for x in (a, b)}
        return bool(np.array([self.lost, *sides.values()])[:, unknowns].any())

    def share(self, values: Sequence[Any], divisible: Any, n: int) -> Any:
        """`solver.maximin_share` of a row with recording numbers. See `search.tracing.shares`."""
        raise NotImplementedError

    def partition(self, values: Sequence[Any], divisible: Any, n: int) -> Any:
        raise NotImplementedError


def _binary(method: Callable[[Recorded, Recorded], Any]) -> Callable[[Recorded, Any], Any]:
    """An operator that takes any real number. Arrays are left to apply it entry by entry."""

    def operator(self: Recorded, other: Any) -> Any:
        kind = type(other)
        if kind is not Recorded or other.recorder is not self.recorder:
            if kind not in _NUMBERS and not isinstance(other, numbers.Real | np.bool_):
                return NotImplemented
            other = self.recorder.constant(other)
        return method(self, other)

    return operator


class Recorded(StandIn):
    """`reading` at the start, plus `slopes[k]` for each step by which unknown `k` moves."""

    __slots__ = ("reading", "recorder", "slopes")

    def __init__(self, reading: float, slopes: Any, recorder: Recorder) -> None:
        self.reading, self.slopes, self.recorder = reading, slopes, recorder

    # Arithmetic

    def _plus(self, other: Recorded) -> Recorded:
        flat = self.recorder.flat
        slopes = self.slopes if other.slopes is flat else self.slopes + other.slopes
        return Recorded(self.reading + other.reading, slopes, self.recorder)

    def _minus(self, other: Recorded) -> Recorded:
        flat = self.recorder.flat
        slopes = self.slopes if other.slopes is flat else self.slopes - other.slopes
        return Recorded(self.reading - other.reading, slopes, self.recorder)

    def _times(self, other: Recorded) -> Recorded:
        recorder = self.recorder
        if other.slopes is recorder.flat:
            unmoved = self.slopes is recorder.flat or other.reading == 1
            slopes = self.slopes if unmoved else self.slopes * other.reading
        elif self.slopes is recorder.flat:
            slopes = other.slopes * self.reading
        else:
            recorder.curved = True
            slopes = self.slopes * other.reading + other.slopes * self.reading
        return Recorded(self.reading * other.reading, slopes, recorder)

    def _over(self, other: Recorded) -> Recorded:
        recorder, ratio = self.recorder, self.reading / other.reading
        if other.slopes is not recorder.flat:
            recorder.curved = True
            return Recorded(ratio, (self.slopes - other.slopes * ratio) / other.reading, recorder)
        slopes = self.slopes if self.slopes is recorder.flat else self.slopes / other.reading
        return Recorded(ratio, slopes, recorder)

    def _to_the(self, power: Recorded) -> Recorded:
        recorder, result = self.recorder, math.pow(self.reading, float(power))
        recorder.curved = True
        rate = power.reading * result / self.reading if self.reading else power.reading == 1
        return Recorded(result, self.slopes * rate, recorder)

    __add__ = __radd__ = _binary(_plus)
    __mul__ = __rmul__ = _binary(_times)
    __sub__, __rsub__ = _binary(_minus), _binary(lambda self, other: other._minus(self))
    __truediv__, __rtruediv__ = _binary(_over), _binary(lambda self, other: other._over(self))
    __pow__, __rpow__ = _binary(_to_the), _binary(lambda self, other: other._to_the(self))

    def __neg__(self) -> Recorded:
        return Recorded(-self.reading, -self.slopes, self.recorder)

    def __abs__(self) -> Recorded:
        return -self if self < 0 else self

    def __pos__(self, *_: object) -> Recorded:
        return self

    conjugate = __copy__ = __deepcopy__ = limit_denominator = __pos__
    real, imag = property(__pos__), 0

    # Comparisons

    def _is_below(self, other: Recorded) -> bool:
        a, b = self.reading, other.reading
        if a < b and b - a >= TIE * (1 + abs(a)):
            self.recorder.note(self, BELOW, other)
            return True
        self.recorder.note(other, AT_MOST, self)
        return False

    def _equals(self, other: Recorded) -> bool:
        small, large = (self, other) if self.reading <= other.reading else (other, self)
        equal = large.reading - small.reading < TIE * (1 + abs(small.reading))
        self.recorder.note(small, EQUAL if equal else UNEQUAL, large)
        return equal

    __lt__, __ge__ = _binary(_is_below), _binary(lambda self, other: not self._is_below(other))
    __gt__ = _binary(lambda self, other: other._is_below(self))
    __le__ = _binary(lambda self, other: not other._is_below(self))
    _compared = _binary(_equals)

    def __eq__(self, other: Any) -> Any:
        """A number of another run equals none of this, so that no cache hands over its results."""
        stale = type(other) is Recorded and other.recorder is not self.recorder
        return not stale and self._compared(other)

    def __hash__(self) -> int:
        """Unlike that of the plain number, so that no cache hands this run's results to that."""
        return hash(self.reading) ^ 1

    def __bool__(self) -> bool:
        return not self._equals(self.recorder.constant(0))

    # Rounding, and plain numbers

    def __floor__(self) -> Any:
        whole, recorder = math.floor(self.reading + TIE * (1 + abs(self.reading))), self.recorder
        if abs(whole) > _FEW_STEPS:
            return Recorded(whole, self.slopes, recorder)
        recorder.note(recorder.constant(whole), AT_MOST, self)
        recorder.note(self, BELOW, recorder.constant(whole + 1))
        return whole

    def __ceil__(self) -> Any:
        return -math.floor(-self)

    def __round__(self, digits: int | None = None) -> Any:
        scale = 10 ** (digits or 0)
        whole = math.floor(self * scale + 0.5)
        return whole if digits is None else self.recorder.recorded(whole) / scale

    def __int__(self) -> int:
        whole = self.__floor__() if self.reading >= 0 else self.__ceil__()
        whole = int(float(whole))
        self.recorder.largest_integer = max(self.recorder.largest_integer, abs(whole))
        return whole

    __index__ = __trunc__ = __int__
    __floordiv__ = _binary(lambda self, other: math.floor(self / other))
    __rfloordiv__ = _binary(lambda self, other: math.floor(other / self))
    __mod__ = _binary(lambda self, other: self - self // other * other)
    __rmod__ = _binary(lambda self, other: other % self)
    __divmod__ = _binary(lambda self, other: (self // other, self % other))
    __rdivmod__ = _binary(lambda self, other: divmod(other, self))

    def __float__(self) -> float:
        self.recorder.lost |= self.slopes != 0
        return float(self.reading)

    def as_integer_ratio(self) -> tuple[int, int]:
        top, bottom = Fraction(float(self)).limit_denominator().as_integer_ratio()
        self.recorder.largest_integer = max(self.recorder.largest_integer, abs(top))
        return top, bottom

    numerator = property(lambda self: self.as_integer_ratio()[0])
    denominator = property(lambda self: self.as_integer_ratio()[1])

    def is_integer(self) -> bool:
        return self.as_integer_ratio()[1] == 1

    def __reduce__(self) -> tuple[Any, ...]:
        return float, (float(self),)

    def __repr__(self) -> str:
        return str(Fraction(float(self)).limit_denominator())

    def __format__(self, form: str) -> str:
        return format(self.reading, form)

    # The oracle leaves a row that holds such a number to these.

    def maximin_share_of(self, values: Sequence[Any], divisible: Any, n: int) -> Any:
        return self.recorder.share(values, divisible, n)

    def maximin_partition_of(self, values: Sequence[Any], divisible: Any, n: int) -> Any:
        return self.recorder.partition(values, divisible, n)


_NUMBERS = frozenset({int, float, Fraction, Recorded})
