"""Numbers that know how they depend on the values, and tell their recorder of each comparison.

A `Value` is a linear form, or a quotient of two, which is what comes of normalising. Anything else,
such as a product, is `Opaque`: it may be passed around and printed, but it escapes when compared.
"""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any

from search.proofs.recording.places import is_asked_by_user, is_only_shown, users_line
from search.proofs.unknowns import ONE, Form
from search.tracing.twin import StandIn
from search.tracing.twin_reals import as_real

Recorder = Any
"""That of recorder.py, which makes what is defined here."""

Terms = Mapping[str, int]
_UNIT: Form = ((ONE, 1),)
_USE_FLAG = "; --floats-as-reals proves the code with exact arithmetic in place of floats"


def combined(a: Terms, p: int, b: Terms, q: int) -> dict[str, int]:
    """`p * a + q * b`."""
    terms = dict(a) if p == 1 else {name: p * x for name, x in a.items()}
    for name, x in b.items():
        if total := terms.get(name, 0) + q * x:
            terms[name] = total
        else:
            del terms[name]
    return terms


def primitive(terms: Terms) -> tuple[Form, int]:
    """A form in the smallest integers, and the positive factor that makes `terms` of it."""
    factor = math.gcd(*terms.values())
    return tuple(sorted([(name, x // factor) for name, x in terms.items()])), factor


def _ratio(terms: Terms, form: Form) -> Fraction | None:
    """The number by which `form` gives `terms`, if there is one."""
    name, first = form[0]
    if len(terms) != len(form) or not (factor := terms.get(name)):
        return None
    alike = all(terms.get(other, 0) * first == x * factor for other, x in form)
    return Fraction(factor, first) if alike else None


def _escaping(how: str) -> Callable[..., Any]:
    return lambda self, *_, **__: self.recorder.escaped(how)


def _hiding(how: str) -> Callable[..., Any]:
    return lambda self, *_, **__: Opaque(self.recorder, how)


class _Text(str):
    """What a value prints as. The code may show it, but not look into it."""

    recorder: Recorder
    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = _escaping("a value is read as text")
    __hash__ = __contains__ = __getitem__ = __iter__ = startswith = endswith = __eq__


class Recorded(StandIn):
    """What a fraction can do and no recording number can."""

    __slots__ = ("recorder",)
    recorder: Recorder

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """`isinstance` asks this. The user's code gets a fraction's answers."""
        return Fraction if is_asked_by_user() else type(self)

    def __repr__(self) -> str:
        if not is_only_shown():
            self.recorder.remark("a value is turned into text")
        text = _Text("<a value>")
        text.recorder = self.recorder
        return text

    def __format__(self, form: str) -> str:
        return repr(self)

    def __float__(self) -> float:
        if not is_only_shown():
            hint = _USE_FLAG * (not self.recorder.reals)
            self.recorder.escaped("a value is turned into a float", hint)
        return 1.0

    def __int__(self) -> int:
        return 1 if is_only_shown() else self.recorder.escaped("a value is rounded")

    def __pos__(self, *_: object) -> Any:
        return self

    __copy__ = __deepcopy__ = conjugate = __pos__
    real, imag = property(__pos__), 0

    def maximin_share_of(self, values: Any, divisible: Any, n: int) -> Any:
        """The oracle leaves a row that holds such a number to this method and the next two."""
        return self.recorder.share(values, divisible, n)

    def maximin_partition_of(self, values: Any, divisible: Any, n: int) -> Any:
        return self.recorder.partition(values, divisible, n)

    def limited_by(self, budget: Any) -> None:
        self.recorder.limited_by(budget)

    __complex__ = _escaping("a value is turned into a complex number")
    __round__ = __floor__ = __ceil__ = __trunc__ = limit_denominator = _hiding("a value is rounded")
    __floordiv__ = __rfloordiv__ = __mod__ = __rmod__ = _escaping("a value is rounded")
    __divmod__ = __rdivmod__ = _escaping("a value is rounded")
    __pow__ = __rpow__ = _escaping("a value is used in a power")
    __hash__ = _escaping("a value is hashed")
    __reduce_ex__ = _escaping("a value is pickled")
    as_integer_ratio = is_integer = _escaping("a value is taken apart")
    numerator = denominator = property(_escaping("a value is taken apart"))
    _numerator = _denominator = numerator


class Opaque(Recorded):
    """A number of which we know nothing but `how` it came about."""

    __slots__ = ("cause",)

    def __init__(self, recorder: Recorder, how: str) -> None:
        self.recorder, self.cause = recorder, f"{how} ({users_line()})"

    def escape(self, *_: object) -> Any:
        self.recorder.stop(f"{self.cause}, and only what is linear can be followed")

    def __add__(self, other: Any) -> Any:
        return self if isinstance(other, Recorded | numbers.Number) else NotImplemented

    def __truediv__(self, other: Any) -> Any:
        if (result := self.__add__(other)) is self and not other:
            raise ZeroDivisionError("division by zero")
        return result

    __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __add__
    __neg__ = __abs__ = Recorded.__pos__
    __lt__ = __le__ = __gt__ = __ge__ = __eq__ = __bool__ = __rtruediv__ = escape
    __hash__ = Recorded.__hash__


class Value(Recorded):
    """`terms / (scale * over)`, where the integer `scale` and the form `over` are positive."""

    __slots__ = ("over", "scale", "terms")

    def __init__(self, recorder: Recorder, terms: Terms, scale: int = 1, over: Form = _UNIT):
        self.recorder, self.terms, self.scale, self.over = recorder, terms, scale, over

    def made(self, terms: Terms, scale: int, over: Form) -> Any:
        """A `Value` in its lowest terms, or a fraction if it does not depend on the values."""
        if not terms:
            return Fraction(0)
        if (constant := _ratio(terms, over)) is not None:
            return constant / scale
        if scale > 1 and (common := math.gcd(scale, *terms.values())) > 1:
            terms, scale = {name: x // common for name, x in terms.items()}, scale // common
        return Value(self.recorder, terms, scale, over)

    def operand(self, other: Any, compared: bool = False) -> Any:
        """`other` as a `Value`, a fraction, an int, or an infinite float; or `NotImplemented`."""
        kind, recorder = type(other), self.recorder
        if kind is Value or kind is Opaque:
            if other.recorder is not recorder:
                recorder.escaped("a value is kept from an earlier call")
            if kind is Opaque and compared:
                other.escape()
            return other if kind is Value else NotImplemented
        if kind is int:
            return other
        if isinstance(other, numbers.Rational):  # which may hold NumPy's integers
            return Fraction(int(other.numerator), int(other.denominator))
        if kind.__name__ in ("bool", "bool_"):
            return int(other)
        if isinstance(other, numbers.Real) and recorder.reals:
            return as_real(other)
        if isinstance(other, float) and compared:  # Python does that exactly
            return Fraction(other) if math.isfinite(other) else other
        if isinstance(other, numbers.Number):
            hint = _USE_FLAG * isinstance(other, numbers.Real)
            if is_only_shown():
                return 1
            recorder.escaped(f"a value is mixed with a {kind.__name__}", hint)
        return NotImplemented

    def _plus(self, other: Any, sign: int) -> tuple[Terms, int] | None:
        """The terms and the scale of `self + sign * other`, if that is over `self.over` too."""
        if type(other) is Value:
            if other.over != self.over:
                return None
            terms, factor, scale = other.terms, sign, other.scale
        elif not other:
            return self.terms, self.scale
        else:
            terms, factor, scale = dict(self.over), sign * other.numerator, other.denominator
        common = math.lcm(self.scale, scale)
        return combined(self.terms, common // self.scale, terms, factor * common // scale), common

    def __add__(self, other: Any, sign: int = 1) -> Any:
        if (other := self.operand(other)) is NotImplemented:
            return other
        if type(other) is float:
            return sign * other
        if (total := self._plus(other, sign)) is None:
            return Opaque(self.recorder, "quotients with different denominators are added")
        return self if total[0] is self.terms else self.made(*total, self.over)

    def __sub__(self, other: Any) -> Any:
        return self.__add__(other, -1)

    def __rsub__(self, other: Any) -> Any:
        return (-self).__add__(other)

    def __neg__(self) -> Value:
        terms = {name: -x for name, x in self.terms.items()}
        return Value(self.recorder, terms, self.scale, self.over)

    def __abs__(self) -> Value:
        return -self if self < 0 else self

    def _times(self, factor: Any, over: Form) -> Any:
        """With `over` in place of its own."""
        if factor == 1 and over == self.over:
            return self
        terms = {name: x * factor.numerator for name, x in self.terms.items() if factor}
        return self.made(terms, self.scale * factor.denominator, over)

    def __mul__(self, other: Any) -> Any:
        if (other := self.operand(other)) is NotImplemented:
            return other
        if type(other) is float:
            return other * (1 if self > 0 else -1 if self else 0)
        if type(other) is not Value:
            return self._times(other, self.over)
        for a, b in ((self, other), (other, self)):
            if (factor := _ratio(b.terms, a.over)) is not None:  # one cancels against the other
                return a._times(factor / b.scale, b.over)
        return Opaque(self.recorder, "two values are multiplied, or divided twice")

    __radd__, __rmul__ = __add__, __mul__

    def _inverse(self) -> Value:
        if not self:
            raise ZeroDivisionError("division by zero")
        sign = -1 if self < 0 else 1
        form, factor = primitive({name: sign * x for name, x in self.terms.items()})
        terms = {name: sign * self.scale * x for name, x in self.over}
        return Value(self.recorder, terms, factor, form)

    def __truediv__(self, other: Any) -> Any:
        if (other := self.operand(other)) is NotImplemented:
            return other
        if type(other) is Value:
            return self * other._inverse()
        return Fraction(0) * self + 1 / other if type(other) is float else self * Fraction(1, other)

    def __rtruediv__(self, other: Any) -> Any:
        return (
            other if (other := self.operand(other)) is NotImplemented else self._inverse() * other
        )

    def __pow__(self, power: Any) -> Any:
        if type(power) is not int:
            self.recorder.escaped("a value is used in a power")
        if power < 0:
            return self._inverse() ** -power
        return Fraction(1) if power == 0 else self if power == 1 else self * self

    def _compare(self, other: Any, sign: int, negated: bool) -> Any:
        """Whether `sign * (self - other)` is negative, or with a `sign` of 0, whether they tie."""
        if (other := self.operand(other, compared=True)) is NotImplemented:
            return other
        if type(other) is float:
            return not math.isnan(other) and (sign * other > 0) != negated
        gap = self._plus(other, -1)
        if gap is None:
            return self.recorder.guess(self, other, sign) != negated
        if not sign:
            return self.recorder.is_zero(gap[0])
        return self.recorder.is_negative(gap[0], sign) != negated

    def __lt__(self, other: Any) -> Any:
        return self._compare(other, 1, False)

    def __ge__(self, other: Any) -> Any:
        return self._compare(other, 1, True)

    def __gt__(self, other: Any) -> Any:
        return self._compare(other, -1, False)

    def __le__(self, other: Any) -> Any:
        return self._compare(other, -1, True)

    def __eq__(self, other: Any) -> Any:
        return self._compare(other, 0, False)

    def __bool__(self) -> bool:
        return not self.recorder.is_zero(self.terms)

    __hash__ = Recorded.__hash__


def over_one_denominator(
    first: Value, others: Iterable[Any]
) -> tuple[list[dict[str, int]], int] | None:
    """`others` as terms over `first.over` and one scale; `None` if they cannot all be."""
    pairs: list[tuple[Terms, int, int]] = []
    for other in others:
        if type(other) is Value and other.over == first.over and other.recorder is first.recorder:
            pairs.append((other.terms, 1, other.scale))
        elif type(other) is int or type(other) is Fraction:
            pairs.append((dict(first.over), int(other.numerator), int(other.denominator)))
        else:
            return None
    common = math.lcm(*(scale for *_, scale in pairs))
    return [
        {name: x * factor * (common // scale) for name, x in terms.items() if factor}
        for terms, factor, scale in pairs
    ], common
