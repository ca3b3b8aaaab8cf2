"""lpmodel as a solver of linopy: `solve(model)` in place of `model.solve()`."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from enum import Enum
from math import inf, nan
from os import PathLike
from typing import Any, TextIO

import linopy
import numpy as np
import xarray
from linopy import constants
from linopy.solvers import SolverFeature
from scipy.sparse import csr_array

from lpbackend.core.errors import ModelError
from lpbackend.core.result import Status
from lpbackend.core.suggestions import suggest
from lpbackend.core.types import Reals
from lpmodel.plugins._bridge import solve_task
from lpmodel.plugins._options import merged_options
from lpmodel.plugins._task import Answer, IndicatorRows, Sos, Task

__all__ = ["solve"]

# Every other status is a stop at a limit.
CONDITIONS = {
    Status.OPTIMAL: "optimal",
    Status.INFEASIBLE: "infeasible",
    Status.UNBOUNDED: "unbounded",
    Status.TIME_LIMIT: "time_limit",
    Status.ITERATION_LIMIT: "iteration_limit",
    Status.NUMERICAL_ERROR: "internal_solver_error",
}


def solve(
    model: Any,
    *,
    log_fn: str | PathLike[str] | None = None,
    start: Mapping[str, Any] | None = None,
    warm_start: bool = True,
    **options: Any,
) -> tuple[str, str]:
    """Solve a linopy model, and fill in its solution and its duals.

    Args:
        log_fn: A file for the log. `verbose=True` logs to standard output.
        start: Values by the name of a variable, such as `model.solution`, for an integer solve.
        warm_start: Whether an LP that is solved again starts from its last basis.
        options: Any option of `lp.solve`.

    Returns:
        The status and the termination condition, as `model.solve` does. `model.solver_model` is
        then lpmodel's `Solution`.
    """
    solver = Solver.from_model(model, io_api="direct", options=merged_options(options))
    earlier = model.solver.answer if warm_start and isinstance(model.solver, Solver) else None
    result = solver.solve(log_fn=log_fn, start=start, earlier=earlier)
    model.reset_solution()  # Only now, so that a refused option costs no earlier solution.
    outcome: tuple[str, str] = model.assign_result(result, solver=solver)
    if solver.answer.was_ctrl_c:
        raise KeyboardInterrupt
    return outcome


class _Name(Enum):
    LPMODEL = "lpmodel"  # linopy's own list of names is closed.


class Solver(linopy.solvers.Solver):  # type: ignore[misc]
    """What `model.solver` is after a solve. linopy refuses a model that needs other `features`."""

    display_name = "lpmodel"
    solver_name = _Name.LPMODEL
    features = frozenset(
        {
            SolverFeature.INTEGER_VARIABLES,
            SolverFeature.SOS_CONSTRAINTS,
            SolverFeature.INDICATOR_CONSTRAINTS,
            SolverFeature.SEMI_CONTINUOUS_VARIABLES,
            SolverFeature.DIRECT_API,
            SolverFeature.SOLUTION_FILE_NOT_NEEDED,
            SolverFeature.MIP_DUAL_BOUND_REPORT,
        }
    )
    answer: Answer | None = None

    @classmethod
    def is_available(cls) -> bool:
        return True

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "answer": None}

    def _build_direct(self, **_: Any) -> None:
        self.sense = self.model.sense
        self._cache_model_labels(self.model)

    def _run_direct(
        self,
        log_fn: str | PathLike[str] | None = None,
        start: Mapping[str, Any] | None = None,
        earlier: Answer | None = None,
        **_: Any,
    ) -> Any:
        matrices = self.model.matrices
        options = dict(self.options)
        if start is not None:
            options["start"] = _start(self.model, start) * matrices.var_scaling
        with ExitStack() as files:
            log: list[TextIO] = [sys.stdout] if options.get("verbose") else []
            if log_fn is not None:
                log.append(files.enter_context(open(log_fn, "w", encoding="utf-8")))
            answer = self.answer = solve_task(_task(self.model, matrices), options, log, earlier)
        solution = constants.Solution(
            _by_label(answer.x, self._vlabels, self._n_vars),
            _by_label(answer.duals, self._clabels, self._n_cons),
            nan if answer.objective is None else answer.objective,
        )
        found = answer.solution
        report = constants.SolverReport(
            answer.seconds, found.gap, answer.bound, simplex_iterations=found.iterations
        )
        return self._make_result(_status(answer), solution, solver_model=found, report=report)


def _task(model: Any, matrices: Any) -> Task:
    kinds = matrices.vtypes
    row_lower, row_upper = _row_bounds(matrices.sense, matrices.b)
    indicators = None
    if matrices.indicator_A is not None:
        sides = _row_bounds(matrices.indicator_sense, matrices.indicator_b)
        switches = matrices.indicator_binvar, matrices.indicator_binval
        indicators = IndicatorRows(*switches, matrices.indicator_A, *sides)
    return Task(
        c=matrices.c,
        A=csr_array((0, len(kinds))) if matrices.A is None else matrices.A,
        row_lower=row_lower,
        row_upper=row_upper,
        lower=matrices.lb,
        upper=matrices.ub,
        integer=(kinds == "B") | (kinds == "I"),
        maximize=model.sense == "max",
        columns=matrices.vlabels,
        rows=matrices.clabels,
        column_name=lambda j: _name(model.variables, matrices.vlabels[j]),
        row_name=lambda i: _name(model.constraints, matrices.clabels[i]),
        semicontinuous=np.flatnonzero(kinds == "S"),
        sos=list(_ordered_sets(model)),
        indicators=indicators,
    )


def _row_bounds(sense: Any, rhs: Reals) -> tuple[Reals, Reals]:
    return np.where(sense == "<", -inf, rhs), np.where(sense == ">", inf, rhs)


def _name(container: Any, label: Any) -> str:
    name, coordinates = container.get_label_position(int(label))
    return f"{name}[{', '.join(map(str, coordinates.values()))}]" if coordinates else str(name)


def _ordered_sets(model: Any) -> Iterator[Sos]:
    """Yield a set for each line of an SOS variable along its dimension, less the masked entries."""
    column_of = model.variables.label_index.label_to_pos
    for name in model.variables.sos:
        variable = model.variables[name]
        dimension = variable.attrs[constants.SOS_DIM_ATTR]
        labels = variable.labels.transpose(..., dimension)
        kind = int(variable.attrs[constants.SOS_TYPE_ATTR])
        for line in labels.values.reshape(-1, labels.shape[-1]):
            members = line[line >= 0]  # linopy orders a set by position, not by coordinate.
            yield Sos(kind, column_of[members], range(len(members)))


def _start(model: Any, given: Mapping[str, Any]) -> Reals:
    if not isinstance(given, Mapping):
        raise ModelError("start must map the names of variables to values, as model.solution does.")
    index = model.variables.label_index
    start = np.full(len(index.vlabels), nan)
    for name, values in given.items():
        if name not in model.variables:
            hint = suggest(name, model.variables)
            raise ModelError(f"start names {name!r}, but the model has no such variable.{hint}")
        labels = model.variables[name].labels
        if isinstance(values, xarray.DataArray):
            values = values.reindex_like(labels).broadcast_like(labels).transpose(*labels.dims)
        try:
            spread = np.broadcast_to(np.asarray(values, dtype=np.float64), labels.shape)
        except (TypeError, ValueError):
            raise ModelError(f"start[{name!r}] must be numbers of shape {labels.shape}.") from None
        used = labels.values >= 0
        start[index.label_to_pos[labels.values[used]]] = spread[used]
    return start


def _by_label(values: Reals | None, labels: Any, count: int) -> Reals:
    """Spread the values over all labels, with NaN for those that are masked."""
    if values is None:
        return np.empty(0)
    spread = np.full(count, nan)
    spread[labels] = values
    return spread


def _status(answer: Answer) -> Any:
    condition = CONDITIONS.get(answer.status, "terminated_by_limit")
    status = constants.Status.from_termination_condition(condition)
    status.legacy_status = str(answer.status)
    if status.is_ok and answer.x is None:  # With `ok`, linopy promises values.
        status.status = constants.SolverStatus.warning
    return status
