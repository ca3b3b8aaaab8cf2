"""A result with SciPy's fields."""

from __future__ import annotations

from typing import Any

import numpy as np

from lpbackend.core.result import Result, Status
from lpbackend.core.types import Reals
from lpmodel.scipy_interface.arguments import Arguments

OUTCOMES = {
    Status.OPTIMAL: (0, "Optimization terminated successfully."),
    Status.ITERATION_LIMIT: (1, "Iteration limit reached."),
    Status.TIME_LIMIT: (1, "Time limit reached."),
    Status.NODE_LIMIT: (1, "Node limit reached."),
    Status.SOLUTION_LIMIT: (1, "Solution limit reached."),
    Status.INTERRUPTED: (1, "The solve was interrupted."),
    Status.INFEASIBLE: (2, "The problem is infeasible."),
    Status.UNBOUNDED: (3, "The problem is unbounded."),
    Status.NUMERICAL_ERROR: (4, "Numerical difficulties encountered."),
}


class LinprogResult(dict[str, Any]):
    """A dict whose keys are also attributes, like SciPy's `OptimizeResult`."""

    __slots__ = ()

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None

    __setattr__ = dict.__setitem__
    __delattr__ = dict.__delitem__

    def __dir__(self) -> list[str]:
        return list(self)

    def __repr__(self) -> str:
        width = max(map(len, self), default=0)
        indent = "\n" + " " * (width + 2)
        with np.printoptions(threshold=10, precision=6):
            texts = {name: str(value).replace("\n", indent) for name, value in self.items()}
        return "\n".join(f"{name:>{width}}: {text}" for name, text in texts.items())


def final_result(arguments: Arguments, result: Result) -> LinprogResult:
    code, message = OUTCOMES[result.status]
    fields = LinprogResult(message=message, success=code == 0, status=code)
    if result.x is not None and _shows_point(result):
        point = _point(arguments, result)
        fields.update(point, **_sensitivities(arguments, result, point))
        fields["mip_node_count"] = result.nodes or 0
        fields["mip_dual_bound"] = result.bound or 0.0
        fields["mip_gap"] = result.gap or 0.0
    else:
        fields.update(fun=None, x=None, slack=None, con=None)
        for name in ("lower", "upper", "eqlin", "ineqlin"):
            fields[name] = LinprogResult(residual=None, marginals=None)
    fields["nit"], fields["crossover_nit"] = result.iterations, 0
    return fields


def milp_result(cost: Reals, result: Result) -> LinprogResult:
    code, message = OUTCOMES[result.status]
    fields = LinprogResult(message=message, success=code == 0, status=code)
    fields.update(fun=None, x=None, mip_node_count=None, mip_dual_bound=None, mip_gap=None)
    if result.x is not None and _shows_point(result):
        x = result.x.copy()
        fields.update(fun=float(cost @ x), x=x)
        fields.update(mip_node_count=result.nodes, mip_dual_bound=result.bound, mip_gap=result.gap)
    return fields


def _shows_point(result: Result) -> bool:
    """After a limit SciPy gives a point only for an integer problem."""
    code = OUTCOMES[result.status][0]
    return code == 0 or (code == 1 and result.nodes is not None)


def step_result(arguments: Arguments, result: Result, complete: bool) -> LinprogResult:
    """Return what SciPy's simplex methods pass to a callback, for a feasible point."""
    code, message = OUTCOMES[result.status] if complete else (0, "")
    fields = LinprogResult(_point(arguments, result), message=message)
    fields.update(success=complete and code == 0, status=code)
    fields.update(nit=result.iterations, phase=2, complete=complete)
    return fields


def _point(arguments: Arguments, result: Result) -> dict[str, Any]:
    assert result.x is not None
    x = result.x.copy()
    residual, split = arguments.rhs - arguments.A @ x, arguments.inequality_count
    fun = float(arguments.cost @ x)
    return {"fun": fun, "x": x, "slack": residual[:split], "con": residual[split:]}


def _sensitivities(
    arguments: Arguments, result: Result, point: dict[str, Any]
) -> dict[str, LinprogResult]:
    x, split = point["x"], arguments.inequality_count
    duals, reduced_costs = result.row_duals, result.reduced_costs
    if duals is None or reduced_costs is None or result.nodes is not None:
        duals, reduced_costs = np.zeros(len(arguments.rhs)), np.zeros(len(x))
    return {
        "lower": LinprogResult(residual=x - arguments.lower, marginals=np.fmax(reduced_costs, 0.0)),
        "upper": LinprogResult(residual=arguments.upper - x, marginals=np.fmin(reduced_costs, 0.0)),
        "eqlin": LinprogResult(residual=point["con"], marginals=duals[split:]),
        "ineqlin": LinprogResult(residual=point["slack"], marginals=duals[:split]),
    }
