"""Exact numbers in and out."""

from __future__ import annotations

from fractions import Fraction

from solver.errors import InputError


def rational(value: object) -> Fraction:
    """`value` as a fraction. A float counts as the decimal that it prints as."""
    try:
        return Fraction(str(value))
    except (ValueError, ZeroDivisionError):
        raise InputError(f"{value!r} is not a number") from None


def parse_rho(value: object) -> Fraction:
    """A threshold in (0, 1], written as 0.65, 13/20 or 65%."""
    return rational(value)
