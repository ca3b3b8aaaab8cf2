"""The feasibility relaxation: the cheapest change of row bounds that makes a model feasible.

It solves the elastic program, min w·(p + q) with row_lower <= A x + p - q <= row_upper and
p, q >= 0, within the bounds and integrality of x.

Chinneck, Feasibility and Infeasibility in Optimization (2008).
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import scipy.sparse

from lpbackend.core.errors import ModelError, NoSolutionError
from lpbackend.core.options import parse_options
from lpbackend.core.program import Program
from lpbackend.core.result import Result, Status
from lpbackend.core.types import Reals
from lpbackend.lp.checks import fitted_to
from lpbackend.solve import solve
from lpmodel.core.base_solution import BaseSolution
from lpmodel.core.inputs.dense import real_array
from lpmodel.core.inputs.sparse import as_scipy, backend_matrix
from lpmodel.core.snapshot import Snapshot
from lpmodel.display.documents import Document, Table
from lpmodel.display.listings import counted
from lpmodel.modelling import Constraint, ConstraintArray
from lpmodel.modelling.snapshot import ModelSnapshot
from lpmodel.modelling.storage.store import Store

SMALLEST_MISS = 1e-10
ROUND_OFF = 1e-12  # a smaller miss, next to the terms of its row, is none


class ByConstraint(dict[Constraint, float]):
    """Lists the constraints that are violated, and gives 0 for the others."""

    def __missing__(self, constraint: Constraint) -> float:
        if not isinstance(constraint, Constraint):
            raise KeyError(constraint)
        return 0.0


@dataclass(frozen=True, eq=False, repr=False)
class LeastViolation(Document):
    """A point within the variables' bounds that misses the constraints by as little as possible.

    Attributes:
        total: The sum of each violation times its weight. It is 0 for a feasible model.
        violations: How far each violated constraint's bound must move, as a positive number.
        bounds: For each of those constraints, the `(lower, upper)` that admits the point.
        status: "optimal", or the limit that ended the search with a total that may not be least.
    """

    total: float
    violations: dict[Constraint, float]
    bounds: dict[Constraint, tuple[float, float]]
    status: Status
    _point: Any = field(kw_only=True)  # It is a `Solution`.
    _lines: list[tuple[str, str, float, float, float]] = field(kw_only=True)

    @property
    def x(self) -> Reals:
        """The point, by column."""
        return np.asarray(self._point.x)

    def value(self, item: Any, *, as_pandas: bool = False) -> Any:
        """Return the value at the point of anything that `Solution.value` takes."""
        return self._point.value(item, as_pandas=as_pandas)

    def _parts(self, most_lines: int | None) -> list[str | Table]:
        if not self._lines:
            return ["No constraint has to move: the model is feasible."]
        kind = "the least" if self.status == Status.OPTIMAL else f"at the {self.status}, a"
        titles = ("constraint", "bound", "from", "to", "weight")
        return [
            f"Moving {counted(len(self._lines), 'bound')} makes the model feasible, "
            f"with {kind} total violation of {self.total:.10g}.",
            Table(titles, self._lines[:most_lines], len(self._lines)),
        ]


def least_violation(
    store: Store, weights: Any, options: Mapping[str, Any], solution_type: type[BaseSolution]
) -> LeastViolation:
    """Do the work of `Model.least_violation`. The point is read through a `solution_type`."""
    snapshot = ModelSnapshot(store)
    program, prices = snapshot.program, _row_weights(snapshot, weights)
    elastic = _elastic(program, prices)
    chosen = snapshot.guarded(parse_options(options))
    result = solve(elastic, fitted_to(elastic, replace(chosen, basis=None, start=None)))
    if result.status == Status.INFEASIBLE:
        raise NoSolutionError(
            "No change of the constraints' bounds makes the model feasible: the clash lies in the "
            "variables' bounds, or in constraints of infinite weight"
            + ", as special ordered sets and functions are" * bool(program.specials)
            + ". model.conflict() names one."
        )
    if result.x is None:
        raise NoSolutionError(f"No least violation was found: the status is {result.status}.")

    x = result.x[: len(program.cost)].copy()
    lower, upper = _moved_bounds(program, elastic, result.x)
    sides = ("lower", program.row_lower, lower), ("upper", program.row_upper, upper)
    total, violations, bounds, lines = 0.0, ByConstraint(), {}, []
    for i in np.flatnonzero((lower != program.row_lower) | (upper != program.row_upper)).tolist():
        constraint = snapshot.constraint_at(i, store)
        bounds[constraint] = float(lower[i]), float(upper[i])
        for side, old, new in sides:
            if old[i] != new[i]:
                violations[constraint] += float(abs(new[i] - old[i]))
                lines.append((constraint.name, side, old[i], new[i], prices[i]))
        total += float(prices[i]) * violations[constraint]
    point = solution_type(snapshot, Result(result.status, x=x))
    return LeastViolation(total, violations, bounds, result.status, _point=point, _lines=lines)


def _moved_bounds(program: Program, elastic: Program, point: Reals) -> tuple[Reals, Reals]:
    """Return the row bounds that admit a point of the elastic program."""
    x, stretches = point[: len(program.cost)], point.copy()
    stretches[: len(x)] = 0.0
    activity = program.matrix.times(x)
    noise = SMALLEST_MISS + ROUND_OFF * program.matrix.magnitude_times(x)
    # A row that was not stretched is met, to within the solver's tolerance.
    may_move = np.abs(elastic.matrix.times(stretches)) > noise
    may_move |= program.row_lower > program.row_upper
    if program.specials is not None:
        may_move[program.specials.idle_rows(x)] = False
    lower = np.where(may_move, np.minimum(activity, program.row_lower), program.row_lower)
    upper = np.where(may_move, np.maximum(activity, program.row_upper), program.row_upper)
    return lower, upper


def _row_weights(snapshot: Snapshot, weights: Any) -> Reals:
    prices = np.ones(len(snapshot.program.row_lower))
    parts = [] if weights is None else [(None, weights)]
    for item, given in weights.items() if isinstance(weights, Mapping) else parts:
        rows = np.arange(len(prices)) if item is None else snapshot.positions(item, "constraint")
        if isinstance(item, ConstraintArray | str):
            numbers = snapshot.matched(given, item, "constraint")
        else:
            numbers = real_array("weights", given)
        try:
            prices[rows] = numbers
        except ValueError:
            target = f"constraints of shape {np.shape(rows)}"
            raise ModelError(f"Weights of shape {numbers.shape} do not fit {target}.") from None
    if not np.all(prices >= 0):
        i = int(np.argmin(prices >= 0))
        name = snapshot.names("constraint")[i]
        raise ModelError(f"The weight of {name} is {prices[i]}, but it must be at least 0.")
    return prices


def _elastic(program: Program, prices: Reals) -> Program:
    """Give each side of each soft row a column that makes up what it lacks, at the row's price."""
    is_soft = np.isfinite(prices)
    short = np.flatnonzero(is_soft & np.isfinite(program.row_lower))
    over = np.flatnonzero(is_soft & np.isfinite(program.row_upper))
    rows, count = np.concatenate([short, over]), len(short) + len(over)
    signs = np.repeat([1.0, -1.0], [len(short), len(over)])
    stretch = scipy.sparse.csc_array((signs, (rows, np.arange(count))), (len(prices), count))
    A = scipy.sparse.hstack([as_scipy(program.matrix.to_sparse()), stretch], format="csc")
    # Between crossed bounds the two misses add up to a constant, so swapping them loses nothing.
    is_crossed = is_soft & (program.row_lower > program.row_upper)
    integer = program.integer
    return Program(
        np.concatenate([np.zeros(len(program.cost)), prices[rows]]),
        backend_matrix("A", A),
        np.where(is_crossed, program.row_upper, program.row_lower),
        np.where(is_crossed, program.row_lower, program.row_upper),
        np.concatenate([program.lower, np.zeros(count)]),
        np.concatenate([program.upper, np.full(count, np.inf)]),
        integer=None if integer is None else np.concatenate([integer, np.zeros(count, np.bool_)]),
        specials=program.specials,
    )
