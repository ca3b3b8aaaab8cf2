"""From a plan to a `Simplex`: its algebra and its steps."""

from __future__ import annotations

from contextlib import AbstractContextManager, nullcontext
from functools import partial

from lpbackend.algebra.base import Algebra
from lpbackend.algebra.dense_inverse import build as dense
from lpbackend.algebra.dense_inverse.block_algebra import BlockAlgebra
from lpbackend.algebra.sparse_lu.algebra import SparseAlgebra
from lpbackend.algebra.tableau import build as tableau
from lpbackend.core.monitor import Monitor
from lpbackend.core.program import Program
from lpbackend.core.solve_tolerances import Tolerances
from lpbackend.lp.plan import Plan, arrays_on, stored_matrix
from lpbackend.simplex.driver import Simplex
from lpbackend.simplex.host_steps import make_host_step
from lpbackend.simplex.state import State
from lpbackend.simplex.step import SimplexStep
from lpbackend.simplex.timing import TimedStep


def build_simplex(program: Program, plan: Plan, monitor: Monitor) -> Simplex:
    """Return the program's simplex, at the all-logical basis."""
    simplex = Simplex(build_algebra(program, plan, monitor), partial(make_step, plan))
    simplex.state.reseed(plan.options.seed)
    simplex.load_program(program)
    return simplex


def build_algebra(program: Program, plan: Plan, monitor: Monitor) -> Algebra:
    options = plan.options
    tolerances = Tolerances(options.feasibility_tolerance, options.optimality_tolerance)
    if plan.engine == "sparse":
        return SparseAlgebra(program.matrix.to_sparse(), options.scale, tolerances, monitor)
    matrix = stored_matrix(program.matrix, plan)
    arrays = arrays_on(plan.tensors_on())
    algebra: BlockAlgebra
    if plan.engine == "tableau":
        algebra = tableau.tableau_algebra(matrix, options, arrays, tolerances, monitor)
    else:
        algebra = dense.dense_algebra(matrix, options.scale, arrays, tolerances, monitor)
    if plan.stopwatch is not None and algebra.transfer is not None:
        from lpbackend.gpu.timed_transfer import TimedTransfer

        algebra.transfer = TimedTransfer(algebra, plan.stopwatch)
    return algebra


def make_step(plan: Plan, state: State, role: str, rule: str | None = None) -> SimplexStep:
    """Return the pricing or the ratio test, such as "dual_pricing", where the plan puts it."""
    kind = role.partition("_")[2]
    name = rule or getattr(plan.options, kind)
    if plan.tensors_on() is None:
        step = make_host_step(state, role, name)
    else:
        step = _step_on_tensors(plan, state, role, name)
    return step if plan.stopwatch is None else TimedStep(step, plan.stopwatch, kind)


def _step_on_tensors(plan: Plan, state: State, role: str, name: str) -> SimplexStep:
    from lpbackend.gpu.adapter import LatePricing
    from lpbackend.gpu.steps import make_device_step

    if plan.placement(role) == "device" and plan.row_count > 0:
        return make_device_step(state, role, name)
    on_host = make_host_step(state, role, name)
    method, kind = role.split("_", 1)
    is_late = kind == "pricing" and plan.placement(f"{method}_ratio_test") == "device"
    return LatePricing(on_host) if is_late else on_host


def limit_threads(plan: Plan) -> AbstractContextManager[object]:
    """Hold BLAS and torch to the `threads` option."""
    if plan.options.threads is None or plan.engine == "sparse":
        return nullcontext()
    if plan.tensors_on() is not None:
        import torch  # noqa: F401 (only a pool that is loaded can be limited)
    from threadpoolctl import threadpool_limits

    limits: AbstractContextManager[object] = threadpool_limits(plan.options.threads)
    return limits
