"""The last simplex of a session, whose factors spare the next solve a factorisation."""

from __future__ import annotations

from lpbackend.core.matrix import Matrix
from lpbackend.core.monitor import Monitor
from lpbackend.core.program import Program
from lpbackend.core.result import Basis
from lpbackend.lp.plan import Plan
from lpbackend.simplex.driver import Simplex


class SimplexCache:
    """A simplex fits the next solve if that has the same matrix and starts from its basis."""

    def __init__(self) -> None:
        self.kept: tuple[Matrix, Basis, Plan, Simplex] | None = None

    def take(self, program: Program, plan: Plan, monitor: Monitor) -> Simplex | None:
        """Return the simplex, loaded with the program. It is given up, in case the solve raises."""
        kept, self.kept = self.kept, None
        if kept is None:
            return None
        matrix, basis, last_plan, simplex = kept
        fits = matrix is program.matrix and basis is plan.options.basis
        if not fits or _engine_key(plan) != _engine_key(last_plan):
            return None
        plan.stopwatch = last_plan.stopwatch  # The kept steps report to it.
        simplex.algebra.monitor = monitor
        simplex.load_program(program)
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
