"""The way into branch-and-cut, and the verdict on what the search found."""

from __future__ import annotations

import math
import warnings
from dataclasses import replace

import numpy as np

from lpbackend.attempts import Attempts
from lpbackend.engines import make_plan
from lpbackend.errors import ModelError
from lpbackend.integer.crew import worker_devices
from lpbackend.integer.incumbent import Incumbent
from lpbackend.integer.lattice import has_whole_solutions, with_whole_bounds
from lpbackend.integer.objective import absolute_gap, relative_gap
from lpbackend.integer.search import Search, search_briefly
from lpbackend.integer.structure import Structure
from lpbackend.integer.watch import Standing, Watch
from lpbackend.options import Options
from lpbackend.program import Program
from lpbackend.result import Result, Stats, Status
from lpbackend.tolerances import Tolerances
from lpbackend.types import Reals

START_NODES = 500  # spent on completing a start that leaves integers open
ROUND_OFF = 1e-9  # relative, between a bound and an objective that it proves


def solve_integer(program: Program, options: Options) -> Result:
    """Solve a program that has integer columns."""
    _check_start(program, options.start)
    plans = [make_plan(program, replace(options, device=name)) for name in worker_devices(options)]
    options = replace(options, device=worker_devices(options)[0])
    watch = Watch(options, program.sense)
    watch.log(_describe(program))
    result = _Solve(program, options, watch).result()
    result.iterations = watch.iterations
    result.stats = Stats(engine=plans[0].engine, method=plans[0].method, device=plans[0].device)
    result.stats.seconds["total"] = watch.seconds()
    watch.log(watch.progress_line())
    watch.log(f"Ended {result.status} after {result.iterations} iterations.")
    watch.standing = Standing  # ends the cycle between the two, so that the tree is freed at once
    return result


class _Solve:
    def __init__(self, program: Program, options: Options, watch: Watch) -> None:
        self.options = options
        self.watch = watch
        self.tolerances = Tolerances(options.feasibility_tolerance, options.optimality_tolerance)
        self.program = with_whole_bounds(program, self.tolerances.integer)
        self.incumbent = Incumbent(Structure(self.program, self.tolerances), watch)
        self.search = Search(self.program, self.incumbent, options)
        self.earlier_nodes = 0
        watch.standing = self.standing

    def standing(self) -> Standing:
        standing = self.search.standing()
        if self.search.incumbent is not self.incumbent:  # it is only looking for a feasible point
            standing = Standing(nodes=standing.nodes, open_nodes=standing.open_nodes)
        return standing._replace(nodes=self.earlier_nodes + standing.nodes)

    def result(self) -> Result:
        try:
            result = self.decide()
            objective, bound, nodes, _ = self.standing()
            if result.status == Status.OPTIMAL:
                self.incumbent.polish()
        except KeyboardInterrupt:  # between the compiled loops, which catch it themselves
            result = Result(Status.INTERRUPTED)
            objective, bound, nodes, _ = self.standing()
        is_closed, objective = bound == objective, self.incumbent.objective
        bound = objective if is_closed else min(bound, objective)
        result.nodes = max(nodes, 1) if self.search.tree is not None else nodes
        if result.status not in (Status.INFEASIBLE, Status.UNBOUNDED):
            result.bound, result.gap = bound, relative_gap(objective, bound)
            if self.incumbent.x is not None:
                result.x, result.objective = self.incumbent.x, objective
        return result

    def decide(self) -> Result:
        program = self.program
        is_crossed = np.any(program.lower > program.upper) or np.any(
            program.row_lower > program.row_upper
        )
        if is_crossed or not has_whole_solutions(program):
            return Result(Status.INFEASIBLE)
        if self.options.start is not None:
            self.take_start(self.options.start)
        if self.options.node_limit == 0:
            return Result(Status.NODE_LIMIT)
        self.search.run()
        if self.search.may_be_unbounded:
            relaxed = replace(program, integer=None)
            result = Attempts(relaxed, make_plan(relaxed, self.options), self.watch).solve()
            if result.status == Status.UNBOUNDED:
                return self.decide_unbounded(result.ray)
            if result.status == Status.INFEASIBLE:
                return Result(Status.INFEASIBLE)
        if self.status() == Status.NUMERICAL_ERROR and self.options.presolve:
            self.watch.log("Searching again, without presolve and cuts.")
            self.search_again(program, self.incumbent, presolve=False, cuts=())
        return Result(self.status())

    def search_again(self, program: Program, incumbent: Incumbent, **changes: object) -> None:
        self.earlier_nodes = self.standing().nodes
        if self.options.node_limit is not None:
            changes["node_limit"] = max(self.options.node_limit - self.earlier_nodes, 0)
        self.search = Search(program, incumbent, replace(self.options, **changes))  # type: ignore[arg-type]
        self.search.run()

    def status(self) -> Status:
        objective, bound, _, _ = self.search.standing()
        if bound == math.inf:
            return Status.INFEASIBLE
        allowed = max(self.options.mip_gap, ROUND_OFF) * abs(objective)
        if objective < math.inf and objective - bound <= max(allowed, absolute_gap(self.program)):
            return Status.OPTIMAL
        if self.watch.is_stopped:
            return Status(self.watch.reason)
        limit = self.options.node_limit
        if limit is not None and self.standing().nodes >= limit and not self.search.is_exhausted:
            return Status.NODE_LIMIT
        return Status.NUMERICAL_ERROR

    def decide_unbounded(self, ray: Reals | None) -> Result:
        """With rational data, a ray of the relaxation and any one integer point prove it."""
        x = self.incumbent.x
        if x is None:
            flat = replace(self.program, cost=np.zeros_like(self.program.cost), offset=0.0)
            finder = Incumbent(Structure(flat, self.tolerances), self.watch)
            self.search_again(flat, finder)
            x = finder.x
        return Result(self.status()) if x is None else Result(Status.UNBOUNDED, x=x, ray=ray)

    def take_start(self, start: Reals) -> None:
        """Offer the user's point. What it leaves open, or has wrong in its reals, is solved for."""
        program = self.program
        is_given = np.asarray(program.integer) & ~np.isnan(start)
        whole = np.rint(start)
        fits = (np.abs(start - whole) <= self.tolerances.integer) & (whole >= program.lower)
        if np.all((fits & (whole <= program.upper))[is_given]):
            if not np.isnan(start).any():
                self.incumbent.offer(start)
            else:
                lower, upper = (
                    np.where(is_given, whole, b) for b in (program.lower, program.upper)
                )
                rest, structure = (
                    replace(program, lower=lower, upper=upper),
                    self.incumbent.structure,
                )
                x = search_briefly(rest, structure, math.inf, self.options, self.watch, START_NODES)
                if x is not None:
                    self.incumbent.offer(x)
        if self.incumbent.x is None and not self.watch.is_stopped:
            warnings.warn(
                "The start is ignored: no feasible point was found with its integer values.",
                stacklevel=2,
            )


def _check_start(program: Program, start: Reals | None) -> None:
    columns = program.matrix.column_count
    if start is not None and start.shape != (columns,):
        raise ModelError(f"Option start has shape {start.shape}, but there are {columns} columns.")
    if start is not None and np.isinf(start).any():
        raise ModelError(f"Option start is infinite in column {np.isinf(start).argmax()}.")


def _describe(program: Program) -> str:
    matrix = program.matrix
    return (
        f"{matrix.row_count} rows, {matrix.column_count} columns "
        f"({np.count_nonzero(np.asarray(program.integer))} integer), "
        f"{matrix.nonzero_count} nonzeros."
    )
