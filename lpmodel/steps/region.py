"""The geometry of a model with two variables, in fractions, so that a thin region survives."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple, TypeAlias

from lpbackend.exact.program import ONE, ZERO, Bound
from lpmodel.steps.form import Form

Point: TypeAlias = tuple[Fraction, Fraction]

FAR = Fraction(10) ** 40  # stands for infinity while the corners are sought
MARGIN = Fraction(1, 8)
OPEN_MARGIN = Fraction(1, 2)  # on a side where the region goes on for ever
CROSSED_LINES = 12  # of an infeasible model, the crossings of this many lines are kept in view


class HalfPlane(NamedTuple):
    """The points with a x + b y <= limit. A variable's bound has no name."""

    a: Fraction
    b: Fraction
    limit: Fraction
    name: str = ""

    def excess(self, point: Point) -> Fraction:
        return self.a * point[0] + self.b * point[1] - self.limit

    def opposite(self) -> HalfPlane:
        return HalfPlane(-self.a, -self.b, -self.limit, self.name)


class Box(NamedTuple):
    left: Fraction
    right: Fraction
    bottom: Fraction
    top: Fraction

    def corners(self) -> list[Point]:
        left, right, bottom, top = self
        return [(left, bottom), (right, bottom), (right, top), (left, top)]


def half_planes(form: Form) -> list[HalfPlane]:
    source = form.source
    planes = [
        *_between(ONE, ZERO, source.lower[0], source.upper[0], ""),
        *_between(ZERO, ONE, source.lower[1], source.upper[1], ""),
    ]
    for row, name in enumerate(form.row_names):
        a, b = (column.get(row, ZERO) for column in source.columns)
        planes += _between(a, b, source.row_lower[row], source.row_upper[row], name)
    return planes


def _between(
    a: Fraction, b: Fraction, lower: Bound, upper: Bound, name: str
) -> Iterator[HalfPlane]:
    if lower is not None:
        yield HalfPlane(a, b, lower, name).opposite()
    if upper is not None:
        yield HalfPlane(a, b, upper, "" if lower == upper else name)


def clip(polygon: list[Point], planes: Iterable[HalfPlane]) -> list[Point]:
    """Return the part of a convex polygon within all the half-planes (Sutherland-Hodgman)."""
    for plane in planes:
        kept = []
        for start, end in zip(polygon, polygon[1:] + polygon[:1], strict=True):
            before, after = plane.excess(start), plane.excess(end)
            if before <= 0:
                kept.append(start)
            if before * after < 0:
                share = before / (before - after)
                x, y = (p + share * (q - p) for p, q in zip(start, end, strict=True))
                kept.append((x, y))
        polygon = list(dict.fromkeys(kept))
    return polygon


def boundary(plane: HalfPlane, box: Box) -> list[Point]:
    """Return the two ends of a half-plane's edge, or nothing if it misses the box."""
    ends = clip(box.corners(), [plane, plane.opposite()])
    return ends if len(ends) == 2 else []


def view(planes: list[HalfPlane], path: list[Point]) -> Box:
    """Return a box around the path and the corners of the region."""
    region = clip(Box(-FAR, FAR, -FAR, FAR).corners(), planes)
    points = [*path, *(point for point in region if max(map(abs, point)) < FAR)]
    if not region:
        points += _crossings(planes[:CROSSED_LINES])
    edges = []
    for axis in (0, 1):
        low, high = min(point[axis] for point in points), max(point[axis] for point in points)
        width = high - low or max(abs(high), Fraction(4))
        reach = [point[axis] for point in region]
        below = OPEN_MARGIN if min(reach, default=low) < low else MARGIN
        above = OPEN_MARGIN if max(reach, default=high) > high else MARGIN
        edges += [low - below * width, high + above * width]
    return Box(*edges)


def _crossings(planes: list[HalfPlane]) -> Iterator[Point]:
    for (a, b, e, _), (c, d, f, _) in combinations(planes, 2):
        if determinant := a * d - b * c:
            yield (e * d - b * f) / determinant, (a * f - e * c) / determinant
