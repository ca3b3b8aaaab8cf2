"""From a start method to the simplex, for an LP and for the root of an integer problem."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from lpbackend.core.checkpoints import CheckpointMonitor
from lpbackend.core.monitor import Monitor
from lpbackend.core.program import Program
from lpbackend.core.result import Result
from lpbackend.gpu.devices import CPU
from lpbackend.lp.checks import check_basis, check_estimate
from lpbackend.lp.factory import build_simplex
from lpbackend.lp.hedge import Hedge
from lpbackend.lp.plan import DENSE_START, Plan, StartChoice
from lpbackend.lp.simplex_io import load_basis, read_basis
from lpbackend.simplex.driver import Simplex
from lpbackend.start._crossover import cross_over
from lpbackend.start.base import Estimate, Hint, Start

# These are the arguments of `Simplex.solve` for each hint: by_primal, is_cold, is_near_optimal.
HOW_TO_FINISH = {
    Hint.PRIMAL_FEASIBLE: (True, False, False),
    Hint.DUAL_FEASIBLE: (False, False, False),
    Hint.NEAR_OPTIMAL: (False, True, True),
}


def run_start_method(
    program: Program, plan: Plan, monitor: Monitor, choice: StartChoice, device: str
) -> Start | Estimate | Result | None:
    name, method, reason = choice
    monitor.log(f"Starting by {name}{'' if device == CPU else f' on {device}'}: {reason}.")
    found = method.run(program, plan.options, monitor, device)
    if isinstance(monitor, CheckpointMonitor) and monitor.callback_error is not None:
        raise monitor.callback_error  # The method took it for a failure of its own.
    if found is not None and found.basis is not None:
        check_basis(program, found.basis)  # Compiled code must never see one of another shape.
    if isinstance(found, Estimate):
        check_estimate(program, found)
        if not (np.isfinite(found.x).all() and np.isfinite(found.row_duals).all()):
            found = None
    if isinstance(found, Result):
        monitor.log(f"{name} ended {found.status}.")
    elif isinstance(found, Estimate):
        monitor.log(f"{name} found a point.")
    else:
        monitor.log(f"{name} found {'a' if found else 'no'} starting basis.")
    return found


def as_start(found: Start | Estimate | Result | None) -> Start | Estimate | None:
    """Return what the simplex can start from. Of a verdict, that is its basis."""
    if isinstance(found, Result):
        return None if found.basis is None else Start(found.basis, Hint.DUAL_FEASIBLE)
    return found


def load_start(simplex: Simplex, program: Program, plan: Plan, start: Start | Estimate) -> Hint:
    """Bring the simplex to the start's basis, by crossover if the start is a point."""
    if isinstance(start, Start):
        load_basis(simplex, start.basis, plan.estimates_weights)
        return start.hint
    if plan.tensors_on() is None:
        cross_over(simplex, program, start)
    else:  # Each push would wait for the device several times.
        options = replace(plan.options, arrays="auto", pricing_on="host", ratio_test_on="host")
        host_plan = replace(plan, options=options, device=CPU, stopwatch=None)
        on_host = build_simplex(program, host_plan, simplex.algebra.monitor)
        cross_over(on_host, program, start)
        load_basis(simplex, read_basis(on_host))
    if simplex.suits_primal():
        return Hint.PRIMAL_FEASIBLE
    if plan.estimates_weights:
        simplex.estimate_edge_weights()
    simplex.regain_feasibility(simplex.state.row_count)  # A basis that needs more is not near.
    return Hint.PRIMAL_FEASIBLE if simplex.suits_primal() else Hint.NEAR_OPTIMAL


def log_simplex(monitor: Monitor, plan: Plan, method: str) -> None:
    if monitor.verbose:
        steps = "host", "host"
        if plan.engine != "sparse":
            steps = plan.placement(f"{method}_pricing"), plan.placement(f"{method}_ratio_test")
        monitor.log(
            f"{method.capitalize()} simplex, {plan.engine} engine on {plan.device}: "
            f"{plan.reason}. Pricing on the {steps[0]}, ratio test on the {steps[1]}."
        )


def solve_root(simplex: Simplex, program: Program, plan: Plan, monitor: Monitor) -> tuple[int, str]:
    """Solve the first LP of a search. Return the `Outcome`, and the method that led to it.

    The search needs the simplex's own state, so only the basis of a method's verdict is of use,
    and a point is always crossed over.
    """
    how, method = (plan.method == "primal", True, False), plan.method
    plan = replace(plan, reason="one engine serves the whole search")
    hedge, device = Hedge.find(program, plan, monitor), plan.starts_on
    choice = None if plan.start is DENSE_START else plan.start
    if choice is None and hedge is not None:
        choice = hedge.favourite()
    while True:
        if choice and (start := as_start(run_start_method(program, plan, monitor, choice, device))):
            how = HOW_TO_FINISH[load_start(simplex, program, plan, start)]
            method = choice.reported_name or method
        log_simplex(monitor, plan, "primal" if how[0] else "dual")
        if hedge is None:
            return int(simplex.solve(*how)), method
        outcome = hedge.watch(simplex, partial(simplex.solve, *how))
        if (choice := hedge.successor) is None:
            return outcome, method
