"""A line chart as SVG, and the ticks of an axis."""

from __future__ import annotations

import math
from decimal import Decimal
from fractions import Fraction
from html import escape

import numpy as np

from lpbackend.core.types import Reals
from lpmodel.display.documents import PLAIN_TEXT

WIDTH, HEIGHT = 560, 340
LEFT, RIGHT, TOP, BOTTOM = 96, 535, 12, 290
FLAT = 1e-9  # Values that differ by a smaller share are drawn as equal.
MOST_DOTS = 100
LONGEST_TITLE = 70
LINE, GRID, INK = "#1d5fc2", "#e3e8ef", "#333"


def ticks(low: Fraction, high: Fraction) -> list[Fraction]:
    width = high - low
    decade = math.floor(math.log10(width.numerator) - math.log10(width.denominator))
    spacings = (factor * Fraction(10) ** (decade - 1) for factor in (2, 5, 10, 20))
    spacing = next(spacing for spacing in spacings if width / spacing <= 8)
    return [k * spacing for k in range(math.ceil(low / spacing), math.floor(high / spacing) + 1)]


def tick_text(tick: Fraction) -> str:
    number = (Decimal(tick.numerator) / tick.denominator).normalize()
    return (f"{number:f}" if -5 < number.adjusted() < 7 else f"{number:g}").replace("-", "−")


def line_chart(x: Reals, y: Reals, x_title: str, y_title: str) -> str:
    """Join some points. Each has a dot that shows its numbers under the pointer."""
    across, x_ticks = _axis(x, LEFT, RIGHT)
    up, y_ticks = _axis(y, BOTTOM, TOP)
    parts = [f'<rect width="{WIDTH}" height="{HEIGHT}" fill="#fff"/>']
    for place, label in x_ticks:
        parts.append(f'<path d="M{place:.1f} {TOP}V{BOTTOM}" stroke="{GRID}"/>')
        parts.append(_text(place, BOTTOM + 17, label))
    for place, label in y_ticks:
        parts.append(f'<path d="M{LEFT} {place:.1f}H{RIGHT}" stroke="{GRID}"/>')
        parts.append(_text(LEFT - 7, place + 4, label, "end"))
    parts.append(_text((LEFT + RIGHT) / 2, HEIGHT - 10, x_title))
    parts.append(f'<g transform="rotate(-90)">{_text(-(TOP + BOTTOM) / 2, 15, y_title)}</g>')
    corners = dict.fromkeys(f"{a:.1f},{b:.1f}" for a, b in zip(across, up, strict=True))
    style = f'fill="none" stroke="{LINE}" stroke-width="2"'
    parts.append(f'<polyline points="{" ".join(corners)}" {style}/>')
    for k in range(len(x) if len(x) <= MOST_DOTS else 0):
        dot = f'<circle cx="{across[k]:.1f}" cy="{up[k]:.1f}" r="3.5" fill="{LINE}">'
        parts.append(f"{dot}<title>{x[k]:.7g}: {y[k]:.7g}</title></circle>")
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" '
        f'viewBox="0 0 {WIDTH} {HEIGHT}" role="img" font-family="sans-serif" font-size="12" '
        f'class="{PLAIN_TEXT}">{"".join(parts)}</svg>'
    )


def _axis(values: Reals, first: int, last: int) -> tuple[Reals, list[tuple[float, str]]]:
    """Return the pixel of each value, and the pixel and the label of each tick."""
    low, high = float(values.min()), float(values.max())
    size = max(abs(low), abs(high)) or 1.0
    margin = 0.04 * (high - low if high - low > FLAT * size else size)
    ends = low - margin, high + margin
    marks = ticks(*map(Fraction, ends))
    places = np.interp([float(mark) for mark in marks], ends, (first, last)).tolist()
    labels = list(zip(places, map(tick_text, marks), strict=True))
    return np.interp(values, ends, (first, last)), labels


def _text(x: float, y: float, text: str, anchor: str = "middle") -> str:
    text = text if text.isprintable() else repr(text)
    text = text if len(text) <= LONGEST_TITLE else text[: LONGEST_TITLE - 1] + "…"
    return (
        f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" fill="{INK}">{escape(text)}</text>'
    )
