"""The entry to branch-and-cut: the search, its remedies, and the status of what it found."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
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
from lpbackend.mip.big_m import with_big_m_rows
from lpbackend.mip.conditioning import without_huge_bounds
from lpbackend.mip.debug_solution import current_debug_solution
from lpbackend.mip.gcd_infeasibility import has_integer_solutions, with_integral_bounds
from lpbackend.mip.incumbent import Incumbent
from lpbackend.mip.lazy_rows import has_more_lazy_rows, with_lazy_rows
from lpbackend.mip.monitor import MipMonitor, SearchProgress
from lpbackend.mip.objective import cost_unit, relative_gap
from lpbackend.mip.race import new_search
from lpbackend.mip.rays import is_endless, may_start_ray, split_by_ray
from lpbackend.mip.search import BranchAndCut
from lpbackend.mip.tree.workers import worker_devices
from lpbackend.mip.user_start import check_start, offer_start
from lpbackend.verify.certificate import has_crossed_bounds

HUGE_OBJECTIVE = 1e300  # It stands for an infinite cutoff or gap, so that no sum becomes NaN.


IncumbentFactory = Callable[[Program, Options, MipMonitor], Incumbent]


def solve_integer(
    program: Program, options: Options, make_incumbent: IncumbentFactory = Incumbent
) -> Result:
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
        solve = _Solve(program, options, monitor, make_incumbent)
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


def _flat(program: Program) -> Program:
    """Return the program in which any one point is as good as all."""
    return replace(program, cost=np.zeros_like(program.cost), offset=0.0, is_enumerated=False)


class _Solve:
    """One search, and more when it meets a ray, a huge bound or numerical trouble.

    A ray that indicators or lazy rows cut off leaves `open_parts` of the program to be searched one
    by one. `closed_bound` is what the searches of the earlier parts have proved.
    """

    def __init__(
        self,
        program: Program,
        options: Options,
        monitor: MipMonitor,
        make_incumbent: IncumbentFactory,
    ) -> None:
        self.options = options
        self.monitor = monitor
        self.program = with_integral_bounds(program, Tolerances().integer)
        self.incumbent = make_incumbent(self.program, options, monitor)
        self.incumbent.is_reported = True
        self.debug = current_debug_solution(program, self.incumbent.is_within_gap)
        if self.debug is not None:
            self.debug.check_program(self.program, "the rounding of bounds")
            # With a big M, sides rounded to doubles can make the true optimum a little worse.
            silent = Incumbent(self.program, options, MipMonitor(Options(), 1.0))
            if self.debug.objective < silent.offer(self.debug.x, "debug_solution", True) < math.inf:
                self.debug = replace(self.debug, objective=silent.objective)
        # A vertex on a huge bound would drown all other numbers, and such a bound seldom binds.
        self.relaxed = without_huge_bounds(self.program)
        self.search = new_search(self.incumbent, options, self.debug, self.relaxed)
        self.method: str | None = None
        self.earlier_nodes = 0
        self.open_parts: list[Iterator[Program]] = []
        self.closed_bound = math.inf
        self.recoveries: list[str] = []
        monitor.search_progress = self.search_progress

    def part_progress(self) -> SearchProgress:
        progress = self.search.search_progress()
        if self.search.incumbent is not self.incumbent:  # It only seeks a feasible point.
            progress = SearchProgress(nodes=progress.nodes, open_nodes=progress.open_nodes)
        return progress

    def search_progress(self) -> SearchProgress:
        progress = self.part_progress()
        bound = -math.inf if self.open_parts else min(progress.bound, self.closed_bound)
        return progress._replace(bound=bound, nodes=self.earlier_nodes + progress.nodes)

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
        part = program
        while (unbounded := self.conclude(part)) is None:
            if (following := self.next_part()) is None:
                return Result(self.status())
            part = following
            self.search_again(self.incumbent, self.options, part)
        return unbounded

    def conclude(self, part: Program) -> Result | None:
        """Deal with a ray or trouble that a part's search met. Return a result if unbounded."""
        if self.search.may_be_unbounded:
            return self.follow_ray(part)
        has_failed = self.status(self.part_progress().bound) == Status.NUMERICAL_ERROR
        if has_failed and (self.options.presolve or self.options.cuts):
            self.search_plainly(part)
        return None

    def search_plainly(self, part: Program) -> None:
        self.recover("no_presolve_or_cuts", "searching again without them")
        self.search_again(self.incumbent, replace(self.options, presolve=False, cuts=()), part)

    def next_part(self) -> Program | None:
        limit = self.options.node_limit
        if self.monitor.poll() or (limit is not None and self.search_progress().nodes >= limit):
            return None
        while self.open_parts:
            if (part := next(self.open_parts[-1], None)) is not None:
                self.closed_bound = min(self.closed_bound, self.part_progress().bound)
                self.earlier_nodes += 1
                return part
            self.open_parts.pop()
        return None

    def search_again(
        self, incumbent: Incumbent, options: Options, part: Program | None = None
    ) -> None:
        self.earlier_nodes = self.search_progress().nodes
        if options.node_limit is not None:
            options = replace(options, node_limit=max(options.node_limit - self.earlier_nodes, 0))
        is_whole = incumbent is self.incumbent and (part is None or part is self.program)
        debug = self.debug if is_whole else None
        self.search = new_search(incumbent, options, debug, part)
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

    def status(self, bound: float | None = None) -> Status:
        """Return the status that a bound amounts to, by default that of the whole program."""
        bound = self.search_progress().bound if bound is None else bound
        if bound == math.inf:
            return Status.INFEASIBLE
        if self.incumbent.is_within_gap(bound):
            return Status.OPTIMAL
        if self.monitor.is_stopped:
            return Status(self.monitor.reason)
        limit = self.options.node_limit
        is_limited = limit is not None and self.search_progress().nodes >= limit
        if is_limited and (self.open_parts or not self.search.is_exhausted):
            return Status.NODE_LIMIT
        return Status.NUMERICAL_ERROR

    def follow_ray(self, given: Program) -> Result | None:
        """Prove a part unbounded or infeasible, or replace it by parts that lack its ray.

        With rational data, a ray of the relaxation and any one integer point prove it unbounded,
        unless indicators or lazy rows cut the ray off.
        """
        tolerances = self.incumbent.data.tolerances
        part = with_big_m_rows(with_lazy_rows(given), tolerances, uses_dominance=given.lazy is None)
        lp = Result(Status.INFEASIBLE) if part is None else self.solve_relaxation(part)
        if part is None or lp.status == Status.INFEASIBLE:
            self.close_part()
        elif lp.ray is not None and (parts := split_by_ray(part, lp.ray)) is not None:
            self.close_part(parts)
        elif lp.ray is not None:
            x = self.find_point(part, lp.ray)
            if x is not None and (part.lazy is None or is_endless(part, x, lp.ray)):
                return Result(Status.UNBOUNDED, x=x, ray=lp.ray)
            if x is not None:
                self.close_part(iter([part]))
        elif lp.status == Status.OPTIMAL and has_more_lazy_rows(part, self.search.program):
            self.close_part(iter([part]))
        elif not self.monitor.is_stopped and (self.options.presolve or self.options.cuts):
            self.search_plainly(given)
        return None

    def close_part(self, parts: Iterator[Program] | None = None) -> None:
        """Record that the last part has no points, but for those in these parts of it."""
        self.earlier_nodes = self.search_progress().nodes
        self.search = BranchAndCut(self.incumbent, self.options)
        self.search.is_exhausted = True
        if parts is not None:
            self.open_parts.append(parts)

    def solve_relaxation(self, part: Program) -> Result:
        relaxed = replace(part, integer=None)
        plan = make_plan(relaxed, self.options)
        recovery = Recovery(relaxed, plan, self.monitor, self.recoveries)
        recovery.solve()
        result = recovery.finish()
        self.method = self.method or result.stats.method
        return result

    def find_point(self, part: Program, ray: Reals) -> Reals | None:
        """Return a point from which the ray meets no indicator, if the part has one."""
        if self.incumbent.x is not None and may_start_ray(self.program, self.incumbent.x, ray):
            return self.incumbent.x
        finder = Incumbent(_flat(self.program), replace(self.options, cutoff=None), self.monitor)
        self.search_again(finder, self.options, _flat(part))
        if finder.x is None and self.search.search_progress().bound == math.inf:
            self.close_part()
        return finder.x
