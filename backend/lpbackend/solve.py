"""The whole path: presolve, simplex, postsolve, and the check on the original data."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lpbackend import certificate
from lpbackend.attempts import Attempts
from lpbackend.device.cost_model import FULL_DENSITY
from lpbackend.engines import limit_threads
from lpbackend.errors import ModelError
from lpbackend.matrix import Matrix
from lpbackend.monitor import Monitor
from lpbackend.options import Options
from lpbackend.plans import Plan, make_plan, plan_after_presolve, will_guess
from lpbackend.presolve import Presolved, presolve
from lpbackend.program import Program
from lpbackend.reconsider import reconsider
from lpbackend.result import Basis, BasisStatus, Result, Stats, Status
from lpbackend.simplex.engine import Simplex
from lpbackend.tolerances import Tolerances
from lpbackend.verdict import Proof, check, offer_point, set_point

LEAST_PRESOLVED_ROWS = 20  # fewer are solved in less time than presolve takes to set up
MOST_PRESOLVED_DENSITY = 0.5  # a fuller matrix has next to nothing to remove


def solve(program: Program, options: Options) -> Result:
    return Session().solve(program, options)


class Session:
    """Solves one program after another, and keeps the factors while the matrix stays the same."""

    def __init__(self) -> None:
        self._kept: tuple[Matrix, Basis, Plan, Simplex] | None = None

    def solve(self, program: Program, options: Options) -> Result:
        if options.basis is not None:
            _check_basis(program, options.basis)
        if program.integer is not None and not options.relax:
            from lpbackend.integer import solve_integer  # many modules, which an LP never needs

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
                result = reconsider(program, result, plan, monitor)
        except KeyboardInterrupt:  # between the compiled loops, which catch it themselves
            result = Result(Status.INTERRUPTED)
        result.iterations = monitor.iterations
        result.stats.seconds["total"] = monitor.seconds()
        if options.verbose:
            value = (
                "" if result.objective is None else f" at {program.sense * result.objective:.12g}"
            )
            monitor.log(f"Ended {result.status}{value} after {result.iterations} iterations.")
        return result

    def _solve_continuous(self, program: Program, plan: Plan, monitor: Monitor) -> Result:
        options = plan.options
        if certificate.has_crossed_bounds(program):
            return Result(Status.INFEASIBLE, stats=_planned(plan), is_clear=True)
        if (
            options.basis is not None
            or not options.presolve
            or not _is_worth_presolving(program, plan)
        ):
            return self._solve_directly(program, plan, monitor, options.basis)
        self._kept = None
        tolerances = Tolerances(options.feasibility_tolerance, options.optimality_tolerance)
        presolved = None if monitor.is_over() else presolve(program, tolerances, monitor)
        presolve_seconds = monitor.seconds()
        if monitor.is_over():
            result = Result(monitor.reason, stats=_planned(plan))
        elif presolved is None:
            result = self._solve_directly(program, plan, monitor, None)
        else:
            result = self._solve_presolved(program, presolved, plan, monitor)
        result.stats.seconds["presolve"] = presolve_seconds
        return result

    def _solve_presolved(
        self, program: Program, presolved: Presolved, plan: Plan, monitor: Monitor
    ) -> Result:
        if monitor.verbose:
            monitor.log(f"After presolve: {_describe(presolved.program)}")
        reduced = _timed(
            Attempts(presolved.program, plan_after_presolve(presolved.program, plan), monitor)
        )
        stats = reduced.stats
        stats.redundant_rows = [int(presolved.rows[i]) for i in stats.redundant_rows]
        started = monitor.seconds()
        result = _restore(program, presolved, reduced)
        result.is_clear = check(program, result, plan.options) == Proof.CLEAR
        stats.seconds["postsolve"] = monitor.seconds() - started
        if result.is_clear or (monitor.is_stopped and result.status == monitor.reason):
            return result
        monitor.log("Solving the original problem, for a proof in its own rows and columns.")
        result = self._solve_directly(program, plan, monitor, result.basis)
        if reduced.status == Status.OPTIMAL:
            stats.seconds["clean_up"] = result.stats.seconds["simplex"]
            result.stats = stats
        return result

    def _solve_directly(
        self, program: Program, plan: Plan, monitor: Monitor, basis: Basis | None
    ) -> Result:
        simplex = self._take_kept(program, plan, basis)
        if simplex is not None:
            simplex.algebra.monitor = monitor
            simplex.load_program(program)
        attempts = Attempts(program, plan, monitor, simplex)
        if simplex is None and basis is not None:
            attempts.start_from(basis)
        result = _timed(attempts)
        if result.basis is not None and attempts.is_as_planned:
            self._kept = (program.matrix, result.basis, plan, attempts.simplex)
        return result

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


def _planned(plan: Plan) -> Stats:
    return Stats(engine=plan.engine, method=plan.method, device=plan.device)


def _timed(attempts: Attempts) -> Result:
    started = attempts.monitor.seconds()
    if (stopwatch := attempts.plan.stopwatch) is not None:
        stopwatch.restart()
    result = attempts.solve()
    if stopwatch is not None:
        result.stats.seconds |= stopwatch.seconds()
        result.stats.seconds["rebuild"] -= result.stats.seconds.get("guess", 0.0)
    result.stats.seconds["simplex"] = attempts.monitor.seconds() - started
    return result


def _restore(program: Program, presolved: Presolved, reduced: Result) -> Result:
    """Carry an optimum, or the point at a limit, back to the original. Other proofs stay behind."""
    result = Result(reduced.status, stats=reduced.stats)
    if reduced.status == Status.OPTIMAL:
        assert reduced.x is not None and reduced.basis is not None
        assert reduced.row_duals is not None and reduced.reduced_costs is not None
        x, result.row_duals, result.reduced_costs, result.basis = presolved.restore(
            reduced.x, reduced.row_duals, reduced.reduced_costs, reduced.basis
        )
        set_point(program, result, x)
    elif reduced.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        result.status = Status.NUMERICAL_ERROR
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
