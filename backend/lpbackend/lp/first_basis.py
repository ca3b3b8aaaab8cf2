"""From a start method to the simplex, for an LP and for the root of an integer problem."""

from __future__ import annotations

from lpbackend.core.monitor import Monitor
from lpbackend.core.program import Program
from lpbackend.core.result import Result
from lpbackend.lp.checks import check_basis
from lpbackend.lp.plan import DENSE_START, Plan
from lpbackend.lp.simplex_io import load_basis
from lpbackend.simplex.driver import Simplex
from lpbackend.start.base import Hint, Start

# These are the arguments of `Simplex.solve` for each hint: by_primal, is_cold, is_near_optimal.
HOW_TO_FINISH = {
    Hint.PRIMAL_FEASIBLE: (True, False, False),
    Hint.DUAL_FEASIBLE: (False, False, False),
    Hint.NEAR_OPTIMAL: (False, True, True),
}


def run_start_method(program: Program, plan: Plan, monitor: Monitor) -> Start | Result | None:
    assert plan.start is not None
    name, method, reason = plan.start
    monitor.log(f"Starting by {name}: {reason}.")
    found = method.run(program, plan.options, monitor, plan.device)
    if isinstance(found, Start):
        check_basis(program, found.basis)  # Compiled code must never see one of another shape.
    monitor.log(f"{name} found {'a' if isinstance(found, Start) else 'no'} starting basis.")
    return found


def solve_root(simplex: Simplex, program: Program, plan: Plan, monitor: Monitor) -> int:
    """Solve the first LP of a search, and return the `Outcome`.

    The search needs the simplex's own state, so a method's verdict is of no use here.
    """
    how = plan.method == "primal", True, False
    if plan.start is not None and plan.start is not DENSE_START:
        found = run_start_method(program, plan, monitor)
        if isinstance(found, Start):
            load_basis(simplex, found.basis, plan.estimates_weights)
            how = HOW_TO_FINISH[found.hint]
    return int(simplex.solve(*how))
