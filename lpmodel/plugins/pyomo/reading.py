"""A Pyomo model as arrays.

Pyomo's own compiler of matrices is not used: it raises on a row that fixed variables make
infeasible, drops rows whose duals are asked for, rounds a ranged row's bound, and refuses SOS.
"""

from __future__ import annotations

from math import inf
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.solver.common.util import IncompatibleModelError
from pyomo.network import Port
from pyomo.repn.linear import LinearRepnVisitor
from pyomo.repn.util import categorize_valid_components
from scipy.sparse import csr_array

from lpmodel.plugins._task import Sos, Task

UNDERSTOOD = {
    *(pyo.Block, pyo.Constraint, pyo.Objective, pyo.SOSConstraint, pyo.Var, pyo.Param),
    *(pyo.Expression, pyo.ExternalFunction, pyo.Set, pyo.RangeSet, pyo.Suffix, Port),
}


class Columns:
    """Numbers the variables as Pyomo's visitor meets them. It reads a fixed one as a constant."""

    def __init__(self) -> None:
        self.var_map: dict[int, Any] = {}
        self.position: dict[int, int] = {}

    def add(self, variable: Any) -> int:
        self.var_map[id(variable)] = variable
        return self.position.setdefault(id(variable), len(self.position))


def read_model(model: Any, objective: Any) -> Task:
    _refuse_unknown_components(model)
    columns = Columns()
    visitor = LinearRepnVisitor({}, var_recorder=columns)

    def linear(expression: Any, owner: Any) -> Any:
        form = visitor.walk_expression(expression)
        if form.nonlinear is not None:
            raise IncompatibleModelError(f"lpmodel solves linear models, but {owner.name} is not.")
        return form

    goal = linear(0 if objective is None else objective.expr, objective)
    constraints = list(model.component_data_objects(pyo.Constraint, active=True))
    starts, row_lower, row_upper = [0], [], []
    identities: list[int] = []
    entries: list[float] = []
    for constraint in constraints:
        lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
        row = linear(body, constraint)
        identities += row.linear
        entries += row.linear.values()
        starts.append(len(entries))
        row_lower.append(-inf if lower is None else lower - row.constant)
        row_upper.append(inf if upper is None else upper - row.constant)
    # The sets come last, because they give a column even to a fixed variable.
    sets = model.component_data_objects(pyo.SOSConstraint, active=True)
    sos = [_ordered_set(each, columns) for each in sets]

    variables, column_of = list(columns.var_map.values()), columns.position.__getitem__
    cost = np.zeros(len(variables))
    cost[list(map(column_of, goal.linear))] = list(goal.linear.values())
    indices = np.fromiter(map(column_of, identities), np.int32, len(identities))
    shape = len(constraints), len(variables)
    bounds = [(v.value, v.value) if v.fixed else v.bounds for v in variables]
    return Task(
        c=cost,
        A=csr_array((np.array(entries, dtype=np.float64), indices, starts), shape=shape),
        row_lower=np.array(row_lower, dtype=np.float64),
        row_upper=np.array(row_upper, dtype=np.float64),
        lower=[-inf if lower is None else lower for lower, _ in bounds],
        upper=[inf if upper is None else upper for _, upper in bounds],
        integer=np.array([_is_integer(v) for v in variables], dtype=np.bool_),
        maximize=objective is not None and objective.sense == pyo.maximize,
        offset=float(goal.constant),
        columns=variables,
        rows=constraints,
        column_name=lambda j: str(variables[j].name),
        row_name=lambda i: str(constraints[i].name),
        sos=sos,
    )


def _refuse_unknown_components(model: Any) -> None:
    """A disjunction or a logical constraint that is passed over would give a wrong answer."""
    _, unknown = categorize_valid_components(model, active=True, valid=UNDERSTOOD)
    for kind, components in unknown.items():
        raise IncompatibleModelError(
            f"lpmodel cannot solve {components[0].name}, a {kind.__name__}. "
            "Transform the model into linear constraints first."
        )


def _is_integer(variable: Any) -> bool:
    if variable.is_continuous() or variable.fixed:
        return False
    if not variable.is_integer():
        raise IncompatibleModelError(
            f"The domain of {variable.name} is neither an interval nor a range of integers."
        )
    return True


def _ordered_set(constraint: Any, columns: Columns) -> Sos:
    members = list(constraint.get_items())
    positions = [columns.add(variable) for variable, _ in members]
    if constraint.level > 2 or len(set(positions)) < len(positions):
        raise IncompatibleModelError(
            f"The ordered set {constraint.name} must be of kind 1 or 2, and repeat no variable."
        )
    return Sos(constraint.level, positions, [pyo.value(weight) for _, weight in members])
