"""The primal and the dual update of a pivot, which both methods make alike.

With the pivot column a = B⁻¹ M_q and the pivot row α = Mᵀ B⁻ᵀ e_p, the basic values become
z_B - θ_P a, and the reduced costs d - θ_D α. Each update is called by the step that scans that
vector (see `step.py`), because on a GPU that step holds it and has its own version.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from lpbackend.core.sparse_vector import SparseVector
    from lpbackend.core.types import Flag, Reals, Vectorised
    from lpbackend.simplex.state import State
    from lpbackend.simplex.step import Pivot


def is_dense(vector: SparseVector) -> Flag:
    """From one nonzero in five, vector instructions on all entries beat following the list."""
    return 5 * vector.count > vector.size


def move_basic_values(state: State, change: SparseVector, step: float) -> None:
    """Make the primal update, along the pivot column or along the effect of the bound flips."""
    _subtract(state.basic_value, step, change, is_dense(change))


def replace_basic_value(state: State, pivot: Pivot, step: float) -> None:
    """Put the entering variable, moved by the step, at the position of the leaving one."""
    state.basic_value[pivot.position] = pivot.entering_value + step
    state.basic_lower[pivot.position] = state.lower[pivot.entering]
    state.basic_upper[pivot.position] = state.upper[pivot.entering]


def move_reduced_costs(state: State, pivot: Pivot, step: float) -> None:
    """Make the dual update, which takes the entering variable's reduced cost to zero."""
    if step != 0.0:
        is_full: Flag = state.algebra.row.count == state.variable_count
        _subtract(state.reduced_cost, step, state.algebra.row, is_full)
    state.reduced_cost[pivot.entering] = 0.0
    state.reduced_cost[pivot.leaving] = pivot.leaving_cost_change - step


def _subtract(target: Reals, step: float, vector: SparseVector, skips_list: Flag) -> Vectorised:
    if skips_list:
        for i in range(vector.size):
            target[i] -= step * vector.value[i]
    else:
        for k in range(vector.count):
            target[vector.index[k]] -= step * vector.value[vector.index[k]]
