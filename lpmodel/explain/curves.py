"""`Model.parametric`: the optimal objective as a function of one right-hand side or cost."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from lpbackend.core.errors import ModelError, NoSolutionError
from lpbackend.core.program import INFINITE_BOUND
from lpbackend.core.result import Status
from lpbackend.core.tolerances import SAME_SLOPE, SHOWN_ROUND_OFF
from lpbackend.core.types import Reals
from lpbackend.reformulation.reformulation import Reformulation
from lpmodel.core.inputs.dense import finite_number
from lpmodel.core.round_off import clean_difference, clean_point
from lpmodel.core.snapshot import Snapshot
from lpmodel.core.solve_options import options_for
from lpmodel.display.charts import line_chart
from lpmodel.display.documents import Document, Table
from lpmodel.display.listings import counted
from lpmodel.explain.parametric import CostSweep, Path, RhsSweep, Sweep
from lpmodel.modelling import Constraint, Variable, editing
from lpmodel.modelling.bounds import right_hand_sides, two_sided
from lpmodel.modelling.snapshot import ModelSnapshot
from lpmodel.modelling.storage.store import Store


@dataclass(frozen=True, eq=False, repr=False)
class Curve(Document):
    """The optimal objective over an interval of one right-hand side or cost.

    Attributes:
        points: The ends of the interval and every kink between them, in rising order. Where part
            of the interval has no optimum, the points span the rest.
        objectives: The optimal objective at each point.
        slopes: For each piece between two points, the constraint's dual or the variable's value.
        below, above: The status before the first point and after the last, such as "infeasible"
            or "time_limit". It is None where the curve reaches that end of the interval.
        iterations: The number of pivots made.
    """

    points: Reals
    objectives: Reals
    slopes: Reals
    below: Status | None
    above: Status | None
    iterations: int
    _subject: str = field(kw_only=True)
    _snapshot: Snapshot = field(kw_only=True)
    _x: Any = field(kw_only=True)  # It has an optimum for each point.

    def __call__(self, at: Any) -> Any:
        """Return the optimal objective at a number or an array of them: NaN outside the points."""
        return np.interp(at, self.points, self.objectives, left=np.nan, right=np.nan)

    def value(self, item: Any) -> Any:
        """Return the optimal values of variables or expressions, with a first axis for the points.

        For a right-hand side, they move in a straight line to the next point. For a cost, they
        hold until the next point.
        """
        if isinstance(item, Mapping):
            return {key: self.value(part) for key, part in item.items()}
        return self._snapshot.evaluate(item, self._x) + 0.0

    def _parts(self, most_lines: int | None) -> list[str | Table]:
        kinks = counted(max(len(self.points) - 2, 0), "kink")
        low, high = (f"{point:.7g}" for point in self.points[[0, -1]])
        headline = f"The optimum for the {self._subject} from {low} to {high} has {kinks}."
        for word, end, status in (("Below", low, self.below), ("Above", high, self.above)):
            if status is not None:
                headline += f" {word} {end} the status is {status}."
        lines = list(zip(self.points, self.objectives, [*self.slopes, None], strict=True))
        titles = "point", "objective", "slope to the next"
        return [headline, Table(titles, lines[:most_lines], len(lines))]

    def _repr_svg_(self) -> str:
        return line_chart(self.points, self.objectives, self._subject, "optimal objective")

    def _html(self, most_lines: int | None) -> str:
        return f"<div>{self._repr_svg_()}{super()._html(most_lines)}</div>"


def parametric(store: Store, item: Any, low: Any, high: Any, options: Mapping[str, Any]) -> Curve:
    """Do the work of `Model.parametric`."""
    wanted = "one constraint of the model, for its right-hand side, or one variable, for its cost"
    serial = editing.serials_of(store, item, Constraint | Variable, wanted)
    low, high = finite_number("low", low), finite_number("high", high)
    if not -INFINITE_BOUND < low <= high < INFINITE_BOUND:
        raise ModelError(f"The interval from {low:g} to {high:g} must be finite, with low <= high.")
    snapshot = ModelSnapshot(store)
    if "lazy" in options:
        raise ModelError("parametric() must know all the rows, so it takes no lazy=.")
    program, chosen = snapshot.program, options_for(snapshot, options)
    is_cost = isinstance(item, Variable)
    subject = f"{'cost' if is_cost else 'right-hand side'} of {item.name}"
    place = snapshot.positions(item, "variable" if is_cost else "constraint")
    make: Callable[..., Sweep] = partial(CostSweep, place)
    if not is_cost:
        is_lower, is_upper, is_unclear = right_hand_sides(*store.rows.bounds_and_kind(serial))
        if is_unclear:
            raise two_sided(item.name)
        make = partial(RhsSweep, place, (is_lower, is_upper))
    sweep = make(program, low, high, chosen)
    form = None if program.specials is None else _linear_form(sweep)
    if form is not None:
        sweep = make(form.program, low, high, replace(chosen, basis=None, start=None))
    if program.integer is not None and not chosen.relax:
        raise ModelError(
            "parametric() needs an LP, but the model has integer variables. Pass relax=True, or "
            "solve the model for each value that interests you."
        )
    path = sweep.run()
    if not path.points:
        raise NoSolutionError(
            f"No optimum was found for the {subject} from {low:g} to {high:g}: the status is "
            f"{path.above}."
        )
    kept = _kinks_and_ends(path)
    points = np.take(path.points, kept)
    points[1:-1] = clean_difference(points, np.abs(np.roll(points, 1)))[1:-1]
    objectives, slopes = np.take(path.objectives, kept), np.take(path.slopes, kept[:-1])
    rises = np.abs(slopes) * (np.abs(points[1:]) + np.abs(points[:-1]))
    objectives[1:] = clean_difference(objectives[1:], np.minimum(rises, np.abs(objectives[:-1])))
    arrays = points + 0.0, program.sense * objectives + 0.0, program.sense * slopes + 0.0
    for array in arrays:
        array.setflags(write=False)
    x = np.array([clean_point(sweep.at(path.points[k]), path.x[k]) for k in kept])
    x = x if form is None else np.array([form.point(each) for each in x])
    ends = path.below, path.above
    return Curve(
        *arrays, *ends, sweep.budget.iterations, _subject=subject, _snapshot=snapshot, _x=x
    )


def _linear_form(sweep: Sweep) -> Reformulation:
    """Return an LP that stands for a program with special constraints over the whole interval."""
    ends = [sweep.at(theta) for theta in sorted((sweep.low, sweep.high), key=abs)]
    form, count = Reformulation(ends[1]), len(sweep.program.cost)
    least, greatest = form.cost_limits()
    is_convex = all(((least[:count] <= e.cost) & (e.cost <= greatest[:count])).all() for e in ends)
    integer = form.program.integer
    has_binaries = integer is not None and integer[count:].any()
    specials = ends[1].specials
    assert specials is not None
    if not is_convex or has_binaries or replace(specials, functions=()).kinds():
        raise ModelError(
            f"parametric() needs an LP, but the model's {' and '.join(specials.kinds())} need "
            "integer variables in this interval. Solve it for each value that interests you."
        )
    return form


def _kinks_and_ends(path: Path) -> Any:
    """Leave out the points at which the basis changed but the slope did not."""
    slopes, kept = path.slopes, [0]
    noise = SHOWN_ROUND_OFF * float(np.median(np.abs(slopes))) if slopes else 0.0
    for k in range(1, len(slopes)):
        if abs(slopes[k] - slopes[kept[-1]]) > SAME_SLOPE * abs(slopes[k]) + noise:
            kept.append(k)
    return np.array([*kept, len(slopes)] if slopes else kept, dtype=np.intp)
