"""Pricing: the choice of the leaving row in the dual (CHUZR), or of the entering column (CHUZC).

The dual method prices the basic variables, by position, and the infeasibility of one is how far it
misses its bounds. The primal method prices all variables, and the infeasibility of one is how far
its reduced cost has the wrong sign. Both choose the largest merit, infeasibility² / weight.

A rule's file binds a `PricingRule` to `RULE`. Its versions are subclasses of `PythonPricing` or,
with a .pxd file, of `DualPricing` and `PrimalPricing`. None has to move the point or the duals.

Maros, Computational Techniques of the Simplex Method (2003).
"""

from __future__ import annotations

from dataclasses import dataclass

import cython
import numpy as np

if not cython.compiled:
    from lpbackend.core.sparse_vector import SparseVector
    from lpbackend.core.types import Flag, Index, Vectorised
    from lpbackend.simplex import update
    from lpbackend.simplex.candidate_list import CandidateList
    from lpbackend.simplex.state import State
    from lpbackend.simplex.step import Pivot, SimplexStep


@dataclass(frozen=True)
class PricingRule:
    """The versions of one rule.

    The optional ones belong to higher layers, so they are named as "module:Class".

    Attributes:
        title: The rule's name in prose.
        dual: The version for the dual method, on the host.
        primal: The version for the primal method, which may be the same `PythonPricing`.
        dual_on_gpu: A version in tensor operations. Without one, the host prices for a GPU.
        primal_on_gpu: The same for the primal method.
        exact: A version in fractions. Without one, `Model.steps` refuses the rule.
        criterion: What `Model.steps` says of the gain of the column that the rule chose.
    """

    title: str
    dual: type[DualPricing | PythonPricing]
    primal: type[PrimalPricing | PythonPricing]
    dual_on_gpu: str = ""
    primal_on_gpu: str = ""
    exact: str = ""
    criterion: str = "and the rule prefers it"

    def has_gpu_version(self, method: str) -> bool:
        return bool(getattr(self, f"{method}_on_gpu"))


class PythonPricing:
    """A rule on NumPy arrays, which needs no compiler. Override either method or both.

    The arrays go by position in the dual method, and by variable in the primal. `weight` is set
    back to 1 when the basis changes behind the rule's back.
    """

    def __init__(self, state: State, size: Index) -> None:
        self.state = state
        self.weight = np.ones(size)

    def choose(self, infeasibility: np.ndarray) -> int:
        """Return a row (dual) or a column (primal) whose infeasibility is positive. One is."""
        return int(np.argmax(infeasibility**2 / self.weight))

    def update_weights(self, chosen: Index, successor: Index, vector: np.ndarray) -> None:
        """Hear of a pivot, with its column (dual) or row (primal) of the tableau in `vector`.

        The pivot element is `vector[chosen]`. The variable that takes the place of the chosen one
        is priced at `successor` from now on. A row's entries for basic variables mean nothing.
        """


class Pricing(SimplexStep):
    """What both methods share. All weights are 1, unless a subclass or a `python_rule` acts."""

    def __init__(self, state: State, size: Index, rule: type[PythonPricing] | None) -> None:
        SimplexStep.__init__(self, state)
        self.weight = np.empty(size)
        self.weight[:] = 1.0
        self.candidates = CandidateList(size)
        self.python_rule = None if rule is None else rule(state, size)

    def reset(self) -> None:
        for k in range(self.candidates.size):
            self.weight[k] = 1.0
        if self.python_rule is not None:
            with cython.gil:
                self.python_rule.weight.fill(1.0)

    def best(self) -> Index:
        """Return the rule's choice, or -1 if nothing is infeasible."""
        chosen: Index = self.candidates.best()
        if self.python_rule is not None and chosen >= 0:
            with cython.gil:
                size = self.candidates.size
                chosen = self.python_rule.choose(np.sqrt(self.candidates.merit)[:size])
                if not (0 <= chosen < size and self.candidates.merit[chosen] > 0.0):
                    raise ValueError(f"The pricing rule chose {chosen}, which is no candidate.")
        return chosen


class DualPricing(Pricing):
    """Chooses the leaving variable, and keeps the merits up as the basic values move."""

    def __init__(self, state: State, rule: type[PythonPricing] | None = None) -> None:
        Pricing.__init__(self, state, state.row_count, rule)

    def load(self) -> None:
        self.algebra.wants_row_list = False
        for i in range(self.state.row_count):
            self.candidates.merit[i] = _row_merit(self, i, self.state.tolerances.primal)
        self.candidates.is_all_changed = True

    def choose(self, pivot: Pivot) -> Flag:
        i: Index = self.best()
        if i >= 0:
            value: float = self.state.basic_value[i]
            pivot.set_leaving(i, value, self.state.basic_lower[i], self.state.basic_upper[i])
        return i >= 0

    def update(self, pivot: Pivot) -> None:
        position: Index = pivot.position
        if self.algebra.flip_change.count:
            update.move_basic_values(self.state, self.algebra.flip_change, 1.0)
            _reprice_rows(self, self.algebra.flip_change)
        self.update_weights(pivot)
        violation: float = self.state.basic_value[position] - pivot.leaving_value
        step: float = violation / self.algebra.column.value[position]
        update.move_basic_values(self.state, self.algebra.column, step)
        update.replace_basic_value(self.state, pivot, step)
        _reprice_rows(self, self.algebra.column)

    def update_weights(self, pivot: Pivot) -> None:
        if self.python_rule is not None:
            with cython.gil:
                column = np.array(self.algebra.column.value)
                self.python_rule.update_weights(pivot.position, pivot.position, column)

    def reprice(self, position: Index) -> None:
        self.candidates.set(position, _row_merit(self, position, self.state.tolerances.primal))


class PrimalPricing(Pricing):
    """Chooses the entering variable, and keeps the merits up as the reduced costs move."""

    def __init__(self, state: State, rule: type[PythonPricing] | None = None) -> None:
        Pricing.__init__(self, state, state.variable_count, rule)

    def load(self) -> None:
        self.algebra.wants_row_list = True
        for j in range(self.state.variable_count):
            self.candidates.merit[j] = _column_merit(self.state, j, self.weight[j])
        self.candidates.is_all_changed = True

    def choose(self, pivot: Pivot) -> Flag:
        j: Index = self.best()
        if j >= 0:
            pivot.set_entering(j, self.state.value[j], self.state.reduced_cost[j])
        return j >= 0

    def confirm(self, pivot: Pivot) -> Flag:
        """Recompute the reduced cost from the column, which is more accurate than its updates."""
        cost: float = self.state.cost[pivot.entering]
        for k in range(self.algebra.column.count):
            i: Index = self.algebra.column.index[k]
            cost -= self.state.cost[self.state.header.variable[i]] * self.algebra.column.value[i]
        self.state.reduced_cost[pivot.entering] = pivot.reduced_cost = cost
        is_trusted: Flag = self.confirm_weight(pivot.entering)
        self.reprice(pivot.entering)
        return is_trusted and -pivot.direction * cost > self.state.tolerances.dual

    def confirm_weight(self, entering: Index) -> Flag:
        """Correct the weight from the pivot column, and say whether the choice still stands."""
        return True

    def update(self, pivot: Pivot) -> None:
        if pivot.position >= 0:
            self.update_weights(pivot)
            update.move_reduced_costs(self.state, pivot, pivot.reduced_cost / pivot.element)
            for k in range(self.algebra.row.count):
                j: Index = self.algebra.row.index[k]
                self.candidates.merit[j] = _column_merit(self.state, j, self.weight[j])
            self.candidates.note_changes(self.algebra.row)
            self.reprice(pivot.leaving)
        self.reprice(pivot.entering)

    def update_weights(self, pivot: Pivot) -> None:
        if self.python_rule is not None:
            with cython.gil:
                row = np.array(self.algebra.row.value)
                self.python_rule.update_weights(pivot.entering, pivot.leaving, row)

    def reprice(self, j: Index) -> None:
        self.candidates.set(j, _column_merit(self.state, j, self.weight[j]))


def _row_merit(pricing: DualPricing, i: Index, tolerance: float) -> float:
    value: float = pricing.state.basic_value[i]
    miss: float = max(pricing.state.basic_lower[i] - value, value - pricing.state.basic_upper[i])
    miss = miss if miss > tolerance else 0.0
    merit: float = miss * miss / pricing.weight[i]
    return merit


def _reprice_rows(pricing: DualPricing, changed: SparseVector) -> Vectorised:
    tolerance: float = pricing.state.tolerances.primal
    if update.is_dense(changed):
        for i in range(changed.size):
            pricing.candidates.merit[i] = _row_merit(pricing, i, tolerance)
    else:
        for k in range(changed.count):
            i = changed.index[k]
            pricing.candidates.merit[i] = _row_merit(pricing, i, tolerance)
    pricing.candidates.note_changes(changed)


def _column_merit(state: State, j: Index, weight: float) -> float:
    """This is `State.dual_infeasibility` again, inline and without a branch."""
    cost: float = state.reduced_cost[j]
    rate: float = max(-state.side[j] * cost, state.is_free[j] * abs(cost))
    return (rate > state.tolerances.dual) * rate * rate / weight
