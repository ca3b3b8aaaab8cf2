"""lpmodel as a solver of PuLP: `problem.solve(Solver(timeLimit=60))`."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from contextlib import ExitStack
from itertools import chain
from math import inf, nan
from typing import Any, TextIO
from weakref import WeakKeyDictionary

import numpy as np
import pulp
from scipy.sparse import csr_array

from lpbackend.core.errors import LpError
from lpbackend.core.result import Status
from lpbackend.core.types import Reals
from lpmodel.plugins._bridge import solve_task
from lpmodel.plugins._options import merged_options
from lpmodel.plugins._task import Answer, Sos, Task

__all__ = ["Solver"]

PULP_NAMES = {"gapRel": "mip_gap", "gapAbs": "mip_absolute_gap", "maxNodes": "node_limit"}
VERDICTS = {
    Status.OPTIMAL: (pulp.LpStatusOptimal, pulp.LpSolutionOptimal),
    Status.INFEASIBLE: (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible),
    Status.UNBOUNDED: (pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded),
}
# PuLP's own solvers call a point at a limit optimal, and tell the difference in `sol_status`.
STOPPED_WITH_POINT = pulp.LpStatusOptimal, pulp.LpSolutionIntegerFeasible
STOPPED_WITHOUT = pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound

# It goes by the problem, since programs often make a new solver for each solve.
_last_answers: WeakKeyDictionary[Any, Answer] = WeakKeyDictionary()


class Solver(pulp.LpSolver):  # type: ignore[misc]
    """Solves a PuLP problem with lpmodel. An LP that is solved again starts from its last basis.

    Args:
        mip: Whether to keep integrality.
        msg: Whether to log to standard output.
        timeLimit: The most seconds.
        keywords: PuLP's `gapRel`, `gapAbs`, `maxNodes`, `threads`, `logPath` and `warmStart`
            (start from the variables' values), and any option of `lp.solve`.

    After a solve, `problem.solverModel` is lpmodel's `Solution`.
    """

    name = "LPMODEL"

    def __init__(
        self, mip: bool = True, msg: bool = True, timeLimit: float | None = None, **keywords: Any
    ) -> None:
        if keywords.pop("options", None):
            raise pulp.PulpSolverError("Give lpmodel's options as keywords: Solver(mip_gap=0.01).")
        keywords.pop("keepFiles", None)  # There are no files to keep.
        if keywords.get("timeMode") == "elapsed":  # It is the only clock here.
            del keywords["timeMode"]
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, **keywords)

    def available(self) -> bool:
        return True

    def copy(self) -> Solver:
        return type(self)(self.mip, self.msg, self.timeLimit, **self.optionsDict)

    def actualSolve(self, lp: Any, **keywords: Any) -> int:
        options = merged_options(
            {"verbose": self.msg, "relax": not self.mip, "time_limit": self.timeLimit},
            {PULP_NAMES.get(key, key): v for key, v in (self.optionsDict | keywords).items()},
        )
        variables, constraints = list(lp.variables()), lp.constraints()
        if options.pop("warmStart", False):
            options["start"] = _numbers([v.varValue for v in variables], nan)
        task = _task(lp, variables, constraints)
        with ExitStack() as files:
            log: list[TextIO] = [sys.stdout] if options.get("verbose") else []
            if path := options.pop("logPath", None):
                log.append(files.enter_context(open(path, "w", encoding="utf-8")))
            try:
                answer = solve_task(task, options, log, _last_answers.get(lp))
            except LpError as error:
                raise pulp.PulpSolverError(str(error)) from None
        _last_answers[lp], lp.solverModel = answer, answer.solution
        _assign(answer, task, variables, constraints)
        stopped = STOPPED_WITHOUT if answer.x is None else STOPPED_WITH_POINT
        lp.assignStatus(*VERDICTS.get(answer.status, stopped))
        if answer.was_ctrl_c:
            raise KeyboardInterrupt  # PuLP has no such status, so its callers would carry on.
        return int(lp.status)


def _task(lp: Any, variables: list[Any], constraints: list[Any]) -> Task:
    # `==` on PuLP's variables makes a constraint, so they are looked up by identity.
    column_of = {id(v): j for j, v in enumerate(variables)}

    def columns(terms: Iterable[Any]) -> Any:
        return np.fromiter(map(column_of.__getitem__, map(id, terms)), np.int32)

    sos = []
    for kind, sets in ((1, lp.sos1), (2, lp.sos2)):
        for members in sets.values():
            for v in members:  # PuLP does not list a variable that is only in a set.
                if column_of.setdefault(id(v), len(variables)) == len(variables):
                    variables.append(v)
            sos.append(Sos(kind, columns(members), [float(w) for w in members.values()]))

    rows = [constraint.expr for constraint in constraints]
    entries = np.fromiter(chain.from_iterable(row.values() for row in rows), np.float64)
    starts = np.cumsum([0, *map(len, rows)])
    shape = len(rows), len(variables)
    rhs = -_numbers([constraint.constant for constraint in constraints], 0.0)
    sense = np.array([constraint.sense for constraint in constraints])
    objective = pulp.LpAffineExpression() if lp.objective is None else lp.objective
    cost = np.zeros(len(variables))
    cost[columns(objective)] = np.fromiter(objective.values(), np.float64)
    return Task(
        c=cost,
        A=csr_array((entries, columns(chain.from_iterable(rows)), starts), shape=shape),
        row_lower=np.where(sense == pulp.LpConstraintLE, -inf, rhs),
        row_upper=np.where(sense == pulp.LpConstraintGE, inf, rhs),
        lower=_numbers([v.lowBound for v in variables], -inf),
        upper=_numbers([v.upBound for v in variables], inf),
        integer=np.array([v.cat != pulp.LpContinuous for v in variables], dtype=np.bool_),
        maximize=lp.sense == pulp.LpMaximize,
        offset=float(objective.constant),
        columns=variables,
        rows=constraints,
        column_name=lambda j: str(variables[j].name),
        row_name=lambda i: str(constraints[i].name or f"constraint {i + 1}"),
        sos=sos,
    )


def _numbers(values: list[Any], absent: float) -> Reals:
    return np.array([absent if value is None else value for value in values], dtype=np.float64)


def _assign(answer: Answer, task: Task, variables: list[Any], constraints: list[Any]) -> None:
    """Write the answer into the problem. What it lacks becomes None, so nothing stale is left."""
    slacks = None
    if answer.x is not None:
        rhs = np.where(task.row_upper == inf, task.row_lower, task.row_upper)
        slacks = rhs - task.A @ answer.x

    def listed(values: Reals | None, count: int) -> list[Any]:
        return [None] * count if values is None else list(values.tolist())

    m, n = task.A.shape
    for v, x, dj in zip(
        variables, listed(answer.x, n), listed(answer.reduced_costs, n), strict=True
    ):
        v.varValue, v.dj, v.modified = x, dj, False
    for row, pi, slack in zip(constraints, listed(answer.duals, m), listed(slacks, m), strict=True):
        row.pi, row.slack, row.modified = pi, slack, False


# `getSolver` and `listSolvers` read this list, and PuLP has no call that adds to it.
getattr(pulp.apis, "_all_solvers", []).append(Solver)
