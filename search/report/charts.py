"""Charts as standalone SVG: a white ground, no script, no style sheet and no external font."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import count, cycle
from typing import Any, NamedTuple

from search.report.templating import fill
from search.show.text import width_of
from solver import guarantee

_COLOURS = ("#0b6e99", "#d1600f", "#1d8a5b", "#a8479b", "#8a6d00", "#c23048", "#5b5bd6")
_SHAPES = (
    "m-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0",
    "m0-7l7 7-7 7-7-7z",
    "m-5.5-5.5h11v11h-11z",
    "m0-7l7 12h-14z",
    "m0 7l7-12h-14z",
)
_GUIDES = {Fraction(3, 5): "3/5", Fraction(2, 3): "2/3"}
_EXACT = "proved: with fewer agents, no run is stuck"
_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM = 640, 56, 620, 30, 316
_MAX_POINTS = 240

Points = Sequence[tuple[Fraction, int]]


@dataclass(frozen=True)
class _Axis:
    """Places the values from `low` to `high` on the pixels from `start` to `stop`."""

    low: float
    high: float
    start: float
    stop: float
    log: bool = False

    def __call__(self, value: float | Fraction) -> float:
        low, high, at = (math.log(v) if self.log else v for v in (self.low, self.high, value))
        return self.start + (self.stop - self.start) * (at - low) / (high - low)


class _Series(NamedTuple):
    label: str
    colour: str
    shape: str
    filled: bool
    marks: list[tuple[float, float, str]]


def size_against_rho(series: Mapping[str, Points]) -> str:
    """The fewest agents at each rho, for each label's (rho, agents) points.

    The first label gets solid marks and the others hollow ones. Marks are not joined, since a
    failure at one rho says nothing about another. Behind them are the exact guarantee and the lines
    at 3/5 and 2/3.
    """
    points = [point for listed in series.values() for point in listed]
    rhos = [float(rho) for rho in (*_GUIDES, *(rho for rho, _ in points))]
    margin = (max(rhos) - min(rhos)) / 16
    x = _Axis(min(rhos) - margin, max(rhos) + margin, _LEFT, _RIGHT)
    sizes = [agents for _, agents in points]
    y = _Axis(0.8 * min([2, *sizes]), 1.25 * max([100, *sizes]), _BOTTOM, _TOP, log=True)

    drawn = []
    styles = zip(series.items(), cycle(_COLOURS), cycle(_SHAPES), count())
    for (label, listed), colour, shape, place in styles:
        fewest = dict(sorted(listed, reverse=True))
        marks = [(x(rho), y(n), f"{label}: {n} agents at {rho}") for rho, n in fewest.items()]
        if marks:
            drawn.append(_Series(label, colour, shape, place == 0, marks))
    legend = _legend([*(s.label for s in drawn), _EXACT])
    step = _round_up((x.high - x.low) / 9)
    ticks = (k * step for k in range(math.ceil(x.low / step), math.floor(x.high / step) + 1))
    round_sizes = (d * 10**e for e in range(len(str(int(y.high)))) for d in (1, 2, 5))
    return str(
        fill(
            "size.svg",
            width=_WIDTH,
            height=int(legend[-1][1]) + 18,
            box=(_LEFT, _TOP, _RIGHT, _BOTTOM),
            x_ticks=[(x(t), f"{t:.{1 if step >= 0.1 else 2}f}") for t in ticks],
            y_ticks=[(y(n), n) for n in round_sizes if y.low <= n <= y.high],
            guides=[(x(rho), label) for rho, label in _GUIDES.items()],
            exact=_exact(x, y),
            exact_label=_EXACT,
            series=drawn,
            legend=legend,
        )
    )


def _exact(x: _Axis, y: _Axis) -> str:
    """A staircase: 3t + 2 agents from `guarantee(3t + 2)` up to the step before."""
    path = f"M{x.stop} {y(2):.1f}"
    for n in range(2, int(y.high) + 1, 3):
        path += f"V{y(n):.1f}H{x(guarantee(n)):.1f}"
    return f"{path}V{y.stop}"


def _legend(labels: Sequence[str]) -> list[tuple[float, float]]:
    """Where each entry starts, in rows under the chart."""
    places, left, top = [], float(_LEFT), _BOTTOM + 64.0
    for label in labels:
        width = 42 + 7 * width_of(label)
        if left > _LEFT and left + width > _WIDTH + 20:
            left, top = _LEFT, top + 21
        places.append((left, top))
        left += width
    return places


def _round_up(value: float) -> float:
    """The next of 1, 2, 5, 10, 20 and so on."""
    power = 10.0 ** math.floor(math.log10(value))
    return next(d * power for d in (1, 2, 5, 10) if d * power >= value)


def progress(timeline: Sequence[Mapping[str, Any]], key: str, title: str) -> str:
    """The count `key` against elapsed time. Findings are drawn as steps."""
    points = [(0.0, 0), *((float(entry["elapsed"]), int(entry[key])) for entry in timeline)]
    points = [*points[: -1 : 1 + len(points) // _MAX_POINTS], points[-1]]
    end = max(seconds for seconds, _ in points) or 1.0
    unit, suffix = next(
        u for u in ((3600, "h"), (60, "m"), (1, "s")) if end >= 3 * u[0] or u[0] < 2
    )
    most = max(1, *(number for _, number in points))
    rise, run = max(1, _round_up(most / 4)), _round_up(end / unit / 6)
    x, y = _Axis(0, end, 52, 500), _Axis(0, rise * math.ceil(most / rise), 128, 32)
    form = "H{:.1f}V{:.1f}" if key == "findings" else "L{:.1f} {:.1f}"
    return str(
        fill(
            "progress.svg",
            title=title,
            colour=_COLOURS[key == "findings"],
            path=f"M{x.start} {y.start}" + "".join(form.format(x(t), y(n)) for t, n in points),
            x_ticks=[
                (x(k * run * unit), f"{k * run:g}{suffix}")
                for k in range(int(end / unit / run) + 1)
            ],
            y_ticks=[(y(k * rise), _short(k * rise)) for k in range(round(y.high / rise) + 1)],
        )
    )


def _short(number: float) -> str:
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if number >= size:
            return f"{number / size:g}{suffix}"
    return f"{number:g}"
