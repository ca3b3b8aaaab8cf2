"""Seeded test problems: random ones whose answer is planted, and five dense families."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from lpbackend.core.errors import ModelError
from lpbackend.core.result import Status
from lpbackend.core.types import Reals
from lpmodel.core.inputs.dense import require_choice, whole_number
from lpmodel.core.problem import Problem

__all__ = ["DENSE_FAMILIES", "KINDS", "Planted", "dense_family", "planted"]

KINDS = ("feasible", "degenerate", "infeasible", "unbounded")
_AT_MOST, _EQUAL, _AT_LEAST = -1, 0, 1  # a row's sense is also the sign that its dual may have


@dataclass(frozen=True, eq=False)
class Planted:
    """A generated problem with the answer it was built around. What does not apply is None.

    The fields mean what they mean in a `Solution`. All data are small whole numbers, so the
    certificates hold exactly.
    """

    problem: Problem
    status: Status
    objective: float | None = None
    x: NDArray[np.float64] | None = None
    row_duals: NDArray[np.float64] | None = None
    reduced_costs: NDArray[np.float64] | None = None
    farkas: NDArray[np.float64] | None = None
    ray: NDArray[np.float64] | None = None


def planted(
    rows: int, columns: int, *, density: float = 1.0, kind: str = "feasible", seed: int = 0
) -> Planted:
    """Return a random minimum over `x >= 0` with rows of all three senses, and its answer.

    Args:
        rows, columns: The shape of A.
        density: The share of A that is nonzero, raised if a row or a column would be empty.
            A is a NumPy array at 1, and a SciPy sparse array below.
        kind: "feasible" has one optimum, which is not degenerate. At the optimum of "degenerate"
            more bounds are met than a vertex needs, and some have no price, so that other
            optima may exist. The other kinds are "infeasible" and "unbounded".
        seed: The same arguments give the same problem.
    """
    require_choice("kind", kind, KINDS)
    rows, columns = whole_number("rows", rows, 1), whole_number("columns", columns, 1)
    if not (isinstance(density, Real) and 0 < float(density) <= 1):
        raise ModelError(f"density must be above 0 and at most 1, not {density!r}.")
    rng = np.random.default_rng(whole_number("seed", seed, 0))
    A, basic_rows, basic_columns = _matrix_with_basis(rng, rows, columns, float(density))
    sense = rng.choice([_AT_MOST, _EQUAL, _AT_LEAST], rows, p=[0.4, 0.2, 0.4])
    sense[~basic_rows & (sense == _EQUAL)] = _AT_MOST  # an equation has no room for slack

    # Complementary slackness: a value or a price for each column and row, never both.
    x, reduced_costs = _amounts(rng, basic_columns), _amounts(rng, ~basic_columns)
    slack = _amounts(rng, ~basic_rows)
    duals = _amounts(rng, basic_rows) * np.where(sense == _EQUAL, _signs(rng, rows), sense) + 0.0
    if kind == "infeasible":
        return _infeasible(A, sense, x, slack, duals, reduced_costs)
    if kind == "unbounded":
        return _unbounded(rng, A, sense, x, slack)
    if kind == "degenerate":
        for vector, share in ((x, 0.5), (slack, 0.5), (duals, 0.2), (reduced_costs, 0.2)):
            vector[_some(rng, np.flatnonzero(vector), share)] = 0.0
    problem = _problem(A.T @ duals + reduced_costs, A, sense, A @ x - sense * slack)
    return Planted(problem, Status.OPTIMAL, float(problem.c @ x), x, duals, reduced_costs)


def _matrix_with_basis(
    rng: Generator, rows: int, columns: int, density: float
) -> tuple[Any, NDArray[np.bool_], NDArray[np.bool_]]:
    """Return A, and masks of the rows and columns of a square part of it that is not singular."""
    import scipy.sparse

    # A diagonal that wraps around leaves no row or column empty.
    steps = np.arange(max(rows, columns))
    diagonal = steps % rows * columns + steps % columns
    wanted = round(density * rows * columns)
    drawn = rng.choice(rows * columns, wanted, replace=False)
    others = drawn[~np.isin(drawn, diagonal)][: max(wanted - len(steps), 0)]
    i, j = np.divmod(np.concatenate([diagonal, others]), columns)

    # With odd entries on its diagonal and even ones above, the square has an odd determinant.
    size = (min(rows, columns) + 1) // 2
    entries = rng.integers(1, 10, len(i))
    above = (i < j) & (j < size)
    entries[above] = 2 * rng.integers(1, 5, np.count_nonzero(above))
    entries[:size] = rng.choice([7, 9], size)

    row_place, column_place = rng.permutation(rows), rng.permutation(columns)
    A = scipy.sparse.csr_array(
        (entries * _signs(rng, len(i)), (row_place[i], column_place[j])), shape=(rows, columns)
    )
    basic_rows = np.isin(np.arange(rows), row_place[:size])
    basic_columns = np.isin(np.arange(columns), column_place[:size])
    return A.toarray() if density == 1 else A, basic_rows, basic_columns


def _infeasible(
    A: Any, sense: NDArray[np.int64], x: Reals, slack: Reals, farkas: Reals, reduced_costs: Reals
) -> Planted:
    # Turn the columns so that the combined row cannot be positive, then demand that it is.
    A = A * np.where(A.T @ farkas > 0, -1.0, 1.0)
    rhs = A @ x - sense * slack
    rhs += np.sign(farkas) * np.ceil(1 - (farkas @ rhs) / np.abs(farkas).sum())
    problem = _problem(A.T @ farkas + reduced_costs, A, sense, rhs)
    return Planted(problem, Status.INFEASIBLE, farkas=farkas)


def _unbounded(rng: Generator, A: Any, sense: NDArray[np.int64], x: Reals, slack: Reals) -> Planted:
    # Each row takes the sense that the ray moves away from.
    ray = _amounts(rng, x > 0)
    drift = np.sign(A @ ray)
    sense = np.where(drift == 0, sense, drift)
    cost = rng.integers(-9, 10, len(x)).astype(float)
    cost[ray > 0] -= max(np.ceil(1 + (cost @ ray) / ray.sum()), 0)
    return Planted(_problem(cost, A, sense, A @ x - sense * slack), Status.UNBOUNDED, x=x, ray=ray)


def _problem(cost: Reals, A: Any, sense: NDArray[np.int64], rhs: Reals) -> Problem:
    row_lower = np.where(sense == _AT_MOST, -np.inf, rhs)
    row_upper = np.where(sense == _AT_LEAST, np.inf, rhs)
    return Problem(cost, A, row_lower=row_lower, row_upper=row_upper, lower=0)


def _amounts(rng: Generator, where: NDArray[np.bool_]) -> Reals:
    return (rng.integers(1, 10, len(where)) * where).astype(float)


def _signs(rng: Generator, count: int) -> Reals:
    return rng.choice([-1.0, 1.0], count)


def _some(rng: Generator, positions: NDArray[np.intp], share: float) -> NDArray[np.intp]:
    return rng.permutation(positions)[: int(np.ceil(share * len(positions)))]


def dense_family(
    name: str, rows: int | None = None, columns: int | None = None, seed: int = 0
) -> Problem:
    """Return a problem of one of the `DENSE_FAMILIES`, with a NumPy A of the given shape.

    "packing" (2000 x 2000 by default) maximises over positive rows; "game" (601 x 601) is a
    zero-sum game; "pursuit" (300 x 2400) seeks the solution of least 1-norm; "quantile"
    (160 x 8000) is the dual of a quantile regression; "chebyshev" (8000 x 101) minimises the
    largest error of a fit. The columns of "pursuit" and the rows of "chebyshev" come in pairs,
    so an odd count is rounded down.
    """
    require_choice("family", name, DENSE_FAMILIES)
    build, usual_rows, usual_columns = _FAMILIES[name]
    rows = usual_rows if rows is None else whole_number("rows", rows, 2)
    columns = usual_columns if columns is None else whole_number("columns", columns, 2)
    return build(np.random.default_rng(whole_number("seed", seed, 0)), rows, columns)


def _packing(rng: Generator, rows: int, columns: int) -> Problem:
    A = rng.random((rows, columns))
    capacity = rng.uniform(0.5, 1, rows) * columns / 4
    return Problem(rng.uniform(0.5, 1, columns), A, row_upper=capacity, lower=0, maximize=True)


def _game(rng: Generator, rows: int, columns: int) -> Problem:
    # The last column is the game's value; the last row makes the others a distribution.
    A = rng.standard_normal((rows, columns))
    A[:, -1], A[-1], A[-1, -1] = -1, 1, 0
    is_total, is_value = np.arange(rows) == rows - 1, np.arange(columns) == columns - 1
    row_lower, lower = np.where(is_total, 1, -np.inf), np.where(is_value, -np.inf, 0)
    return Problem(is_value, A, row_lower=row_lower, row_upper=is_total, lower=lower)


def _pursuit(rng: Generator, rows: int, columns: int) -> Problem:
    atoms = rng.standard_normal((rows, columns // 2))
    used = rng.permutation(columns // 2)[: max(rows // 5, 1)]
    signal = atoms[:, used] @ rng.standard_normal(len(used)) + 0.01 * rng.standard_normal(rows)
    A = np.hstack([atoms, -atoms])
    return Problem(np.ones(A.shape[1]), A, row_lower=signal, row_upper=signal, lower=0)


def _quantile(rng: Generator, rows: int, columns: int) -> Problem:
    features = rng.standard_normal((rows, columns))
    observed = rng.standard_normal(rows) @ features + rng.standard_normal(columns)
    return Problem(observed, features, 0, 0, lower=-0.3, upper=0.7, maximize=True)


def _chebyshev(rng: Generator, rows: int, columns: int) -> Problem:
    # The last column is the largest error.
    points = rows // 2
    A = np.full((2 * points, columns), -1.0)
    A[:points, :-1] = rng.standard_normal((points, columns - 1))
    np.negative(A[:points, :-1], out=A[points:, :-1])
    observed = A[:points, :-1] @ rng.standard_normal(columns - 1) + rng.uniform(-1, 1, points)
    is_error = np.arange(columns) == columns - 1
    return Problem(is_error, A, row_upper=np.concatenate([observed, -observed]))


_FAMILIES: dict[str, tuple[Callable[[Generator, int, int], Problem], int, int]] = {
    "packing": (_packing, 2000, 2000),
    "game": (_game, 601, 601),
    "pursuit": (_pursuit, 300, 2400),
    "quantile": (_quantile, 160, 8000),
    "chebyshev": (_chebyshev, 8000, 101),
}
DENSE_FAMILIES = tuple(_FAMILIES)
