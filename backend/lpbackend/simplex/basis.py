"""Load, write and remember a basis, as one `BasisStatus` for each variable."""

from __future__ import annotations

import cython
import numpy as np

from lpbackend.core.result import BasisStatus

if not cython.compiled:
    from lpbackend.core.types import Codes, Index
    from lpbackend.simplex.state import State

BASIC = cython.declare(cython.int, BasisStatus.BASIC)
AT_LOWER = cython.declare(cython.int, BasisStatus.AT_LOWER)
AT_UPPER = cython.declare(cython.int, BasisStatus.AT_UPPER)
AT_ZERO = cython.declare(cython.int, BasisStatus.AT_ZERO)


def load_statuses(state: State, status: Codes) -> None:
    """Take a basis. Too many or too few basic variables, or dependent ones, are put right."""
    kept: Index = 0
    for j in range(state.variable_count):
        state.side[j] = -1.0 if status[j] == AT_UPPER else 1.0
    for position in range(state.row_count):
        kept += status[state.header.variable[position]] == BASIC
    if kept < state.row_count:
        state.is_factorized = state.has_reduced_costs = False
        _exchange_basics(state, status)
    for position in range(state.row_count):
        state.mark_basic(state.header.variable[position])


def _exchange_basics(state: State, status: Codes) -> None:
    """Put the wanted variables in place of the unwanted ones, for as long as both last."""
    entering: Index = 0
    for position in range(state.row_count):
        if status[state.header.variable[position]] != BASIC:
            while status[entering] != BASIC or state.is_basic(entering):
                entering += 1
                if entering == state.variable_count:
                    return
            state.header.replace(position, entering)


def write_statuses(state: State, status: Codes) -> None:
    for j in range(state.variable_count):
        # A fixed variable has no side, and counts as being at the bound that binds.
        side: float = state.side[j] if state.side[j] != 0.0 else state.reduced_cost[j]
        status[j] = AT_ZERO if state.is_free[j] else AT_UPPER if side < 0.0 else AT_LOWER
    for position in range(state.row_count):
        status[state.header.variable[position]] = BASIC


class Snapshot:
    """A basis with its reduced costs and weights, to return to after a few trial pivots."""

    def __init__(self, variable_count: Index) -> None:
        self.status = np.empty(variable_count, dtype=np.int8)
        self.reduced_cost = np.empty(variable_count)
        self.edge_weight = np.empty(variable_count)

    def save(self, state: State) -> None:
        write_statuses(state, self.status)
        self.has_reduced_costs = state.has_reduced_costs
        for j in range(state.variable_count):
            self.reduced_cost[j] = state.reduced_cost[j]
            self.edge_weight[j] = state.edge_weight[j]
            self.has_reduced_costs &= state.cost[j] == state.original_cost[j]
        self.factorization_count = state.factorization_count
        self.update_count = state.algebra.update_count

    def restore(self, state: State) -> None:
        """Undo the updates since `save` where the algebra can, and otherwise refactorise."""
        if state.is_factorized and state.factorization_count == self.factorization_count:
            state.algebra.roll_back(state.algebra.update_count - self.update_count)
        load_statuses(state, self.status)
        state.restore_costs()
        for j in range(state.variable_count):
            state.reduced_cost[j] = self.reduced_cost[j]
            state.edge_weight[j] = self.edge_weight[j]
        state.has_reduced_costs = self.has_reduced_costs
        if not state.is_factorized:
            state.factorize()
            self.factorization_count, self.update_count = state.factorization_count, 0
