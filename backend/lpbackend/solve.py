"""The whole path: presolve, simplex, postsolve, and the check on the original data."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from lpbackend.calibration.cost_model import FULL_DENSITY
from lpbackend.core.errors import ModelError
from lpbackend.core.matrix import Matrix
from lpbackend.core.monitor import Monitor
from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import Basis, BasisStatus, Result, Status
from lpbackend.core.solve_tolerances import Tolerances
from lpbackend.lp.factory import limit_threads
from lpbackend.lp.gpu_fallback import solve_guarded
from lpbackend.lp.plan import Plan, make_plan, plan_after_presolve, will_guess
from lpbackend.lp.recovery import Recovery
from lpbackend.lp.simplex_run import SimplexRun
from lpbackend.presolve import Presolved, presolve
from lpbackend.simplex.driver import Simplex
from lpbackend.verify import certificate
from lpbackend.verify.grade import Grade, offer_point, set_point

LEAST_PRESOLVED_ROWS = 20  # fewer are solved in less time than presolve takes to set up
MOST_PRESOLVED_DENSITY = 0.5  # a fuller matrix has next to nothing to remove


def solve(program: Program, options: Options) -> Result:
    return Session().solve(program, options)


class Session:
    """Solves one program after another, and keeps the factors while the matrix stays the same."""

    def __init__(self) -> None:
        self._kept: tuple[Matrix, Basis, Plan, Simplex] | None = None

    def solve(self, program: Program, options: Options) -> Result:
        is_integer = program.integer is not None and not options.relax
        return solve_guarded(partial(self._solve, program), options, is_integer)

    def _solve(self, program: Program, options: Options) -> Result:
        if options.basis is not None:
            _check_basis(program, options.basis)
        if program.integer is not None and not options.relax:
            from lpbackend.mip.solve import solve_integer  # An LP never needs these modules.

            with np.errstate(all="ignore"):  # as below
                return solve_integer(program, options)
        if program.integer is not None:
            program = replace(program, integer=None)
        monitor = Monitor(options, program.sense)
        if options.verbose:
            monitor.log(_describe(program))
        try:
            plan = make_plan(program, options)
            # Absurd data overflow. The checks refuse what comes of that, so a warning adds nothing.
            with limit_threads(plan), np.errstate(all="ignore"):
                result = self._solve_continuous(program, plan, monitor)
        except KeyboardInterrupt:  # between the compiled loops, which catch it themselves
            result = Result(Status.INTERRUPTED)
        result.iterations = monitor.iterations
        result.stats.seconds["total"] = monitor.seconds()
        if options.verbose:
            value = (
                "" if result.objective is None else f" at {program.sense * result.objective:.12g}"
            )
            monitor.log(f"Ended {result.status}{value} after {result.iterations} iterations.")
            if result.stats.proof == "loose":
                monitor.log("The proof is loose: it passed only at the documented tolerances.")
        return result

    def _solve_continuous(self, program: Program, plan: Plan, monitor: Monitor) -> Result:
        options, lp = plan.options, Recovery(program, plan, monitor)
        if certificate.has_crossed_bounds(program):
            lp.accept(Result(Status.INFEASIBLE), Grade.STRICT)
        elif options.basis is None and options.presolve and _is_worth_presolving(program, plan):
            self._kept = None
            _solve_with_presolve(lp)
        else:
            lp.solve(self._start(program, plan, monitor))
        result = lp.finish()
        if result.basis is not None and lp.run is not None and lp.run.is_as_planned:
            self._kept = (program.matrix, result.basis, plan, lp.run.simplex)
        return result

    def _start(self, program: Program, plan: Plan, monitor: Monitor) -> SimplexRun:
        basis = plan.options.basis
        simplex = self._take_kept(program, plan, basis)
        if simplex is not None:
            simplex.algebra.monitor = monitor
            simplex.load_program(program)
        run = SimplexRun(program, plan, monitor, simplex)
        if simplex is None and basis is not None:
            run.start_from(basis)
        return run

    def _take_kept(self, program: Program, plan: Plan, basis: Basis | None) -> Simplex | None:
        """Return the last simplex if it fits. It is given up, in case this solve raises."""
        kept, self._kept = self._kept, None
        if kept is None:
            return None
        matrix, last_basis, last_plan, simplex = kept
        fits = matrix is program.matrix and last_basis is basis
        if not fits or _engine_key(plan) != _engine_key(last_plan):
            return None
        plan.stopwatch = last_plan.stopwatch  # the kept steps report to it
        return simplex


def _engine_key(plan: Plan) -> tuple[object, ...]:
    """All that is built into a simplex."""
    options = plan.options
    return (
        (plan.engine, plan.device, options.tableau, options.arrays, options.scale),
        (options.pricing, options.pricing_on, options.pricing_threshold),
        (options.ratio_test, options.ratio_test_on, options.ratio_test_threshold),
        (options.feasibility_tolerance, options.optimality_tolerance),
        (options.threads, options.time_steps),
    )


def _solve_with_presolve(lp: Recovery) -> None:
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
    plan = plan_after_presolve(presolved.program, lp.plan)
    reduced = Recovery(presolved.program, plan, monitor, lp.recoveries)
    if reduced.solve().status in (Status.INFEASIBLE, Status.UNBOUNDED):
        # Postsolve carries back no Farkas vector or ray. Nothing has failed, so this is no remedy.
        monitor.log("Solving the original problem, for a certificate in its own rows and columns.")
        lp.solve()
        return
    stats, started = reduced.stats, monitor.seconds()
    stats.redundant_rows = [int(presolved.rows[i]) for i in stats.redundant_rows]
    lp.accept_postsolved(_restore(lp.program, presolved, reduced.result), stats)
    stats.seconds["postsolve"] = monitor.seconds() - started


def _restore(program: Program, presolved: Presolved, reduced: Result) -> Result:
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


def _is_worth_presolving(program: Program, plan: Plan) -> bool:
    matrix = program.matrix
    density = FULL_DENSITY if will_guess(program, plan) else MOST_PRESOLVED_DENSITY
    most_entries = density * matrix.row_count * matrix.column_count
    return matrix.row_count >= LEAST_PRESOLVED_ROWS and matrix.nonzero_count <= most_entries


def _check_basis(program: Program, basis: Basis) -> None:
    for kind, statuses, count in (
        ("columns", np.asarray(basis.columns), program.matrix.column_count),
        ("rows", np.asarray(basis.rows), program.matrix.row_count),
    ):
        if statuses.shape != (count,):
            raise ModelError(
                f"The basis has {statuses.size} {kind}, but the problem has {count}. "
                "A basis fits only problems of the shape that it came from."
            )
        is_whole = statuses.dtype.kind in "iu"
        if count and not (is_whole and 0 <= statuses.min() <= statuses.max() < len(BasisStatus)):
            raise ModelError(f"The basis's {kind} must hold values of BasisStatus.")


def _describe(program: Program) -> str:
    matrix = program.matrix
    return (
        f"{matrix.row_count} rows, {matrix.column_count} columns, {matrix.nonzero_count} nonzeros."
    )
