"""The entry to branch-and-cut: the search, its remedies, and the status of what it found."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import Result, Stats, Status
from lpbackend.core.solve_tolerances import Tolerances
from lpbackend.core.types import Reals
from lpbackend.lp.factory import limit_threads
from lpbackend.lp.plan import make_plan
from lpbackend.lp.recovery import Recovery
from lpbackend.mip.conditioning import without_huge_bounds
from lpbackend.mip.debug_solution import current_debug_solution
from lpbackend.mip.gcd_infeasibility import has_integer_solutions, with_integral_bounds
from lpbackend.mip.incumbent import Incumbent
from lpbackend.mip.monitor import MipMonitor, SearchProgress
from lpbackend.mip.objective import absolute_gap, cost_unit, relative_gap
from lpbackend.mip.search import BranchAndCut
from lpbackend.mip.tree.workers import worker_devices
from lpbackend.mip.user_start import check_start, offer_start
from lpbackend.verify.certificate import has_crossed_bounds

HUGE_OBJECTIVE = 1e300  # It stands for an infinite cutoff or gap, so that no sum becomes NaN.


def solve_integer(program: Program, options: Options) -> Result:
    """Solve a program that has integer columns."""
    if options.start is not None:
        check_start(program, options.start)
    # A plan is made for each device, so that an absent one is an error before any work is done.
    plan, *_ = [make_plan(program, replace(options, device=d)) for d in worker_devices(options)]
    # Every LP uses one engine, however presolve and cuts change the density.
    options = replace(options, engine=plan.engine, device=plan.device)
    unit = cost_unit(program)
    cost, offset = program.cost / unit, program.offset / unit
    program = replace(program, cost=cost, offset=offset, sense=program.sense * unit)
    options = _in_solver_units(options, program.sense)
    monitor = MipMonitor(options, program.sense)
    matrix, integers = program.matrix, np.count_nonzero(np.asarray(program.integer))
    shape = f"{matrix.row_count} rows, {matrix.column_count} columns ({integers} integer)"
    monitor.log(f"{shape}, {matrix.nonzero_count} nonzeros.")
    with limit_threads(plan):
        solve = _Solve(program, options, monitor)
        result = solve.result()
    result.objective = None if result.objective is None else result.objective * unit
    result.bound = None if result.bound is None else result.bound * unit
    result.iterations = monitor.iterations
    result.stats = Stats(engine=plan.engine, method=solve.method or "none", device=plan.device)
    result.stats.recoveries = solve.recoveries
    result.stats.seconds["total"] = monitor.seconds()
    if monitor.verbose:
        solve.log_summary(result)
    monitor.search_progress = SearchProgress  # This ends a cycle, so the tree is freed at once.
    return result


def _in_solver_units(options: Options, sense: float) -> Options:
    """Convert the options that are objective values. The user's is `sense` times the solver's."""
    cutoff, gap = options.cutoff, options.mip_absolute_gap
    if cutoff is not None:
        options = replace(options, cutoff=max(cutoff / sense, -HUGE_OBJECTIVE))
    if gap is not None:
        options = replace(options, mip_absolute_gap=min(gap / abs(sense), HUGE_OBJECTIVE))
    return options


class _Solve:
    """One search, and more when it meets a ray, a huge bound or numerical trouble."""

    def __init__(self, program: Program, options: Options, monitor: MipMonitor) -> None:
        self.options = options
        self.monitor = monitor
        self.program = with_integral_bounds(program, Tolerances().integer)
        self.incumbent = Incumbent(self.program, options, monitor)
        self.incumbent.is_reported = True
        self.debug = current_debug_solution(program, self.is_within_gap)
        if self.debug is not None:
            self.debug.check_program(self.program, "the rounding of bounds")
            # With a big M, sides rounded to doubles can make the true optimum a little worse.
            silent = Incumbent(self.program, options, MipMonitor(Options(), 1.0))
            if self.debug.objective < silent.offer(self.debug.x, "debug_solution", True) < math.inf:
                self.debug = replace(self.debug, objective=silent.objective)
        # A vertex on a huge bound would drown all other numbers, and such a bound seldom binds.
        self.relaxed = without_huge_bounds(self.program)
        self.search = BranchAndCut(self.incumbent, options, debug=self.debug, relaxed=self.relaxed)
        self.method: str | None = None
        self.earlier_nodes = 0
        self.recoveries: list[str] = []
        monitor.search_progress = self.search_progress

    def search_progress(self) -> SearchProgress:
        progress = self.search.search_progress()
        if self.search.incumbent is not self.incumbent:  # It only seeks a feasible point.
            progress = SearchProgress(nodes=progress.nodes, open_nodes=progress.open_nodes)
        return progress._replace(nodes=self.earlier_nodes + progress.nodes)

    def result(self) -> Result:
        try:
            result = self.decide()
            objective, bound, nodes, _ = self.search_progress()
            if result.status not in (Status.UNBOUNDED, Status.INTERRUPTED):
                self.incumbent.polish()
        except KeyboardInterrupt:  # It came between the compiled loops, which catch their own.
            result = Result(Status.INTERRUPTED)
            objective, bound, nodes, _ = self.search_progress()
        if self.debug is not None:
            proved = math.inf if result.status == Status.INFEASIBLE else bound
            self.debug.check_bound(proved, "the final bound")
        is_closed, objective = bound == objective, self.incumbent.objective
        bound = objective if is_closed else min(bound, objective)
        result.nodes = max(nodes, 1) if self.search.first_bound < math.inf else nodes
        if result.status not in (Status.INFEASIBLE, Status.UNBOUNDED):
            result.bound, result.gap = bound, relative_gap(objective, bound)
            if self.incumbent.x is not None:
                result.x, result.objective = self.incumbent.x, objective
        return result

    def log_summary(self, result: Result) -> None:
        monitor = self.monitor
        monitor.log(monitor.progress_line())
        monitor.log(f"Ended {result.status} after {result.iterations} iterations.")
        objective, bound, nodes, _ = self.search_progress()
        monitor.log(f"Objective {monitor.shown(objective)}, bound {monitor.shown(bound)}.")
        monitor.log(f"Nodes: {nodes}. Improving points: {monitor.point_count}.")
        if self.incumbent.x is not None:
            monitor.log(f"The best point came from {self.incumbent.source}.")

    def decide(self) -> Result:
        program = self.program
        if has_crossed_bounds(program) or not has_integer_solutions(program):
            return Result(Status.INFEASIBLE)
        if self.options.start is not None:
            offer_start(self.incumbent, self.options.start, self.options)
        if self.monitor.reason == Status.SOLUTION_LIMIT:
            return Result(Status.SOLUTION_LIMIT)
        if self.options.node_limit == 0:
            return Result(Status.NODE_LIMIT)
        self.run_search()
        is_undecided = self.search.may_be_unbounded or self.status() == Status.NUMERICAL_ERROR
        if self.relaxed is not None and is_undecided:
            self.recover("with_huge_bounds", "searching again with them")
            self.search_again(self.incumbent, self.options)
        if self.search.may_be_unbounded:
            relaxed = replace(program, integer=None)
            plan = make_plan(relaxed, self.options)
            recovery = Recovery(relaxed, plan, self.monitor, self.recoveries)
            recovery.solve()
            result = recovery.finish()
            self.method = self.method or result.stats.method
            if result.status == Status.UNBOUNDED:
                return self.decide_unbounded(result.ray)
            if result.status == Status.INFEASIBLE:
                return Result(Status.INFEASIBLE)
        if self.status() == Status.NUMERICAL_ERROR and (self.options.presolve or self.options.cuts):
            self.recover("no_presolve_or_cuts", "searching again without them")
            self.search_again(self.incumbent, replace(self.options, presolve=False, cuts=()))
        return Result(self.status())

    def search_again(self, incumbent: Incumbent, options: Options) -> None:
        self.earlier_nodes = self.search_progress().nodes
        if options.node_limit is not None:
            options = replace(options, node_limit=max(options.node_limit - self.earlier_nodes, 0))
        debug = self.debug if incumbent is self.incumbent else None
        self.search = BranchAndCut(incumbent, options, debug=debug)
        self.run_search()

    def run_search(self) -> None:
        try:
            self.search.run()
        finally:
            self.method = self.method or self.search.method
            if self.search.has_failed_lp():
                self.recover("slack_basis", "the LP of a node was solved again from the start")

    def recover(self, name: str, description: str) -> None:
        self.recoveries.append(name)
        self.monitor.log(f"Remedy {name}: {description}.")

    def is_within_gap(self, bound: float) -> bool:
        """Say whether a lower bound would prove the incumbent optimal."""
        objective = self.incumbent.objective
        allowed = max(self.options.mip_gap, self.incumbent.round_off) * abs(objective)
        allowed = max(allowed, absolute_gap(self.program), self.options.mip_absolute_gap or 0.0)
        return objective < math.inf and objective - bound <= allowed

    def status(self) -> Status:
        bound = self.search.search_progress().bound
        if bound == math.inf:
            return Status.INFEASIBLE
        if self.is_within_gap(bound):
            return Status.OPTIMAL
        if self.monitor.is_stopped:
            return Status(self.monitor.reason)
        limit = self.options.node_limit
        is_limited = limit is not None and self.search_progress().nodes >= limit
        if is_limited and not self.search.is_exhausted:
            return Status.NODE_LIMIT
        return Status.NUMERICAL_ERROR

    def decide_unbounded(self, ray: Reals | None) -> Result:
        """With rational data, a ray of the relaxation and any one integer point prove it."""
        x = self.incumbent.x
        if x is None:
            flat = replace(self.program, cost=np.zeros_like(self.program.cost), offset=0.0)
            finder = Incumbent(flat, replace(self.options, cutoff=None), self.monitor)
            self.search_again(finder, self.options)
            x = finder.x
        return Result(self.status()) if x is None else Result(Status.UNBOUNDED, x=x, ray=ray)
