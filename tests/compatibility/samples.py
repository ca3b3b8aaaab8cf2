"""One object of each kind that users store, and what the public interface says about it."""

import dataclasses
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import scipy.sparse

import lpmodel as lp


def transport():
    """Return a model that uses keys, fractions and removals, with one handle of each class."""
    m = lp.Model("transport")
    plants, towns = pd.Index(["lyon", "lille"], name="plant"), ["paris", "nice", "são paulo"]
    unused = m.add_variable("unused", upper=1)
    ship = m.add_variables(plants, towns, name="ship", lower=0, upper=70)
    detour = m.add_variables([("lyon", 1), ("lille", 2)], name="detour", lower=-1, upper=2.5)
    stock = m.add_variables(2, lower=[1, 2], upper=9)
    overtime = m.add_variable("overtime", lower=0, upper=Fraction(100, 3))
    dropped = m.add_constraint(unused + overtime <= 5, name="dropped")
    demand = {"paris": 50, "nice": 30, "são paulo": 25}
    served = m.add_constraints(ship.sum(axis=0) >= demand, name="served")
    m.add_constraints({p: ship[p, :].sum() <= 50 + overtime for p in plants}, name="supply")
    mix = m.add_constraint((Fraction(1, 3) * stock[0] + detour.sum()).between(1, 4), name="mix")
    m.add_constraint(stock[0] - Decimal("0.1") * stock[1] == 2)
    m.remove(unused, dropped)
    freight = np.array([[2, 3, 9], [1, 7, 8]]) * ship
    cost = freight.sum() + 5 * overtime + stock.sum() + [1, 2] @ detour + 7
    m.maximize(-cost)
    m.set_coefficient(mix, overtime, 0.25)
    handles = {
        "variable": overtime,
        "variables": ship,
        "arcs": detour,
        "expression": cost,
        "expressions": freight,
        "constraint": mix,
        "constraints": served,
        "loose constraint": overtime >= 3,
        "loose constraints": stock <= 8,
    }
    return m, handles


def knapsack():
    m = lp.Model("knapsack")
    take = m.add_variables(["a", "b", "c", "d"], name="take", binary=True)
    spare = m.add_variable("spare", lower=0.5, upper=3.5, integer=True)
    m.add_constraint([5, 7, 4, 3] @ take + spare <= 15, name="weight")
    m.maximize([8, 11, 6, 4] @ take + spare / 4)
    return m


def workshop(order=0):
    m = lp.Model("workshop")
    x, y = m.add_variable("x", lower=0, upper=4), m.add_variable("y", lower=0)
    m.add_constraint(2 * y <= 12, name="lathe")
    m.add_constraint(3 * x + 2 * y <= 18, name="bench")
    m.add_constraint(x + y >= order, name="order")
    m.maximize(3 * x + 5 * y)
    return m


def raised(call):
    try:
        call()
    except lp.LpError as error:
        return error
    raise AssertionError("The call was meant to fail.")


def objects():
    """Return the objects to be pickled, by name."""
    (unsolved, unsolved_handles), (model, handles) = transport(), transport()
    solution, small = model.optimize(), workshop()
    dense = lp.Problem([1, 2], np.array([[1.0, 1], [1, -1]]), [2, -1], [9, 1], lower=0)
    sparse = lp.Problem(dense.c, scipy.sparse.csc_array(dense.A), 2, 9, 0, 5, [True, False])
    return {
        "model": (unsolved, unsolved_handles),
        "solved_model": (model, handles, solution),
        "integer_model": knapsack(),
        "solution": solution,
        "integer_solution": knapsack().optimize(),
        "infeasible_solution": workshop(order=9).optimize(),
        "unbounded_solution": lp.solve(lp.Problem([-1, 0], [[1, -1]], None, 1, lower=0)),
        "problem_solution": lp.solve(dense),
        "problems": [dense, sparse],
        "standard_form": dense.standard_form(),
        "basis": solution.basis,
        "stats": solution.stats,
        "statuses": [*lp.Status, *lp.BasisStatus],
        "progress": lp.Progress(3, 1.5, 0.25, 1.0, 2, 0.5),
        "report": solution.report(),
        "report_lines": [*solution.report().variables, *solution.report().constraints],
        "range": solution.cost_range(handles["variable"]),
        "conflict": workshop(order=9).conflict(),
        "least_violation": workshop(order=9).least_violation(),
        "exact_solution": solution.exact(),
        "steps": small.steps(),
        "sympy_model": small.to_sympy(),
        "batch_solution": lp.solve_batch([[1, 2], [2, 1]], dense.A[:1], 2, lower=0),
        "scenario_solution": small.scenarios(rhs={"bench": [18, 20]}),
        "linprog_result": lp.linprog([-1, -2], [[1, 1]], [4]),
        "planted": lp.generate.planted(3, 4),
        "calibration": lp.calibrate(seconds=0, save=False),
        "errors": [
            raised(lambda: lp.solve(dense, engine="steam")),
            raised(lambda: lp.read("missing.mps")),
            raised(lambda: workshop(order=9).optimize().x),
            lp.FormatError("plan.mps:3: unknown row"),
            lp.DeviceError("There is no GPU."),
            lp.LpError("Something failed."),
        ],
    }


# The attributes by which an object is described, by the name of its class.
ATTRIBUTES = {
    "Variable": "name lower upper cost",
    "VariableArray": "shape lower upper cost",
    "Problem": "c A row_lower row_upper lower upper integer maximize offset",
    "StandardForm": "A b c offset",
    "Solution": "status objective x row_duals reduced_costs farkas ray iterations basis bound gap "
    "nodes stats",
    "Stats": "engine method device pricing_on ratio_test_on driven_out redundant_rows seconds",
    "Basis": "columns rows",
    "Progress": "iterations objective seconds bound nodes gap",
    "Report": "variables constraints warnings",
    "Conflict": "constraints bounds integers irreducible",
    "LeastViolation": "total violations bounds x status",
    "ExactSolution": "objective x row_duals reduced_costs iterations",
    "Steps": "status definitions",
    "Step": "number phase objective values entering leaving ratios tableau",
    "Tableau": "rows columns entries constants basic_count",
    "BatchSolution": "status objective x row_duals iterations",
    "ScenarioSolution": "status objective x row_duals iterations",
    "Planted": "problem status objective x row_duals reduced_costs farkas ray",
    "Calibration": "hardware path samples",
}


def describe(item):
    """Return what the public interface tells of an object, as lists, strings and numbers."""
    kind = type(item).__name__
    if isinstance(item, lp.Model):
        names = [[part.name for part in parts] for parts in (item.variables, item.constraints)]
        return [kind, item.name, item.sense, names, describe(item.compile())]
    if isinstance(item, lp.LpError):
        builtins = [base.__name__ for base in type(item).__mro__ if base.__module__ == "builtins"]
        return [kind, str(item), builtins]
    if kind in ATTRIBUTES:
        parts = [_attribute(item, name) for name in ATTRIBUTES[kind].split()]
        return [kind, parts, [describe(step) for step in item] if kind == "Steps" else []]
    if isinstance(item, lp.ExpressionArray | lp.ConstraintArray):
        return [kind, [describe(part) for part in item]]
    if isinstance(item, Mapping):
        return [[describe(key), describe(value)] for key, value in item.items()]
    if scipy.sparse.issparse(item):
        return describe(item.toarray())
    if isinstance(item, np.ndarray | np.generic):
        return describe(item.tolist())
    if dataclasses.is_dataclass(item):
        return describe(dataclasses.astuple(item))
    if isinstance(item, list | tuple):
        return [describe(part) for part in item]
    if isinstance(item, float) and np.isfinite(item):
        return float(f"{item:.9g}") if abs(item) > 1e-12 else 0.0
    return item if item is None or type(item) in (int, bool) else str(item)


def _attribute(item, name):
    try:
        return describe(getattr(item, name))
    except lp.NoSolutionError:
        return "missing"
