"""The feasible region of two variables and the path of the simplex method, as SVG."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from html import escape
from typing import TypeAlias

from lpmodel.display.charts import tick_text, ticks
from lpmodel.exact.rational_data import number_text
from lpmodel.steps.form import Form
from lpmodel.steps.region import Box, HalfPlane, Point, boundary, clip, half_planes, view
from lpmodel.steps.step import Step

Pixel: TypeAlias = tuple[float, float]

WIDTH, HEIGHT = 460, 410
LEFT, RIGHT, TOP, BOTTOM = 62, 450, 10, 366
LABELLED_LINES = 12
LABEL_PLACES = 20
LONGEST_LABEL = 24
ARROW_HEAD = 10
DOT = 6
BLUE, ORANGE, GREEN, GREY, RED = "#1d5fc2", "#c96f00", "#1f9160", "#7b8898", "#b3261e"


def figure(form: Form, steps: list[Step], ray: list[Fraction] | None) -> str:
    """Return the drawing. The page shows a `data-step` part at that step, a `data-from` after."""
    planes = half_planes(form)
    path = [(Fraction(x), Fraction(y)) for x, y in (step.values.values() for step in steps)]
    canvas = Canvas(view(planes, path))
    region = clip(canvas.box.corners(), planes)
    parts = [*_axes(canvas, form.column_names), *_constraints(canvas, planes, region)]
    for position, step in enumerate(steps[1:], start=1):
        ends = [canvas.pixel(point) for point in path[position - 1 : position + 1]]
        trail = _polyline(ends, BLUE, 2.5) + _dot(ends[0], DOT - 2, "#fff", BLUE)
        parts.append(f'<g data-from="{step.number}">{trail}</g>')
    for position, step in enumerate(steps):
        here, ahead = path[position], ""
        if step.entering is None and ray is not None:
            ahead = _arrow(canvas.pixel(here), canvas.exit(here, ray), RED)
        elif step.entering is not None and steps[position + 1].number == step.number + 1:
            ahead = _arrow(canvas.pixel(here), canvas.pixel(path[position + 1]), BLUE)
        marks = _level_line(canvas, form, here) + ahead + _marker(canvas.pixel(here), step)
        hidden = " hidden" if step.entering is not None else ""
        parts.append(f'<g data-step="{step.number}"{hidden}>{marks}</g>')
    caption = "The feasible region is green." if region else "No point is feasible."
    return (
        f'<div class="lp-figure"><svg viewBox="0 0 {WIDTH} {HEIGHT}" role="img" '
        f'aria-label="The feasible region and the path">{"".join(parts)}</svg>'
        f'<p class="lp-note">{caption} The orange line is a level of the objective.</p></div>'
    )


class Canvas:
    """Maps the model's plane to the picture."""

    def __init__(self, box: Box) -> None:
        self.box = box

    def pixel(self, point: Point) -> Pixel:
        left, right, bottom, top = self.box
        across, up = (point[0] - left) / (right - left), (point[1] - bottom) / (top - bottom)
        return LEFT + float(across) * (RIGHT - LEFT), BOTTOM - float(up) * (BOTTOM - TOP)

    def pixels(self, points: list[Point]) -> list[Pixel]:
        return [self.pixel(point) for point in points]

    def exit(self, start: Point, ray: list[Fraction]) -> Pixel:
        """Return where a ray leaves the picture."""
        x, y = map(Fraction, ray)
        sides = ((x, start[0], *self.box[:2]), (y, start[1], *self.box[2:]))
        length = min(((high if v > 0 else low) - at) / v for v, at, low, high in sides if v)
        return self.pixel((start[0] + length * x, start[1] + length * y))


def _axes(canvas: Canvas, names: list[str]) -> Iterator[str]:
    box = canvas.box
    for tick in ticks(box.left, box.right):
        x, _ = canvas.pixel((tick, box.bottom))
        yield _polyline([(x, TOP), (x, BOTTOM)], "#edf0f4", 1)
        yield _text((x, BOTTOM + 17), tick_text(tick), "middle")
    for tick in ticks(box.bottom, box.top):
        _, y = canvas.pixel((box.left, tick))
        yield _polyline([(LEFT, y), (RIGHT, y)], "#edf0f4", 1)
        yield _text((LEFT - 7, y + 4), tick_text(tick), "end")
    frame = _points(canvas.pixels(box.corners()))
    yield f'<polygon points="{frame}" fill="none" stroke="#d9dfe7"/>'
    yield _text(((LEFT + RIGHT) / 2, HEIGHT - 6), names[0], "middle")
    yield _text((12, (TOP + BOTTOM) / 2), names[1], "middle", angle=-90 * (len(names[1]) > 2))


def _constraints(canvas: Canvas, planes: list[HalfPlane], region: list[Point]) -> Iterator[str]:
    shade = min(0.05, 0.4 / max(len(planes), 1))
    for plane in planes:
        if barred := clip(canvas.box.corners(), [plane.opposite()]):
            points = _points(canvas.pixels(barred))
            if plane.a or plane.b or plane.limit:  # 0 <= 0 bars nothing
                yield f'<polygon points="{points}" fill="{GREY}" fill-opacity="{shade:.3f}"/>'
    edges = [(plane.name, canvas.pixels(boundary(plane, canvas.box))) for plane in planes]
    yield from (_polyline(ends, GREY, 1) for _, ends in edges if ends)
    if region:
        yield (
            f'<polygon class="lp-region" points="{_points(canvas.pixels(region))}" fill="{GREEN}" '
            f'fill-opacity="0.2" stroke="{GREEN}" stroke-width="{1.5 if len(region) > 2 else 6}" '
            'stroke-opacity="0.7" stroke-linejoin="round" stroke-linecap="round"/>'
        )
    named = [(name, ends) for name, ends in edges if name and ends]
    if len(named) <= LABELLED_LINES:
        lines = [ends for _, ends in edges if ends]
        yield from (_line_label(name, ends, lines) for name, ends in named)


def _line_label(name: str, ends: list[Pixel], lines: list[list[Pixel]]) -> str:
    """Write along a line, at the place that is farthest from the other lines and the frame."""
    (left, start), (right, end) = sorted(ends)

    def clearance(at: Pixel) -> float:
        gaps = [_distance(at, other) for other in lines if sorted(other) != sorted(ends)]
        return min(at[0] - LEFT, RIGHT - at[0], at[1] - TOP, BOTTOM - at[1], *gaps)

    shares = (k / LABEL_PLACES for k in range(1, LABEL_PLACES))
    places = ((left + t * (right - left), start + t * (end - start)) for t in shares)
    x, y = max(places, key=clearance)
    angle = math.atan2(end - start, right - left)
    beside = (x + 5 * math.sin(angle), y - 5 * math.cos(angle))
    return _text(beside, name, "middle", math.degrees(angle), "lp-label")


def _distance(at: Pixel, line: list[Pixel]) -> float:
    (x, y), (u, v) = line
    return abs((u - x) * (at[1] - y) - (v - y) * (at[0] - x)) / (math.dist(*line) or 1.0)


def _level_line(canvas: Canvas, form: Form, point: Point) -> str:
    a, b = form.source.cost
    ends = boundary(HalfPlane(a, b, a * point[0] + b * point[1]), canvas.box)
    return _polyline(canvas.pixels(ends), ORANGE, 1.5, "7 4") if ends else ""


def _marker(at: Pixel, step: Step) -> str:
    label = f"({', '.join(map(number_text, step.values.values()))})".replace("-", "−")
    is_right = at[0] > (LEFT + RIGHT) * 0.6
    place = (at[0] + (-10 if is_right else 10), at[1] - 10)
    anchor = "end" if is_right else "start"
    return _dot(at, DOT, BLUE, "#fff") + _text(place, label, anchor, kind="lp-label lp-here")


def _arrow(start: Pixel, end: Pixel, colour: str) -> str:
    if math.dist(start, end) < ARROW_HEAD:
        return ""
    angle = math.atan2(end[1] - start[1], end[0] - start[0])
    barbs = [
        (end[0] - ARROW_HEAD * math.cos(angle + turn), end[1] - ARROW_HEAD * math.sin(angle + turn))
        for turn in (-0.45, 0.45)
    ]
    head = f'<polygon points="{_points([end, *barbs])}" fill="{colour}"/>'
    return _polyline([start, end], colour, 2, "2 4") + head


def _polyline(pixels: list[Pixel], colour: str, width: float, dashes: str = "none") -> str:
    return (
        f'<polyline points="{_points(pixels)}" fill="none" stroke="{colour}" '
        f'stroke-width="{width}" stroke-dasharray="{dashes}"/>'
    )


def _dot(at: Pixel, radius: int, fill: str, rim: str) -> str:
    return (
        f'<circle cx="{at[0]:.1f}" cy="{at[1]:.1f}" r="{radius}" fill="{fill}" stroke="{rim}" '
        'stroke-width="2"/>'
    )


def _text(at: Pixel, text: str, anchor: str, angle: float = 0, kind: str = "") -> str:
    if len(text) > LONGEST_LABEL:
        text = text[: LONGEST_LABEL - 1] + "…"
    return (
        f'<text class="{kind}" text-anchor="{anchor}" '
        f'transform="translate({_points([at])}) rotate({angle:.0f})">{escape(text)}</text>'
    )


def _points(pixels: list[Pixel]) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in pixels)
