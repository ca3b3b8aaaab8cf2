"""`Model`: the facade that builds and edits a store, and hands it to solves and reports.

A method imports what only it needs, so that building a model loads neither SciPy nor SymPy.
"""

from __future__ import annotations

import copy
import warnings
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from os import PathLike
from typing import TYPE_CHECKING, Any, NoReturn, Unpack, overload

from lpbackend.core.options import SolveOptions, option_spelt
from lpbackend.core.program import Program
from lpmodel.api.solution import Solution
from lpmodel.core.named import NamedProblem
from lpmodel.core.problem import Problem, require_only_rows, to_problem
from lpmodel.core.solve_options import options_for
from lpmodel.modelling import adding, editing, errors, printing
from lpmodel.modelling.arrays.constraint_arrays import ConstraintArray, constraint_array
from lpmodel.modelling.arrays.variable_arrays import VariableArray, variable_array
from lpmodel.modelling.bounds import LOWER, UPPER, checked_bound
from lpmodel.modelling.expressions.constraints import Constraint
from lpmodel.modelling.expressions.insertion import add_constraint, add_variable
from lpmodel.modelling.expressions.scalars import Expression, Variable, from_arrays, make_variable
from lpmodel.modelling.reals import checked_flag, required_number
from lpmodel.modelling.snapshot import ModelSnapshot
from lpmodel.modelling.special import functions, indicators, sets
from lpmodel.modelling.special.handles import find_constraint
from lpmodel.modelling.storage.names import NamedArray
from lpmodel.modelling.storage.store import Store
from lpmodel.modelling.storage.transactions import locked
from lpmodel.modelling.warm_start import WarmStart

if TYPE_CHECKING:
    from lpmodel.api.lazy import Point
    from lpmodel.batch.scenarios import ScenarioSolution
    from lpmodel.exact.symbolic import SympyModel
    from lpmodel.explain import Conflict, Curve, LeastViolation
    from lpmodel.steps import Steps


class Model:
    """A linear or mixed-integer program, built and edited in place.

    An edit is made whole or not at all, whatever interrupts it, and threads take turns. A copy,
    by `copy` or `pickle`, is another model, and the variables copied along with it belong to it.
    """

    def __init__(self, name: str = "model") -> None:
        if not isinstance(name, str):
            raise TypeError(f"The name of a model must be a string, not {name!r}.")
        self._store = Store(name)
        self._warm_start = WarmStart()

    @property
    def name(self) -> str:
        """The name given to the model."""
        return self._store.name

    @property
    def variables(self) -> VariableArray:
        """All variables, in the order of the columns."""
        return variable_array(self._store, self._store.columns.layout.serials, (None,))

    @property
    def constraints(self) -> ConstraintArray:
        """All constraints, in the order of the rows."""
        return constraint_array(self._store, self._store.rows.layout.serials, (None,))

    @property
    @locked
    def objective(self) -> Expression:
        """The expression to be optimised. Set it with `minimize` or `maximize`."""
        store = self._store
        _, symbols, values = store.objective.settled(store.columns)
        objective: Expression = from_arrays(store, symbols, values, 0.0) + store.offset
        return objective

    @property
    def sense(self) -> str:
        """Either "minimize" or "maximize"."""
        return "minimize" if self._store.sense > 0 else "maximize"

    def add_variable(
        self,
        name: str | None = None,
        lower: Any = None,
        upper: Any = None,
        *,
        integer: bool = False,
        binary: bool = False,
        semicontinuous: bool = False,
        cost: Any = None,
        column: Mapping[Any, Any] | None = None,
    ) -> Variable:
        """Add one variable, which is free unless bounded.

        Args:
            name: It must be new. Without one the variable is called by its number, as in x3.
            lower, upper: The bounds. None, and any size from 1e20, means no bound.
            integer: Whether the value must be an integer.
            binary: Whether it must be 0 or 1. Tighter bounds still apply.
            semicontinuous: Whether it may also be 0, outside its bounds.
            cost: Its coefficient in the present objective.
            column: Its coefficients in existing rows, as in column generation: a dict from
                constraints to numbers, or from arrays of constraints to data of their shape.
        """
        store = self._store
        if integer is not False:
            integer = checked_flag(integer, "integer")
        if binary is not False and checked_flag(binary, "binary"):
            lower = max(checked_bound(lower, LOWER, f"variable {name!r}"), 0.0)
            upper = min(checked_bound(upper, UPPER, f"variable {name!r}"), 1.0)
            integer = True
        if cost is None and column is None and semicontinuous is False:
            return add_variable(store, lower, upper, integer, name)
        entries = editing.column_entries(store, 0 if cost is None else cost, column)
        is_semi = checked_flag(semicontinuous, "semicontinuous")
        return editing.add_column(store, entries, is_semi, lower, upper, integer, name)

    def add_variables(
        self,
        *axes: int | Iterable[Any],
        name: str | None = None,
        lower: Any = None,
        upper: Any = None,
        integer: Any = False,
        binary: Any = False,
        semicontinuous: Any = False,
    ) -> VariableArray:
        """Add an array of variables. Each axis is a length, or an iterable of keys.

        Keys may be tuples, such as the arcs of a network. The other arguments are as in
        `add_variable`, and may be arrays (matched by position) or dicts and pandas objects
        (matched by label).
        """
        if not axes:
            raise TypeError(
                "add_variables needs at least one axis. For one variable: add_variable."
            )
        flags = integer, binary, semicontinuous
        return adding.add_columns(self._store, axes, name, lower, upper, *flags)

    def add_constraint(self, constraint: Constraint, name: str | None = None) -> Constraint:
        """Add one constraint and return it, for reading its dual and for editing."""
        if type(constraint) is not Constraint:
            if isinstance(constraint, ConstraintArray):
                raise TypeError("This is an array of constraints: use add_constraints.")
            raise errors.not_a_constraint(constraint)
        return add_constraint(self._store, constraint, name)

    @overload
    def add_constraints(self, constraints: Constraint, name: str | None = None) -> Constraint: ...
    @overload
    def add_constraints(
        self, constraints: ConstraintArray | Iterable[Any], name: str | None = None
    ) -> ConstraintArray: ...
    def add_constraints(self, constraints: Any, name: str | None = None) -> Any:
        """Add an array, an iterable or a dict of constraints, and return them as an array.

        The keys of a dict become the keys of the array. A single constraint, which is what
        `c @ x <= b` gives for a vector c, comes back as one.
        """
        if isinstance(constraints, Constraint):
            return self.add_constraint(constraints, name)
        return adding.add_rows(self._store, constraints, name)

    def add_indicator(
        self, binary: Any, constraint: Any, name: str | None = None, *, active: Any = True
    ) -> Any:
        """Add a constraint that must hold only when a binary variable is 1, and return it.

        It needs no bounds and no big M. With `active=False` it holds when the binary is 0.
        Arrays, lists and dicts of binaries and of constraints are matched as in arithmetic.
        """
        return indicators.add_indicator(self._store, binary, constraint, name, active)

    def add_sos(
        self,
        variables: Any,
        kind: int = 1,
        weights: Any = None,
        name: str | None = None,
        *,
        axis: int | str = -1,
    ) -> Any:
        """Add a special ordered set: at most `kind` of the variables are nonzero, side by side.

        Args:
            variables: An array, list or dict. With several axes, a set runs along `axis` for each
                place on the others.
            kind: 1 or 2.
            weights: Distinct numbers that give the order, in place of that of `variables`.
        """
        return sets.add_sos(self._store, variables, kind, weights, name, axis)

    def add_abs(self, expression: Any, name: str | None = None) -> Any:
        """Return a new variable that equals the absolute value. An array gives an array."""
        return functions.add_abs(self._store, expression, name)

    def add_max(self, expressions: Any, name: str | None = None, *, axis: Any = None) -> Any:
        """Return a new variable that equals the greatest of some expressions and numbers.

        With `axis`, it returns an array of the maxima along it. The arrays in a list are then
        stacked first, so `add_max([x, 0], axis=0)` is the positive part of each element.
        """
        return functions.add_extreme(self._store, "max", expressions, name, axis)

    def add_min(self, expressions: Any, name: str | None = None, *, axis: Any = None) -> Any:
        """Return a new variable that equals the least of some expressions, as `add_max` does."""
        return functions.add_extreme(self._store, "min", expressions, name, axis)

    def add_piecewise(
        self, expression: Any, breakpoints: Any, values: Any, name: str | None = None
    ) -> Any:
        """Return a new variable that equals a piecewise-linear function of an expression.

        The function joins the `values` at the increasing `breakpoints`, and the expression is
        kept between the first breakpoint and the last. An array gives an array; its points are
        the same for all, or run along a further, last axis.
        """
        return functions.add_piecewise(self._store, expression, breakpoints, values, name)

    def minimize(self, objective: Any) -> None:
        """Make `objective` the expression to be minimised, in place of any earlier one."""
        editing.set_objective(self._store, objective, 1.0)

    def maximize(self, objective: Any) -> None:
        """Make `objective` the expression to be maximised, in place of any earlier one."""
        editing.set_objective(self._store, objective, -1.0)

    def variable(self, name: str) -> Any:
        """Return the variable, the array or the element, such as "ship[lyon,paris]", by name."""
        found = self._store.columns.names.find(name)
        if isinstance(found, NamedArray):
            return variable_array(self._store, found.serials(), found.axes)
        self._store.columns.require_alive(found)
        return make_variable(self._store, found)

    def constraint(self, name: str) -> Any:
        """Return the constraint, the array or the element, such as "use[2]", by name."""
        return find_constraint(self._store, name)

    def set_coefficient(self, constraint: Constraint, variable: Variable, value: Any) -> None:
        """Set the coefficient of a variable on the left-hand side of a constraint."""
        row = editing.serials_of(self._store, constraint, Constraint, "one constraint")
        column = editing.serials_of(self._store, variable, Variable, "one variable")
        self._store.set_coefficients([(row, column, required_number(value, "A coefficient"))])

    def remove(self, *items: Any) -> None:
        """Remove variables and constraints: single ones, arrays, or lists of either.

        A variable leaves every row, set and function, and the objective. One that `add_abs` or
        its kin made takes its definition along. Later columns and rows move up.
        """
        editing.remove(self._store, items)

    def compile(self) -> Problem:
        """Return the model as arrays, with columns and rows in the order of their creation.

        Raises:
            ModelError: If it has special constraints, for which a `Problem` has no place.
        """
        return to_problem(self._store.program())

    def optimize(
        self, *, lazy: Callable[[Point], object] | None = None, **options: Unpack[SolveOptions]
    ) -> Solution:
        """Solve the model, from the last basis if there is one. `basis=None` starts afresh.

        Args:
            lazy: A function that is shown each point before it counts, and returns the constraints
                that the point violates, or nothing to accept it. They do not change the model.
            options: Most often `time_limit` (seconds), `iteration_limit`, `verbose`, `callback`,
                `engine`, `method`, `device` and `presolve`; for integers `mip_gap`, `node_limit`,
                `relax` and `start`. A `start` is a dict from variables or arrays to values, an
                earlier `Solution`, or one number for each column. docs/solving.md has them all.

        Raises:
            ModelError: For an unknown option or value. An infeasible model is a status, no error.
            DeviceError: When the GPU asked for is absent.
        """
        snapshot = ModelSnapshot(self._store)
        chosen = options_for(snapshot, options)
        program = _program(snapshot, chosen.relax, lazy)
        result = self._warm_start.solve(snapshot, program, chosen, "basis" not in options)
        return Solution(snapshot, result, chosen.relax)

    def lexicographic(
        self,
        objectives: Iterable[Any],
        slack: Any = 0.0,
        *,
        lazy: Callable[[Point], object] | None = None,
        **options: Unpack[SolveOptions],
    ) -> Solution:
        """Minimise each objective in turn, without harm to those before. The model stays as it is.

        It returns the last solve, or the first that is not optimal. The rows of that solution end
        with objective[0], objective[1], ..., which hold the earlier objectives.

        Args:
            objectives: Expressions, the most important first. Negate one to maximise it.
            slack: The share of its optimum's size by which an objective may worsen afterwards:
                one number, or one for each objective.
            lazy, options: As in `optimize`. A limit is for all the solves together.
        """
        from lpmodel.explain.lexicographic import lexicographic

        program_of = partial(_program, lazy=lazy)
        stage, result, chosen = lexicographic(self._store, objectives, slack, options, program_of)
        return Solution(stage, result, chosen.relax)

    def parametric(
        self, item: Constraint | Variable, low: float, high: float, **options: Unpack[SolveOptions]
    ) -> Curve:
        """Return an LP's optimum as a curve over a constraint's rhs, or over a variable's cost.

        The model stays as it is. The options are those of `optimize`, and a limit is for the whole
        curve.

        Raises:
            NoSolutionError: If no value in the interval has an optimum.
        """
        from lpmodel.explain.curves import parametric

        return parametric(self._store, item, low, high, options)

    def write(self, path: str | PathLike[str], **options: Any) -> None:
        """Save the model so that it reads back bit for bit. A failed write leaves the old file.

        Args:
            path: Ends in .mps, .lp or .mof.json, and then in .gz, .bz2 or .xz to compress.
            options: `format` is "mps", "lp" or "mof", whatever the extension. `fixed=True` writes
                fixed MPS. `objsense=True` writes a maximum in MPS with OBJSENSE, not negated.
        """
        from lpmodel.files import write_model

        write_model(snapshot_of(self).named, path, **options)

    def conflict(self, **options: Unpack[SolveOptions]) -> Conflict:
        """Return constraints and bounds that cannot hold together, with none to spare.

        The options are those of `optimize`, and `time_limit` is for the whole search.

        Raises:
            NoSolutionError: If the model is feasible.
        """
        from lpmodel.explain.iis import conflict

        return conflict(self._store, options)

    def least_violation(
        self, weights: Any = None, **options: Unpack[SolveOptions]
    ) -> LeastViolation:
        """Return the smallest weighted changes of row bounds that make the model feasible.

        Bounds of variables, integrality, special ordered sets and functions always hold. The
        model is left as it is.

        Args:
            weights: The price of a unit of violation: a dict from constraints, arrays of them or
                names to numbers, with 1 for the rest; or a number for each row. At infinity a
                constraint must hold.
            options: Those of `optimize`.
        """
        from lpmodel.explain.feasibility_relaxation import least_violation

        return least_violation(self._store, weights, options, Solution)

    def steps(self, **options: Any) -> Steps:
        """Return the tableau and the choice at each pivot, and a last step with the final tableau.

        This is the textbook's primal method from the slack basis, for small models. The options
        are `tableau` ("condensed" or "full"), `pricing`, `exact` (whether to use fractions),
        `iteration_limit` and `time_limit`.
        """
        from lpmodel.steps import trace

        return trace(_linear(self, "steps()"), **options)

    def to_sympy(self) -> SympyModel:
        """Return `(objective, constraints, maximize)` in SymPy, as `from_sympy` takes them."""
        from lpmodel.exact.symbolic import to_sympy

        return to_sympy(_linear(self, "to_sympy()"))

    def scenarios(
        self,
        *,
        rhs: Any = None,
        lower: Any = None,
        upper: Any = None,
        cost: Any = None,
        device: str = "auto",
    ) -> ScenarioSolution:
        """Solve the model for each line of a table of values. The model is left as it is.

        Args:
            rhs, lower, upper, cost: A dict or DataFrame from what varies (a constraint, a
                variable, an array or a name) to its values, with a first axis for the scenarios.
            device: As in `solve_batch`.
        """
        from lpmodel.batch.scenarios import solve_scenarios

        tables = {"rhs": rhs, "lower": lower, "upper": upper, "cost": cost}
        return solve_scenarios(snapshot_of(self), tables, device)

    def __setattr__(self, name: str, value: Any) -> None:
        if (option := option_spelt(name)) and not hasattr(type(self), name):
            warnings.warn(
                f"Setting {name} on a model has no effect on its solves. "
                f"An option is passed to each one: model.optimize({option}=...).",
                stacklevel=2,
            )
        super().__setattr__(name, value)

    def __iadd__(self, other: Any) -> NoReturn:
        raise TypeError("A model has no +=. Use add_constraint, minimize or maximize.")

    def __copy__(self) -> Model:
        return copy.deepcopy(self)

    @locked
    def __repr__(self) -> str:
        return f"<{printing.headline(self._store)}>"

    @locked
    def __str__(self) -> str:
        return printing.as_text(self._store)

    @locked
    def _repr_latex_(self) -> str:
        return printing.as_latex(self._store)


def _program(snapshot: ModelSnapshot, relax: bool, lazy: Any) -> Program:
    if lazy is None:
        return snapshot.program
    from lpmodel.api.lazy import with_lazy_constraints

    snapshot.set_lazy(lazy)
    return with_lazy_constraints(snapshot, relax, Solution)


def _linear(model: Model, user: str) -> NamedProblem:
    named = snapshot_of(model).named
    require_only_rows(named.program, user)
    return named


def from_named(named: NamedProblem) -> Model:
    model = Model(named.name)
    editing.load(model._store, named)
    return model


def snapshot_of(model: Model) -> ModelSnapshot:
    return ModelSnapshot(model._store)
