"""Crossover: from a nearly optimal point to a nearly optimal basis.

An optimal pair (z, d) is complementary: each variable is on a bound or has d = 0. It is a vertex
once all basic variables have d = 0 and all nonbasic ones are on a bound. The steps are

1. snap the point so that it is exactly complementary (`point`);
2. choose a basis that holds as many as it can of the variables between their bounds (`matching`
   for sparse factors, `weighted_lu` for dense ones);
3. push the d of each basic variable to zero, and then each nonbasic variable to a bound (`pushes`).

Snapping changes the problem by about the error of the point, and the pushes solve that changed
problem. The simplex method removes the difference.

Megiddo, On finding primal- and dual-optimal bases (1991). Bixby and Saltzman, Recovering an optimal
LP basis from an interior point solution (1994).
"""

from __future__ import annotations

import numpy as np

from lpbackend.algebra.sparse_lu.algebra import SparseAlgebra
from lpbackend.core import tolerances
from lpbackend.core.program import Program
from lpbackend.core.result import BasisStatus
from lpbackend.core.types import Codes
from lpbackend.simplex.driver import Simplex
from lpbackend.start._crossover.matching import match_columns
from lpbackend.start._crossover.point import Point, snap
from lpbackend.start._crossover.pushes import Pushes
from lpbackend.start._crossover.weighted_lu import choose_by_lu
from lpbackend.start.base import Estimate


def cross_over(simplex: Simplex, program: Program, estimate: Estimate) -> None:
    """Leave the program's simplex, which must work on the host, at a basis near the estimate."""
    monitor = simplex.algebra.monitor
    monitor.objective = float(program.cost @ estimate.x) + program.offset
    point = snap(simplex, program, estimate)
    _factorize(simplex, _starting_basis(simplex, program, estimate, point))
    pushes = Pushes(simplex.state, point.value, point.reduced_cost)
    pushes.run()
    state = simplex.state
    is_at_upper = state.original_upper - point.value < point.value - state.original_lower
    status = np.where(is_at_upper, BasisStatus.AT_UPPER, BasisStatus.AT_LOWER).astype(np.int8)
    status[np.asarray(state.header.variable)] = BasisStatus.BASIC
    simplex.load_statuses(status)
    monitor.log(
        f"Crossover made {pushes.dual_count} dual and {pushes.primal_count} primal pushes, "
        f"with {pushes.pivot_count} pivots."
    )


def _starting_basis(simplex: Simplex, program: Program, estimate: Estimate, point: Point) -> Codes:
    if estimate.basis is not None:
        return np.concatenate([estimate.basis.columns, estimate.basis.rows]).astype(np.int8)
    algebra = simplex.algebra
    if isinstance(algebra, SparseAlgebra):
        basic = match_columns(algebra.matrix, point, algebra.monitor)
    else:
        basic = choose_by_lu(program.matrix, algebra, point)
    status = np.full(algebra.variable_count, BasisStatus.AT_LOWER, dtype=np.int8)
    status[basic] = BasisStatus.BASIC
    return status


def _factorize(simplex: Simplex, status: Codes) -> None:
    """Load a basis without its nearly dependent columns. A push brings back any that is needed."""
    simplex.load_statuses(status)
    current = simplex.state.tolerances
    usual, current.singular = current.singular, tolerances.CROSSOVER_SINGULAR_PIVOT
    try:
        simplex.begin()
    finally:
        current.singular = usual
