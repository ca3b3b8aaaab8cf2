"""The optimum of an LP in rational numbers, with a proof that no rounding has touched."""

# SymPy has few annotations.
# mypy: disable-error-code="no-untyped-call, no-any-return"

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
import sympy
from numpy.typing import NDArray

from lpbackend.core.errors import ModelError, NoSolutionError
from lpbackend.core.options import parse_options, suggest_option
from lpbackend.core.result import Status
from lpbackend.exact import certificate, proof
from lpbackend.exact.deadline import Deadline
from lpbackend.exact.program import RationalProgram
from lpmodel.core.base_solution import (
    BaseSolution,
    is_integer_solve,
    missing,
    result_of,
    snapshot_of,
)
from lpmodel.core.problem import require_only_rows
from lpmodel.core.snapshot import Snapshot
from lpmodel.exact.rational_data import number_text, rational_program, sense_of
from lpmodel.exact.symbolic import substituted
from lpmodel.modelling import Constraint, ConstraintArray

ROUNDED_DATA = (
    "If a float such as 0.3333333333333333 stands for a fraction, use fractions.Fraction."
)
NO_PROOF = {
    Status.INFEASIBLE: "In exact arithmetic the problem is infeasible: floating point met the "
    f"constraints only within its tolerance. {ROUNDED_DATA}",
    Status.UNBOUNDED: "In exact arithmetic the problem is unbounded: the objective improves for "
    f"ever, at a rate that floating point took for zero. {ROUNDED_DATA}",
    Status.TIME_LIMIT: "The exact solve reached its time_limit before it had a proof.",
    Status.NUMERICAL_ERROR: "The exact answer failed its own check. Please report this as a bug.",
}


class ExactSolution:
    """An optimum proved in rational arithmetic. Every number is a SymPy `Rational`.

    Arrays are read-only NumPy arrays of objects, with the order and the signs of `Solution`'s.

    Attributes:
        status: Always `optimal`.
        objective: The optimal value, with the constant term.
        iterations: The pivots that were needed beyond the floating-point basis.
    """

    def __init__(self, snapshot: Snapshot, program: RationalProgram, found: proof.Proof) -> None:
        self._snapshot = snapshot
        self._program = program
        self._proof = found
        self._sense = sense_of(snapshot.named)
        self.status = found.status
        self.iterations = found.pivots
        minimum = certificate.inner_product(program.cost, found.x) + program.offset
        self.objective: sympy.Rational = _to_sympy(self._sense * minimum)

    @cached_property
    def x(self) -> NDArray[np.object_]:
        """The optimal vertex, by column."""
        return _array(self._proof.x)

    @cached_property
    def row_duals(self) -> NDArray[np.object_]:
        """For each row, the change of the objective per unit of its active bound."""
        return _array([self._sense * dual for dual in self._proof.row_duals])

    @cached_property
    def reduced_costs(self) -> NDArray[np.object_]:
        """For each column, the change of the objective per unit of its active bound."""
        costs = certificate.reduced_costs(self._program, self._program.cost, self._proof.row_duals)
        return _array([self._sense * cost for cost in costs])

    def value(self, item: Any) -> Any:
        """Return the value of a variable, an expression or a constraint's left-hand side.

        Arrays, lists and dicts work as in `Solution.value`. In a SymPy expression, each symbol
        stands for the variable of its name.
        """
        if isinstance(item, Mapping):
            return {key: self.value(part) for key, part in item.items()}
        if isinstance(item, sympy.Basic):
            return substituted(item, self.value)
        if isinstance(item, Constraint | ConstraintArray):
            return self._snapshot.entries(self._activities, item, "constraint")
        values = self._snapshot.evaluate(item, np.array(self._proof.x, dtype=object))
        return np.frompyfunc(_to_sympy, 1, 1)(values)

    def dual(self, constraint: Any) -> Any:
        """Return the dual value of a constraint, or those of an array, list or dict of them."""
        return self._snapshot.entries(self.row_duals, constraint, "constraint")

    def reduced_cost(self, variable: Any) -> Any:
        """Return the reduced cost of a variable, or those of an array, list or dict of them."""
        return self._snapshot.entries(self.reduced_costs, variable, "variable")

    @cached_property
    def _activities(self) -> NDArray[np.object_]:
        return _array(certificate.activities(self._program, self._proof.x))

    def __repr__(self) -> str:
        objective = Fraction(self.objective.p, self.objective.q)
        return f"<ExactSolution: optimal, objective {number_text(objective)}>"


def prove(solution: BaseSolution, **options: Any) -> ExactSolution:
    """Prove the optimum from the solution's basis, pivoting on in fractions if need be."""
    if unknown := options.keys() - {"time_limit"}:
        advice = suggest_option(min(unknown), ["time_limit"])
        raise ModelError(f"Unknown option {min(unknown)!r} for exact.{advice}")
    deadline = Deadline(parse_options(options).time_limit)
    require_only_rows(snapshot_of(solution).program, "exact()")
    if snapshot_of(solution).is_lazy:
        raise NoSolutionError(
            "exact() needs all the constraints, and this solve had lazy ones. "
            "Add them to the model, and solve without lazy."
        )
    if is_integer_solve(solution):
        raise NoSolutionError(
            "exact() proves the optimum of an LP, and this solve had integer variables. Solve with "
            "relax=True, after fixing the integer variables if you want this point in fractions."
        )
    if solution.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        raise missing(solution, "optimum to prove")
    program = rational_program(snapshot_of(solution).named)
    found = proof.prove(program, result_of(solution).basis, deadline)
    if found.status == Status.OPTIMAL:
        return ExactSolution(snapshot_of(solution), program, found)
    if solution.status != Status.OPTIMAL and found.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        raise NoSolutionError(f"In exact arithmetic the problem is {found.status}.")
    raise NoSolutionError(NO_PROOF[found.status])


def _to_sympy(number: Fraction) -> sympy.Rational:
    return sympy.Rational(number.numerator, number.denominator)


def _array(numbers: Sequence[Fraction]) -> NDArray[np.object_]:
    array = np.fromiter(map(_to_sympy, numbers), dtype=object, count=len(numbers))
    array.setflags(write=False)
    return array
