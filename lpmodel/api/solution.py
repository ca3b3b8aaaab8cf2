"""`Solution`: the facade that reads a result by variable, and leads to its explanations."""

from __future__ import annotations

from collections.abc import Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any

from lpbackend.core.errors import NoSolutionError
from lpmodel.core.base_solution import BaseSolution, has_point, missing
from lpmodel.core.round_off import slacks
from lpmodel.display.solutions import as_html, as_text, headline

if TYPE_CHECKING:
    from lpmodel.exact.solution import ExactSolution
    from lpmodel.explain import Range, Report


class Solution(BaseSolution):
    """The outcome of `Model.optimize` or `solve`: a snapshot that later edits never change.

    `status` always works. A value that the solve did not produce raises `NoSolutionError`.
    The arrays are read-only.
    """

    __slots__ = ()

    def __reduce__(self) -> tuple[Any, ...]:
        return Solution, (self._snapshot, self._result, self._relaxed)

    def value(self, item: Any, *, as_pandas: bool = False) -> Any:
        """Return the value of a variable or expression, or the activity of a constraint.

        An array or a list gives a NumPy array of its shape, and a dict gives a dict. With
        `as_pandas`, an array gives a Series, or a DataFrame if it has two axes. A name stands for
        the variable or the array that has it, and so does a symbol in a SymPy expression.
        """
        if not has_point(self):
            raise missing(self, "value to read")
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
        duals = self._snapshot.entries(self.row_duals, constraint, "constraint")
        return _labelled(duals, constraint, as_pandas)

    def reduced_cost(self, variable: Any, *, as_pandas: bool = False) -> Any:
        """Return the change of the objective per unit of a variable's active bound.

        Arrays, lists, dicts and `as_pandas` work as in `value`.
        """
        costs = self._snapshot.entries(self.reduced_costs, variable, "variable")
        return _labelled(costs, variable, as_pandas)

    def slack(self, constraint: Any, *, as_pandas: bool = False) -> Any:
        """Return the distance from a constraint's activity to its nearer bound: 0 if it binds.

        Arrays, lists, dicts and `as_pandas` work as in `value`.
        """
        if not has_point(self):
            raise missing(self, "slack to read")
        if "slacks" not in self._arrays:
            self._arrays["slacks"] = slacks(self._snapshot.program, self.x)
        found = self._snapshot.entries(self._arrays["slacks"], constraint, "constraint")
        return _labelled(found, constraint, as_pandas)

    def farkas_value(self, constraint: Any, *, as_pandas: bool = False) -> Any:
        """Return a constraint's multiplier in `farkas`, the proof that an LP is infeasible.

        Arrays, lists, dicts and `as_pandas` work as in `value`.
        """
        if (farkas := self.farkas) is None:
            raise NoSolutionError(
                f"There is no Farkas vector: the status is {self.status}. Only an LP whose rows "
                "cannot hold has one. For other infeasible models, see model.conflict()."
            )
        found = self._snapshot.entries(farkas, constraint, "constraint")
        return _labelled(found, constraint, as_pandas)

    def ray_value(self, item: Any, *, as_pandas: bool = False) -> Any:
        """Return the change of a variable, an expression or an activity per step along `ray`.

        Arrays, lists, dicts and `as_pandas` work as in `value`.
        """
        if (ray := self._result.ray) is None:
            raise NoSolutionError(f"There is no ray: the status is {self.status}.")
        if isinstance(item, Mapping):
            return _labelled({k: self.ray_value(part) for k, part in item.items()}, item, as_pandas)
        change = self._snapshot.evaluate(item, ray, with_constant=False)
        return _labelled(change + 0.0, item, as_pandas)

    def cost_range(self, variable: Any) -> Range:
        """Return `(low, high)`: the costs of a variable for which the basis stays optimal.

        An array or a list gives two arrays of its shape, and a dict two dicts.
        """
        from lpmodel.explain.ranges import ranges_of

        return ranges_of(self, variable, "variable")

    def rhs_range(self, constraint: Any) -> Range:
        """Return `(low, high)`: the values of the active bound that keep the basis optimal.

        The two bounds of an equation move together. For a row with slack, the nearer bound is
        meant. Arrays, lists and dicts work as in `cost_range`.
        """
        from lpmodel.explain.ranges import ranges_of

        return ranges_of(self, constraint, "constraint")

    def report(self) -> Report:
        """Return the sensitivity table, which prints as text and shows as HTML in a notebook.

        Without an optimum it shows what there is: the best point, the ray or the Farkas proof.
        """
        from lpmodel.explain.reports import Report

        return Report(self)

    def alternatives(
        self, limit: int = 10, gap: float | None = None, **options: Any
    ) -> list[Solution]:
        """Return up to `limit` other solutions: optimal vertices, or the next best integer points.

        Args:
            limit: The most to return. Integer points differ in some integer variable, and come
                best first.
            gap: If given, none is worse than this solution by more than `gap * abs(objective)`.
            options: For the search of an integer model: `time_limit`, `node_limit`, `workers`,
                `threads`, `seed`, `verbose` and `callback`.
        """
        from lpmodel.api.alternatives import other_results

        results = other_results(self, limit, gap, options, Solution)
        return [Solution(self._snapshot, result, self._relaxed) for result in results]

    def exact(self, **options: Any) -> ExactSolution:
        """Return the optimum in SymPy rationals, proved in exact arithmetic.

        A float means its shortest decimal: 0.1 is 1/10. If the basis is not quite optimal, the
        pivots go on in fractions. The one option is `time_limit`.

        Raises:
            NoSolutionError: After an integer solve, or if in exact arithmetic there is no optimum.
        """
        from lpmodel.exact.solution import prove
        from lpmodel.explain.lexicographic import Stage

        if isinstance(self._snapshot, Stage):
            raise NoSolutionError(
                "A lexicographic solve holds its objectives at rounded values, so it has no exact "
                "optimum. Solve each in turn, and add a constraint at its exact optimum."
            )
        return prove(self, **options)

    def write(self, path: str | PathLike[str]) -> None:
        """Save the solution as JSON or CSV, by the extension of `path`."""
        from lpmodel.files import write_solution

        write_solution(self, path)

    def __repr__(self) -> str:
        return f"<Solution: {headline(self)}>"

    def __str__(self) -> str:
        return as_text(self)

    def _repr_html_(self) -> str:
        return as_html(self)


def _labelled(values: Any, item: Any, as_pandas: bool) -> Any:
    if not as_pandas:
        return values
    from lpmodel.modelling.arrays.frames import to_pandas

    return to_pandas(values, item)
