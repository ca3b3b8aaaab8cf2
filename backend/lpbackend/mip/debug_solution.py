"""The debug solution: a known optimum against which every step of branch-and-cut is checked.

A valid reduction, cut, bound change or pruning keeps every optimum, with two exceptions. The
cutoff may remove it once a point as good is known, so the checks then end. A dual reduction keeps
only some optimum, so those rules run only if the optimum is declared unique. SCIP and HiGHS have
the same aid.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lpbackend.core.matrix import SparseMatrix
from lpbackend.core.program import Program
from lpbackend.core.tolerances import DEBUG_ROUND_OFF, DEBUG_TOLERANCE, POINT_OBJECTIVE_ERROR
from lpbackend.core.types import Reals
from lpbackend.mip.indexing import column_of, is_upper_bound
from lpbackend.presolve import Presolved, PresolveStatus, all_rules
from lpbackend.presolve.rules.parallel import merged_columns
from lpbackend.presolve.working_problem import WorkingProblem

_known: ContextVar[tuple[Reals, bool] | None] = ContextVar("debug_solution", default=None)


class OptimumCutOffError(AssertionError):
    """A step of the solver removed the debug solution. `step` names it."""

    def __init__(self, step: str, detail: str) -> None:
        super().__init__(f"The debug solution was cut off by {step}: {detail}.")
        self.step = step


@contextmanager
def debug_solution(x: ArrayLike, is_unique: bool = False) -> Iterator[None]:
    """Check the integer solves of this thread against x, an optimum with a value for each column.

    Pass `is_unique` if there is no other optimum: the dual reductions then run, and are checked.
    """
    token = _known.set((np.array(x, dtype=np.float64), is_unique))
    try:
        yield
    finally:
        _known.reset(token)


def current_debug_solution(
    program: Program, is_matched: Callable[[float], bool]
) -> DebugSolution | None:
    """Return the debug solution in force, if any, as a point of the original program."""
    if (known := _known.get()) is None:
        return None
    x, is_unique = known
    if x.shape != program.cost.shape:
        raise ValueError(
            f"The debug solution has shape {x.shape}, but there are {len(program.cost)} columns."
        )
    objective = math.fsum([*(program.cost * x), program.offset])
    debug = DebugSolution(x, _integer_mask(program), objective, is_unique, is_matched)
    if (violation := debug.violation(program)) is not None:
        raise ValueError(f"The debug solution is not feasible: {violation}.")
    return debug


@dataclass(frozen=True)
class DebugSolution:
    """The optimum in the columns of one program. Each check takes the name of the step just made.

    `is_matched(objective)` says whether the incumbent is within the gap of that objective.
    """

    x: Reals
    is_integer: Any
    objective: float
    is_unique: bool
    is_matched: Callable[[float], bool]

    @property
    def presolve_rules(self) -> list[str]:
        """The names of the rules that must keep this optimum."""
        return [
            name
            for name, rule in all_rules().items()
            if self.is_unique or not rule.is_dual or rule.keeps_all_optima
        ]

    def fail(self, step: str, detail: str | None) -> None:
        """Raise if there is a violation to report, unless the optimum is no longer needed."""
        if detail is not None and not self.is_matched(self.objective):
            raise OptimumCutOffError(step, detail)

    def lies_in(self, domain: Any) -> bool:
        """Say whether a node holds the optimum. Ask before a step that is valid only locally."""
        return not domain.is_empty and self._bound_violation(domain.lower, domain.upper) is None

    def satisfies(self, bounds: Any, values: Any) -> bool:
        """Say whether bounds on integers hold: each has a `bound_index` and a value."""
        bounds, values = np.asarray(bounds), np.asarray(values)
        excess = self.x[column_of(bounds)] - values
        return bool(np.all(np.where(is_upper_bound(bounds), excess, -excess) <= 0.25))

    def check_domain(self, domain: Any, step: str) -> None:
        self.fail(step, self._bound_violation(domain.lower, domain.upper))
        self.fail(step, "the domain is empty" if domain.is_empty else None)

    def check_bound(self, bound: float, step: str) -> None:
        """Check a lower bound on the objective of a node that holds the optimum."""
        if bound > self.objective + self._objective_tolerance():
            self.fail(step, f"its objective is {self.objective!r}, but the bound is {bound!r}")

    def check_cutoff(self, cutoff: float) -> None:
        if cutoff < self.objective - self._objective_tolerance():
            self.fail("the cutoff", f"its objective is {self.objective!r}, above {cutoff!r}")

    def check_cuts(self, rows: SparseMatrix, limits: Reals, step: str) -> None:
        """Check globally valid inequalities rows · x <= limits."""
        self.fail(step, self._row_violation(rows, np.full(len(limits), -np.inf), limits))

    def check_program(self, program: Program, step: str) -> None:
        self.fail(step, self.violation(program))
        self.check_bound(math.fsum([*(program.cost * self.x), program.offset]), step)

    def violation(self, program: Program) -> str | None:
        """Describe a constraint of the program that the optimum breaks, if there is one."""
        fractionality = np.abs(self.x - np.rint(self.x))
        is_fractional = _integer_mask(program) & (fractionality > DEBUG_TOLERANCE)
        if is_fractional.any():
            j = int(is_fractional.argmax())
            return f"integer column {j} is {float(self.x[j])!r}"
        rows = program.matrix.to_sparse().transposed()
        broken_bound = self._bound_violation(program.lower, program.upper)
        return broken_bound or self._row_violation(rows, program.row_lower, program.row_upper)

    def _objective_tolerance(self) -> float:
        return DEBUG_TOLERANCE + POINT_OBJECTIVE_ERROR * abs(self.objective)

    def _bound_violation(self, lower: Any, upper: Any) -> str | None:
        allowed = DEBUG_TOLERANCE * (1.0 + np.where(self.is_integer, 0.0, np.abs(self.x)))
        return _first_outside("column", self.x, np.asarray(lower), np.asarray(upper), allowed)

    def _row_violation(self, rows: SparseMatrix, lower: Reals, upper: Reals) -> str | None:
        start, count = np.asarray(rows.start), rows.nonzero_count
        columns = np.asarray(rows.index)[:count]
        terms = np.asarray(rows.value)[:count] * self.x[columns]
        shares = np.where(self.is_integer[columns], DEBUG_ROUND_OFF, DEBUG_TOLERANCE)
        errors = np.abs(terms) * shares
        spans = [slice(start[i], start[i + 1]) for i in range(len(lower))]
        activity = np.array([math.fsum(terms[span]) for span in spans])
        allowed = DEBUG_TOLERANCE + np.array([errors[span].sum() for span in spans])
        return _first_outside("row", activity, lower, upper, allowed)


class PresolveCheck:
    """Observes presolve, and carries the debug solution along. It costs a pass for each change."""

    def __init__(self, debug: DebugSolution, program: Program) -> None:
        self.debug = debug
        self.program = program
        self.x = debug.x

    def __call__(self, problem: WorkingProblem, rule: str) -> None:
        step = f"presolve rule {rule}"
        if problem.status == PresolveStatus.INFEASIBLE:
            self.debug.fail(step, "the problem was found infeasible")
        if problem.status == PresolveStatus.NOTHING:
            self.x = self.debug.x.copy()
            for j, k, ratio, _, _ in merged_columns(problem):
                self.x[j] += ratio * self.x[k]
            presolved = Presolved(self.program, problem)
            self.mapped(presolved).check_program(presolved.program, step)

    def mapped(self, presolved: Presolved) -> DebugSolution:
        """Return the debug solution in the columns that remain."""
        columns = presolved.columns
        return replace(self.debug, x=self.x[columns], is_integer=self.debug.is_integer[columns])


def _integer_mask(program: Program) -> Any:
    return np.zeros(len(program.cost), dtype=bool) if program.integer is None else program.integer


def _first_outside(kind: str, value: Any, lower: Any, upper: Any, allowed: Any) -> str | None:
    is_outside = (lower - value > allowed) | (value - upper > allowed)
    if not is_outside.any():
        return None
    k = int(is_outside.argmax())
    return f"{kind} {k} is {float(value[k])!r}, outside [{float(lower[k])!r}, {float(upper[k])!r}]"
