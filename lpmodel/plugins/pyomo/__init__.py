"""lpmodel as a solver of Pyomo: import this module, then call `SolverFactory("lpmodel")`."""

from __future__ import annotations

import io
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from math import nan
from typing import Any

from pyomo.common.config import Bool, ConfigValue
from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.solver.common.base import Availability, LegacySolverWrapper, SolverBase
from pyomo.contrib.solver.common.config import BranchAndBoundConfig
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.util import (
    NoFeasibleSolutionError,
    NoOptimalSolutionError,
    get_objective,
)
from pyomo.core.staleflag import StaleFlagManager

from lpbackend.core.result import Status
from lpmodel import __version__
from lpmodel.plugins._bridge import solve_task
from lpmodel.plugins._options import merged_options
from lpmodel.plugins._task import Answer, Task
from lpmodel.plugins.pyomo.loader import Loader
from lpmodel.plugins.pyomo.reading import read_model

__all__ = ["Solver"]

# Every other status is a limit on a count, which Pyomo calls `iterationLimit`.
CONDITIONS = {
    Status.OPTIMAL: TerminationCondition.convergenceCriteriaSatisfied,
    Status.INFEASIBLE: TerminationCondition.provenInfeasible,
    Status.UNBOUNDED: TerminationCondition.unbounded,
    Status.TIME_LIMIT: TerminationCondition.maxTimeLimit,
    Status.INTERRUPTED: TerminationCondition.interrupted,
    Status.NUMERICAL_ERROR: TerminationCondition.error,
}


class Solver(SolverBase):  # type: ignore[misc]
    """Solves a linear or integer Pyomo model. An LP solved again starts from its last basis.

    `solver_options` takes any option of `lp.solve`. After a solve, `results.extra_info.solution`
    is lpmodel's `Solution`.
    """

    CONFIG = BranchAndBoundConfig()
    CONFIG.declare(
        "warmstart_discrete_vars",
        ConfigValue(
            False, Bool, "Start an integer solve from the values of its integer variables."
        ),
    )
    _last_answer: Answer | None = None

    def available(self) -> Any:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in __version__.split(".") if part.isdecimal())

    def solve(self, model: Any, **keywords: Any) -> Any:
        timestamp, started = datetime.now(UTC), time.perf_counter()
        config = self.config(value=keywords, preserve_implicit=True)
        timer = HierarchicalTimer() if config.timer is None else config.timer
        StaleFlagManager.mark_all_as_stale()
        objective = get_objective(model)
        with _timed(timer, "read model"):
            task = read_model(model, objective)
        options, log = _options(config, task), io.StringIO()
        shown = config.tee or ([sys.stdout] if options.get("verbose") else [])
        with _timed(timer, "optimize"):
            answer = self._last_answer = solve_task(task, options, [log, *shown], self._last_answer)

        results = _results(model, answer, has_objective=objective is not None)
        results.solver_name, results.solver_version = self.name, self.version()
        results.solver_config, results.solver_log = config, log.getvalue()
        if config.raise_exception_on_nonoptimal_result and answer.status != Status.OPTIMAL:
            raise NoOptimalSolutionError
        if config.load_solutions:
            if answer.x is None:
                raise NoFeasibleSolutionError
            with _timed(timer, "load solution"):
                results.solution_loader.load_solution()
        results.timing_info.start_timestamp = timestamp
        results.timing_info.wall_time = time.perf_counter() - started
        results.timing_info.timer = timer
        return results


class ClassicSolver(LegacySolverWrapper, Solver):  # type: ignore[misc]
    """What `pyomo.environ.SolverFactory` gives. It adds the classic keyword `warmstart`."""

    def warm_start_capable(self) -> bool:
        return True

    def solve(self, model: Any, *arguments: Any, warmstart: bool = False, **keywords: Any) -> Any:
        configured = self.config.warmstart_discrete_vars
        self.config.warmstart_discrete_vars = configured or warmstart
        try:
            return super().solve(model, *arguments, **keywords)
        finally:
            self.config.warmstart_discrete_vars = configured


@contextmanager
def _timed(timer: Any, step: str) -> Iterator[None]:
    timer.start(step)
    try:
        yield
    finally:
        timer.stop(step)


def _options(config: Any, task: Task) -> dict[str, Any]:
    options = {"time_limit": config.time_limit, "threads": config.threads}
    options |= {"mip_gap": config.rel_gap, "mip_absolute_gap": config.abs_gap}
    if config.warmstart_discrete_vars:
        variables: Any = task.columns
        options["start"] = [
            v.value if is_integer and v.value is not None else nan
            for v, is_integer in zip(variables, task.integer, strict=True)
        ]
    return merged_options(options, config.solver_options.value())


def _results(model: Any, answer: Answer, has_objective: bool) -> Any:
    results = Results()
    results.solution_loader = Loader(model, answer)
    limit = TerminationCondition.iterationLimit
    results.termination_condition = CONDITIONS.get(answer.status, limit)
    if answer.status == Status.OPTIMAL:
        results.solution_status = SolutionStatus.optimal
    elif answer.x is not None:
        results.solution_status = SolutionStatus.feasible
    if has_objective:
        results.incumbent_objective, results.objective_bound = answer.objective, answer.bound
    results.extra_info.solution = answer.solution
    results.extra_info.simplex_iteration_count = answer.solution.iterations
    results.extra_info.mip_node_count = answer.solution.nodes
    results.timing_info.lpmodel_time = answer.seconds
    return results


SolverFactory.register("lpmodel", doc="The lpmodel LP and MIP solver")(Solver, ClassicSolver)
