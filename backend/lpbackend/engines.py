"""From the options and the shape of a problem to a plan, and from the plan to a `Simplex`."""

from __future__ import annotations

from dataclasses import dataclass

from lpbackend.algebra.base import Algebra
from lpbackend.algebra.sparse.algebra import SparseAlgebra
from lpbackend.monitor import Monitor
from lpbackend.options import Options
from lpbackend.program import Program
from lpbackend.simplex.engine import Simplex
from lpbackend.simplex.host_steps import make_host_step
from lpbackend.simplex.state import State
from lpbackend.simplex.step import Step
from lpbackend.tolerances import Tolerances


@dataclass(slots=True)
class Plan:
    """The choices for one solve. `method` is that of a cold start."""

    options: Options
    engine: str
    device: str
    method: str
    reason: str

    def placement(self, role: str) -> str:
        """Return where a step such as "dual_pricing" runs."""
        return "host"

    def make_step(self, state: State, role: str, rule: str | None = None) -> Step:
        if rule is None and role.endswith("pricing"):
            rule = self.options.pricing.replace("auto", "steepest_edge")
        return make_host_step(
            state, role, rule or self.options.ratio_test.replace("auto", "harris")
        )


def make_plan(program: Program, options: Options) -> Plan:
    method = options.method.replace("auto", "dual")
    return Plan(options, "sparse", "cpu", method, "the matrix is sparse")


def build_algebra(program: Program, plan: Plan, monitor: Monitor) -> Algebra:
    options = plan.options
    tolerances = Tolerances(options.feasibility_tolerance, options.optimality_tolerance)
    return SparseAlgebra(program.matrix.to_sparse(), options.scale, tolerances, monitor)


def build_simplex(program: Program, plan: Plan, monitor: Monitor) -> Simplex:
    """Return the program's simplex, at the all-logical basis."""
    simplex = Simplex(build_algebra(program, plan, monitor), plan.make_step)
    simplex.load_program(program)
    return simplex
