"""The solve that all plug-ins share: checks, warm start, log and answer."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from lpbackend.core.errors import ModelError
from lpbackend.core.log import logging_to
from lpbackend.core.result import Basis, BasisStatus, Status
from lpmodel.api.solve import solve
from lpmodel.core.base_solution import has_point, is_integer_solve
from lpmodel.core.problem import Problem
from lpmodel.plugins._task import Answer, Keys, Task


def solve_task(
    task: Task, options: Mapping[str, Any], log: Sequence[TextIO], earlier: Answer | None
) -> Answer:
    """Solve, from the basis of an earlier answer where that fits, and write the log to `log`."""
    problem = _checked(task)
    chosen = {**options, "verbose": bool(log)}
    is_linear = options.get("relax") or not problem.integer.any()
    if is_linear and earlier is not None and "basis" not in options:
        chosen["basis"] = _carried_basis(earlier, task, problem)
    with logging_to(log):
        solution = solve(problem, **chosen)
    answer = Answer(solution, task.columns, task.rows)
    answer.was_ctrl_c = solution.status == Status.INTERRUPTED and "callback" not in options
    if has_point(solution):
        answer.x, answer.objective = solution.x, solution.objective
    if solution.status == Status.OPTIMAL and not is_integer_solve(solution):
        answer.duals, answer.reduced_costs = solution.row_duals, solution.reduced_costs
    return answer


def _checked(task: Task) -> Problem:
    has_semicontinuous = task.semicontinuous is not None and task.semicontinuous.any()
    if task.sos or task.indicators or has_semicontinuous:
        raise ModelError("This plug-in takes no SOS, indicator or semi-continuous variable.")
    bounds = task.row_lower, task.row_upper, task.lower, task.upper
    try:
        return Problem(task.c, task.A, *bounds, task.integer, task.maximize, task.offset)
    except ModelError as error:
        raise ModelError(_in_users_names(str(error), task)) from None


def _in_users_names(message: str, task: Task) -> str:
    """Replace the place with which a message begins, such as `A[2, 0]`: users never saw it."""
    place = re.match(r"(\w+)\[(\d+)(?:, (\d+))?\]", message)
    if place is None or task.column_name is None or task.row_name is None:
        return message
    array, first = place[1], int(place[2])
    if array == "A":
        words = f"coefficient of {task.column_name(int(place[3]))} in {task.row_name(first)}"
    elif array == "c":
        words = f"cost of {task.column_name(first)}"
    elif array.startswith("row_"):
        words = f"{array.removeprefix('row_')} bound of {task.row_name(first)}"
    else:
        words = f"{array} bound of {task.column_name(first)}"
    return f"The {words}{message[place.end() :]}"


def _carried_basis(earlier: Answer, task: Task, problem: Problem) -> Basis | None:
    """Return the earlier basis in the new shape: new rows are basic, new columns at a bound.

    After a removal the count of basics may be off, which the solver repairs.
    """
    basis = earlier.solution.basis
    if basis is None or len(basis.columns) != len(earlier.columns):
        return None
    old_columns, new_columns = _matches(earlier.columns, task.columns)
    if 2 * len(new_columns) <= len(task.columns):
        return None  # It is mostly another problem, which gains more from presolve.
    columns = np.where(np.isfinite(problem.upper), BasisStatus.AT_UPPER, BasisStatus.AT_ZERO)
    columns[np.isfinite(problem.lower)] = BasisStatus.AT_LOWER
    columns[new_columns] = basis.columns[old_columns]
    old_rows, new_rows = _matches(earlier.rows, task.rows)
    rows = np.full(len(task.rows), BasisStatus.BASIC, dtype=np.int8)
    rows[new_rows] = basis.rows[old_rows]
    return Basis(columns.astype(np.int8), rows)


def _matches(old: Keys, new: Keys) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return the old and the new positions of the keys that are in both."""
    _, in_old, in_new = np.intersect1d(_labels(old), _labels(new), return_indices=True)
    return in_old, in_new


def _labels(keys: Keys) -> NDArray[np.integer[Any]]:
    # An answer keeps its objects alive, so no new object can have the identity of an old one.
    return keys if isinstance(keys, np.ndarray) else np.fromiter(map(id, keys), np.uintp, len(keys))
