"""The answer to a solve, in the user's own rows, columns and sense."""

from __future__ import annotations

from collections.abc import Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any

from lpbackend.core.errors import NoSolutionError
from lpbackend.core.result import Basis, Result, Stats, Status
from lpmodel.core.snapshot import Noun, Snapshot, pick

if TYPE_CHECKING:
    from lpbackend.core.types import Reals
    from lpmodel.core.named import NamedProblem
    from lpmodel.exact.solution import ExactSolution
    from lpmodel.explain import Range, Report

NEXT_STEP = {
    Status.INFEASIBLE: "model.conflict() names constraints that cannot hold together.",
    Status.UNBOUNDED: "solution.ray is a direction that improves for ever: look for a missing "
    "bound, since variables are free unless given one.",
    Status.ITERATION_LIMIT: "Raise iteration_limit and solve again.",
    Status.TIME_LIMIT: "Raise time_limit and solve again.",
    Status.NODE_LIMIT: "Raise node_limit and solve again.",
    Status.INTERRUPTED: "Solve again and let it finish.",
    Status.NUMERICAL_ERROR: "Choose units that bring the coefficients nearer to 1.",
}


class Solution:
    """The outcome of `Model.optimize` or `solve`: a snapshot that later edits never change.

    `status` always works. A value that the solve did not produce raises `NoSolutionError`.
    The arrays are read-only.
    """

    __slots__ = ("_arrays", "_relaxed", "_result", "_snapshot")

    def __init__(self, snapshot: Snapshot, result: Result, relaxed: bool = False) -> None:
        self._snapshot = snapshot
        self._result = result
        self._relaxed = relaxed
        self._arrays: dict[str, Reals] = {}  # made once, so that s.x[j] in a loop costs little

    def __reduce__(self) -> tuple[Any, ...]:
        return Solution, (self._snapshot, self._result, self._relaxed)

    @property
    def status(self) -> Status:
        """How the solve ended. It compares equal to strings such as "optimal"."""
        return self._result.status

    @property
    def objective(self) -> float:
        """The objective at `x`, with its constant term."""
        objective = self._result.objective
        if objective is None or self._result.status == Status.UNBOUNDED:
            raise self._missing("objective value")
        return float(self._snapshot.program.sense * objective) + 0.0

    @property
    def x(self) -> Reals:
        """The best feasible point found, by column; when unbounded, the start of `ray`."""
        if self._result.x is None:
            raise self._missing("feasible point")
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
        return None if self._result.bound is None else float(self._in_own_sense(self._result.bound))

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

    def value(self, item: Any, *, as_pandas: bool = False) -> Any:
        """Return the value of a variable or expression, or the activity of a constraint.

        An array or a list gives a NumPy array of its shape, and a dict gives a dict. With
        `as_pandas`, an array gives a Series, or a DataFrame if it has two axes. A name stands for
        the variable or the array that has it, and so does a symbol in a SymPy expression.
        """
        if self._result.x is None or self._result.status == Status.UNBOUNDED:
            raise self._missing("value to read")
        if type(item).__module__.startswith("sympy."):
            from lpmodel.exact.symbolic import substituted

            return float(substituted(item, self.value))
        if isinstance(item, Mapping):
            return _labelled({key: self.value(part) for key, part in item.items()}, item, as_pandas)
        return _labelled(self._snapshot.evaluate(item, self._result.x) + 0.0, item, as_pandas)

    def dual(self, constraint: Any, *, as_pandas: bool = False) -> Any:
        """Return the change of the objective per unit of a constraint's right-hand side.

        Arrays, lists, dicts and `as_pandas` work as in `value`.
        """
        return _labelled(self._price_of(constraint, "constraint"), constraint, as_pandas)

    def reduced_cost(self, variable: Any, *, as_pandas: bool = False) -> Any:
        """Return the change of the objective per unit of a variable's active bound.

        Arrays, lists, dicts and `as_pandas` work as in `value`.
        """
        return _labelled(self._price_of(variable, "variable"), variable, as_pandas)

    def cost_range(self, variable: Any) -> Range:
        """Return `(low, high)`: the costs of a variable for which the basis stays optimal.

        An array or a list gives two arrays of its shape, and a dict two dicts.
        """
        from lpmodel.explain.ranges import cost_range

        return cost_range(self, variable)

    def rhs_range(self, constraint: Any) -> Range:
        """Return `(low, high)`: the values of the active bound that keep the basis optimal.

        The two bounds of an equation move together. For a row with slack, the nearer bound is
        meant. Arrays, lists and dicts work as in `cost_range`.
        """
        from lpmodel.explain.ranges import rhs_range

        return rhs_range(self, constraint)

    def report(self) -> Report:
        """Return the sensitivity table, which prints as text and shows as HTML in a notebook.

        Without an optimum it shows what there is: the best point, the ray or the Farkas proof.
        """
        from lpmodel.explain.reports import Report

        return Report(self)

    def alternatives(self, limit: int = 10) -> list[Solution]:
        """Return up to `limit` other optimal vertices, each proved optimal like this one."""
        from lpmodel.explain.optima import alternatives

        return alternatives(self, limit)

    def exact(self, **options: Any) -> ExactSolution:
        """Return the optimum in SymPy rationals, proved in exact arithmetic.

        A float means its shortest decimal: 0.1 is 1/10. If the basis is not quite optimal, the
        pivots go on in fractions. The one option is `time_limit`.

        Raises:
            NoSolutionError: After an integer solve, or if in exact arithmetic there is no optimum.
        """
        from lpmodel.exact.solution import prove

        return prove(self, **options)

    def write(self, path: str | PathLike[str]) -> None:
        """Save the solution as JSON or CSV, by the extension of `path`."""
        from lpmodel.files import write_solution

        write_solution(self, path)

    def __repr__(self) -> str:
        from lpmodel.display.solutions import headline

        return f"<Solution: {headline(self)}>"

    def __str__(self) -> str:
        from lpmodel.display.solutions import as_text

        return as_text(self)

    def _repr_html_(self) -> str:
        from lpmodel.display.solutions import as_html

        return as_html(self)

    @property
    def _named(self) -> NamedProblem:
        return self._snapshot.named

    @property
    def _is_integer(self) -> bool:
        """Whether integrality was enforced, in which case there are no duals."""
        return self._snapshot.program.integer is not None and not self._relaxed

    def _with_result(self, result: Result) -> Solution:
        return Solution(self._snapshot, result, self._relaxed)

    def _column_positions(self, variables: Any) -> Any:
        return self._snapshot.positions(variables, "variable")

    def _row_positions(self, constraints: Any) -> Any:
        return self._snapshot.positions(constraints, "constraint")

    def _array(self, name: str, values: Reals, sign: float) -> Reals:
        if name not in self._arrays:
            array = values + 0.0 if sign > 0 else 0.0 - values  # neither leaves a negative zero
            array.setflags(write=False)
            self._arrays[name] = array
        return self._arrays[name]

    def _prices(self, noun: Noun) -> Reals:
        if self._is_integer and self._result.x is not None:
            raise NoSolutionError(
                f"An integer solve has no duals or reduced costs (its status is {self.status}). "
                "Solve with relax=True, after fixing the integer variables if you want the "
                "prices at this point."
            )
        prices = self._result.reduced_costs if noun == "variable" else self._result.row_duals
        if prices is None or self._result.x is None or self.status == Status.UNBOUNDED:
            raise self._missing("dual value")
        return prices

    def _price_of(self, item: Any, noun: Noun) -> Any:
        prices = self._prices(noun)
        if isinstance(item, Mapping):
            return {key: self._price_of(part, noun) for key, part in item.items()}
        return self._in_own_sense(pick(prices, self._snapshot.positions(item, noun)))

    def _in_own_sense(self, minimised: Any) -> Any:
        return self._snapshot.program.sense * minimised + 0.0

    def _missing(self, what: str) -> NoSolutionError:
        advice = NEXT_STEP.get(self.status, "")
        return NoSolutionError(f"There is no {what}: the status is {self.status}. {advice}".strip())


def _read_only(array: Any) -> Any:
    view = array.view()
    view.setflags(write=False)
    return view


def _labelled(values: Any, item: Any, as_pandas: bool) -> Any:
    if not as_pandas:
        return values
    from lpmodel.modelling.arrays.frames import to_pandas

    return to_pandas(values, item)
