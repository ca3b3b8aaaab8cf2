"""The whole way of an LP: plan, presolve, start, simplex, postsolve, and the final check."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lpbackend.core.checkpoints import CheckpointMonitor
from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.registry import START_METHODS
from lpbackend.core.result import Result, Status
from lpbackend.core.solve_tolerances import Tolerances
from lpbackend.lp.factory import limit_threads
from lpbackend.lp.plan import is_worth_presolving, make_plan, names_a_start_method
from lpbackend.lp.recovery import Recovery, Stage
from lpbackend.lp.simplex_cache import SimplexCache
from lpbackend.lp.simplex_run import COLD_START, CROSSOVER
from lpbackend.presolve import Presolved, presolve
from lpbackend.verify import certificate
from lpbackend.verify.grade import Grade, grade_of, offer_point, set_point


def solve_lp(program: Program, cache: SimplexCache, options: Options) -> Result:
    """Solve the program without its integrality."""
    if program.integer is not None:
        program = replace(program, integer=None)
    is_named = options.basis is not None and names_a_start_method(options)
    if is_named and not START_METHODS[options.method].takes_basis:
        options = replace(options, basis=None)  # The method runs even where a Model offers a basis.
    monitor = CheckpointMonitor(options, program.sense)
    if options.verbose:
        monitor.log(_describe(program))
    try:
        plan = make_plan(program, options)
        # Absurd data overflow. The checks refuse what comes of that, so a warning adds nothing.
        with limit_threads(plan), np.errstate(all="ignore"):
            result = _solve_as_planned(Recovery(program, plan, monitor), cache)
    except KeyboardInterrupt:  # It came between the compiled loops, which catch it themselves.
        result = Result(Status.INTERRUPTED)
    result.iterations = monitor.iterations
    result.stats.seconds["total"] = monitor.seconds()
    if options.verbose:
        value = "" if result.objective is None else f" at {program.sense * result.objective:.12g}"
        monitor.log(f"Ended {result.status}{value} after {result.iterations} iterations.")
        if result.stats.proof == "loose":
            monitor.log("The proof is loose: it passed only at the documented tolerances.")
    return result


def _solve_as_planned(lp: Recovery, cache: SimplexCache) -> Result:
    program, plan = lp.program, lp.plan
    wants_point = not plan.options.crossover and plan.start is not None  # Postsolve needs a basis.
    if certificate.has_crossed_bounds(program):
        lp.accept(Result(Status.INFEASIBLE), Grade.STRICT)
    elif plan.options.basis is None and not wants_point and is_worth_presolving(program, plan):
        cache.kept = None
        solve_with_presolve(lp)
    elif plan.start is not None:
        cache.kept = None
        lp.solve()
    else:
        lp.solve(plan.options.basis, cache.take(program, plan, lp.monitor))
    result = lp.finish()
    if not plan.options.crossover and {CROSSOVER, COLD_START} & set(lp.recoveries):
        result.basis = None  # Whether there is a basis should not depend on a remedy.
    if result.basis is not None and lp.run is not None and lp.run.is_as_planned:
        cache.kept = (program.matrix, result.basis, plan, lp.run.simplex)
    return result


def solve_with_presolve(lp: Recovery) -> None:
    options, monitor = lp.plan.options, lp.monitor
    tolerances = Tolerances(options.feasibility_tolerance, options.optimality_tolerance)
    presolved = None if monitor.poll() else presolve(lp.program, tolerances, monitor)
    presolve_seconds = monitor.seconds()
    if monitor.poll():
        lp.accept(Result(monitor.reason), Grade.NONE)
    elif presolved is None:
        lp.solve()
    else:
        _solve_presolved(lp, presolved)
    lp.stats.seconds["presolve"] = presolve_seconds


def _solve_presolved(lp: Recovery, presolved: Presolved) -> None:
    monitor = lp.monitor
    if monitor.verbose:
        monitor.log(f"After presolve: {_describe(presolved.program)}")
    plan = lp.plan.after_presolve(presolved.program)
    if not plan.options.crossover:
        plan.options = replace(plan.options, crossover=True)
    reduced = Recovery(presolved.program, plan, monitor, lp.recoveries)
    if reduced.solve().status in (Status.INFEASIBLE, Status.UNBOUNDED):
        # Postsolve carries back no Farkas vector or ray. Nothing has failed, so this is no remedy.
        monitor.log("Solving the original problem, for a certificate in its own rows and columns.")
        lp.solve()
        return
    lp.stats, started = reduced.stats, monitor.seconds()
    lp.stats.redundant_rows = [int(presolved.rows[i]) for i in lp.stats.redundant_rows]
    result = _postsolve(lp.program, presolved, reduced.result)
    lp.accept(result, grade_of(lp.program, result, plan.options))
    lp.stats.seconds["postsolve"] = monitor.seconds() - started
    lp.recover(Stage.POSTSOLVE)


def _postsolve(program: Program, presolved: Presolved, reduced: Result) -> Result:
    """Carry an optimum, or the point at a limit, back to the original."""
    result = Result(reduced.status)
    if reduced.status == Status.OPTIMAL:
        assert reduced.x is not None and reduced.basis is not None
        assert reduced.row_duals is not None and reduced.reduced_costs is not None
        x, result.row_duals, result.reduced_costs, result.basis = presolved.restore(
            reduced.x, reduced.row_duals, reduced.reduced_costs, reduced.basis
        )
        set_point(program, result, x)
    elif reduced.x is not None:
        offer_point(program, result, presolved.restore_values(reduced.x))
    return result


def _describe(program: Program) -> str:
    matrix = program.matrix
    return (
        f"{matrix.row_count} rows, {matrix.column_count} columns, {matrix.nonzero_count} nonzeros."
    )
