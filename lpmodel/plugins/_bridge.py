"""The solve that all plug-ins share: checks, warm start, log and answer."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import vstack

from lpbackend.core.errors import ModelError
from lpbackend.core.log import logging_to
from lpbackend.core.program import Program
from lpbackend.core.result import Basis, BasisStatus, Status
from lpbackend.core.specials import Conditions, OrderedSet, Specials
from lpmodel.api.solve import solve_program
from lpmodel.core.base_solution import has_point, is_integer_solve
from lpmodel.core.problem import Problem, to_program
from lpmodel.plugins._task import Answer, Keys, Task


def solve_task(
    task: Task, options: Mapping[str, Any], log: Sequence[TextIO], earlier: Answer | None
) -> Answer:
    """Solve, from the basis of an earlier answer where that fits, and write the log to `log`."""
    program = _program(task)
    chosen = {**options, "verbose": bool(log)}
    is_linear = program.specials is None and (options.get("relax") or program.integer is None)
    if is_linear and earlier is not None and "basis" not in options:
        chosen["basis"] = _carried_basis(earlier, task, program)
    with logging_to(log):
        solution = solve_program(program, chosen)
    answer = Answer(solution, task.columns, task.rows)
    answer.was_ctrl_c = solution.status == Status.INTERRUPTED and "callback" not in options
    if has_point(solution):
        answer.x, answer.objective = solution.x, solution.objective
    if solution.status == Status.OPTIMAL and not is_integer_solve(solution):
        answer.duals = solution.row_duals[: len(task.rows)]
        answer.reduced_costs = solution.reduced_costs
    return answer


def _program(task: Task) -> Program:
    """Check the task. The rows of its indicator constraints come after its own."""
    A, row_lower, row_upper = task.A, task.row_lower, task.row_upper
    conditions = Conditions.of(())
    if (extra := task.indicators) is not None:
        A = vstack([A, extra.A], format="csr")
        row_lower, row_upper = np.append(row_lower, extra.lower), np.append(row_upper, extra.upper)
        rows = range(len(task.rows), A.shape[0])
        conditions = Conditions.of(zip(rows, extra.binary, extra.active, strict=True))
    bounds = row_lower, row_upper, task.lower, task.upper
    try:
        program = to_program(Problem(task.c, A, *bounds, task.integer, task.maximize, task.offset))
    except ModelError as error:
        raise ModelError(_in_users_names(str(error), task)) from None
    sets = tuple(_ordered_set(*each) for each in task.sos if len(each.columns))
    program.specials = Specials(conditions, task.semicontinuous, sets).or_none()
    return program


def _ordered_set(kind: int, columns: Sequence[int], weights: Sequence[float]) -> OrderedSet:
    """Only the order of the weights counts. Members of equal weight stay in the order given."""
    in_order = np.asarray(columns, dtype=np.intp)[np.argsort(weights, kind="stable")]
    return OrderedSet(kind, in_order, np.arange(1.0, len(in_order) + 1))


def _in_users_names(message: str, task: Task) -> str:
    """Replace the place with which a message begins, such as `A[2, 0]`: users never saw it."""
    place = re.match(r"(\w+)\[(\d+)(?:, (\d+))?\]", message)
    if place is None or task.column_name is None or task.row_name is None:
        return message
    array, first = place[1], int(place[2])
    is_of_row = array == "A" or array.startswith("row_")
    row = (
        task.row_name(first) if is_of_row and first < len(task.rows) else "an indicator constraint"
    )
    if array == "A":
        words = f"coefficient of {task.column_name(int(place[3]))} in {row}"
    elif array == "c":
        words = f"cost of {task.column_name(first)}"
    elif is_of_row:
        words = f"{array.removeprefix('row_')} bound of {row}"
    else:
        words = f"{array} bound of {task.column_name(first)}"
    return f"The {words}{message[place.end() :]}"


def _carried_basis(earlier: Answer, task: Task, program: Program) -> Basis | None:
    """Return the earlier basis in the new shape: new rows are basic, new columns at a bound.

    After a removal the count of basics may be off, which the solver repairs.
    """
    basis = earlier.solution.basis
    if basis is None or len(basis.rows) != len(earlier.rows):
        return None
    old_columns, new_columns = _matches(earlier.columns, task.columns)
    if 2 * len(new_columns) <= len(task.columns):
        return None  # It is mostly another problem, which gains more from presolve.
    columns = np.where(np.isfinite(program.upper), BasisStatus.AT_UPPER, BasisStatus.AT_ZERO)
    columns[np.isfinite(program.lower)] = BasisStatus.AT_LOWER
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
