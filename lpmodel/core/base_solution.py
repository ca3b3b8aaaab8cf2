"""What was solved and its result, in the user's own rows, columns and sense.

Reports, proofs and files work on this record. `Solution` adds the methods that call them.
"""

from __future__ import annotations

from typing import Any

from lpbackend.core.errors import NoSolutionError
from lpbackend.core.result import Basis, Result, Stats, Status
from lpbackend.core.types import Reals
from lpmodel.core.snapshot import Noun, Snapshot

NEXT_STEP = {
    Status.INFEASIBLE: "model.conflict() names constraints that cannot hold together.",
    Status.UNBOUNDED: "solution.ray is a direction that improves for ever: look for a missing "
    "bound, since variables are free unless given one.",
    Status.ITERATION_LIMIT: "Raise iteration_limit and solve again.",
    Status.TIME_LIMIT: "Raise time_limit and solve again.",
    Status.NODE_LIMIT: "Raise node_limit and solve again.",
    Status.SOLUTION_LIMIT: "Raise solution_limit and solve again.",
    Status.INTERRUPTED: "Solve again and let it finish.",
    Status.NUMERICAL_ERROR: "Choose units that bring the coefficients nearer to 1.",
}


class BaseSolution:
    """A snapshot of a problem, and the backend's result for it. Neither ever changes."""

    __slots__ = ("_arrays", "_relaxed", "_result", "_snapshot")

    def __init__(self, snapshot: Snapshot, result: Result, relaxed: bool = False) -> None:
        self._snapshot = snapshot
        self._result = result
        self._relaxed = relaxed
        self._arrays: dict[str, Reals] = {}  # Each is made once, for s.x[j] in a loop.

    @property
    def status(self) -> Status:
        """How the solve ended. It compares equal to strings such as "optimal"."""
        return self._result.status

    @property
    def objective(self) -> float:
        """The objective at `x`, with its constant term."""
        objective = self._result.objective
        if objective is None or self._result.status == Status.UNBOUNDED:
            raise missing(self, "objective value")
        return float(self._snapshot.program.sense * objective) + 0.0

    @property
    def x(self) -> Reals:
        """The best feasible point found, by column; when unbounded, the start of `ray`."""
        if self._result.x is None:
            raise missing(self, "feasible point")
        return self._array("x", self._result.x, 1.0)

    @property
    def row_duals(self) -> Reals:
        """For each row, the change of the objective per unit of its active bound."""
        return self._array("row_duals", self._prices("constraint"), self._snapshot.program.sense)

    @property
    def reduced_costs(self) -> Reals:
        """For each column, the change of the objective per unit of its active bound."""
        return self._array("reduced_costs", self._prices("variable"), self._snapshot.program.sense)

    @property
    def farkas(self) -> Reals | None:
        """Row multipliers y that prove an LP infeasible, or None.

        The largest `(Aᵀy)·x` within the column bounds is below the smallest `y·r` within the
        row bounds. Crossed bounds need no such proof.
        """
        return None if self._result.farkas is None else _read_only(self._result.farkas)

    @property
    def ray(self) -> Reals | None:
        """When unbounded, a direction from `x` that stays feasible and improves; else None."""
        return None if self._result.ray is None else _read_only(self._result.ray)

    @property
    def iterations(self) -> int:
        """The number of pivots made."""
        return self._result.iterations

    @property
    def basis(self) -> Basis | None:
        """The final basis, which `basis=` accepts; None if the solve left none."""
        basis = self._result.basis
        return None if basis is None else Basis(_read_only(basis.columns), _read_only(basis.rows))

    @property
    def bound(self) -> float | None:
        """For an integer problem, a value that no feasible point can beat."""
        bound = self._result.bound
        return None if bound is None else float(self._snapshot.program.sense * bound) + 0.0

    @property
    def gap(self) -> float | None:
        """For an integer problem, the relative distance from `objective` to `bound`."""
        return self._result.gap

    @property
    def nodes(self) -> int | None:
        """For an integer problem, the number of branch-and-bound nodes solved."""
        return self._result.nodes

    @property
    def stats(self) -> Stats:
        """The choices for the main solve, its `recoveries` and `proof`, and the seconds by step."""
        return self._result.stats

    def _array(self, name: str, values: Reals, sign: float) -> Reals:
        if name not in self._arrays:
            array = values + 0.0 if sign > 0 else 0.0 - values  # Neither leaves a negative zero.
            array.setflags(write=False)
            self._arrays[name] = array
        return self._arrays[name]

    def _prices(self, noun: Noun) -> Reals:
        if is_integer_solve(self) and self._result.x is not None:
            raise NoSolutionError(
                f"An integer solve has no duals or reduced costs (its status is {self.status}). "
                "Solve with relax=True, after fixing the integer variables if you want the "
                "prices at this point."
            )
        prices = self._result.reduced_costs if noun == "variable" else self._result.row_duals
        if prices is None or self._result.x is None or self.status == Status.UNBOUNDED:
            raise missing(self, "dual value")
        return prices


def snapshot_of(solution: BaseSolution) -> Snapshot:
    return solution._snapshot


def result_of(solution: BaseSolution) -> Result:
    """Return the backend's result, which is that of the problem as a minimum."""
    return solution._result


def is_integer_solve(solution: BaseSolution) -> bool:
    """Say whether integrality was enforced, in which case there are no duals."""
    if solution._result.whole is not None:  # Special constraints may have brought binaries.
        return solution._result.nodes is not None
    return solution._snapshot.program.integer is not None and not solution._relaxed


def has_point(solution: BaseSolution) -> bool:
    """Say whether there are values to read. The start of an unbounded ray does not count."""
    return solution._result.x is not None and solution._result.status != Status.UNBOUNDED


def missing(solution: BaseSolution, what: str) -> NoSolutionError:
    """Return the error for something that the solve did not produce, with what to do next."""
    advice = NEXT_STEP.get(solution.status, "")
    return NoSolutionError(f"There is no {what}: the status is {solution.status}. {advice}".strip())


def _read_only(array: Any) -> Any:
    view = array.view()
    view.setflags(write=False)
    return view
