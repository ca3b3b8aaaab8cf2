"""A single constraint, before and after it joins a model. It is compiled, as `scalars` is."""

from __future__ import annotations

from typing import Any

import cython

from lpmodel.modelling import errors, upcalls
from lpmodel.modelling.bounds import LOWER, UPPER, right_hand_sides, two_sided
from lpmodel.modelling.formulas import LATEX, TEXT, relation, row_formula
from lpmodel.modelling.storage.exact_coefficients import SCALE_SHIFT
from lpmodel.modelling.storage.transactions import locked

if not cython.compiled:
    from lpbackend.core.types import Flag, Index
    from lpmodel.modelling.storage.transactions import log_undo


class Constraint:
    """A comparison of expressions. Once added to a model it is that row, and can be edited.

    The row has its variables on the left and its constant on the right: `x + 1 <= y + 5` becomes
    `x - y <= 4`.
    """

    _store: Any
    _serial: Index
    _body: Any  # an Expression; None once added, as are the bounds
    _lower: Any
    _upper: Any
    _sense: Index
    _is_identity: Flag

    def __init__(self) -> None:
        raise TypeError("A constraint comes from a comparison, such as `x + y <= 1`.")

    @property
    def name(self) -> str:
        """The given name, or one made from its array and keys, or from its number."""
        return str(self._rows().names.name(self._serial))

    @property
    def index(self) -> int:
        """The row in `Model.compile()` and `Solution.row_duals`."""
        return int(self._rows().position(self._serial))

    @property
    def expression(self) -> Any:
        """The left-hand side, an `Expression`."""
        if self._body is not None:
            return self._body
        symbols, values = self._store.row_terms(self._serial)
        return upcalls.expression_from_arrays(self._store, symbols, values, 0.0)

    @property
    def lower(self) -> Any:
        """The lower bound of the row, `-inf` if there is none. Assign None to lift it."""
        return self._rows().bounds_and_kind(self._serial)[LOWER]

    @lower.setter
    def lower(self, bound: Any) -> None:
        self._rows().set_bounds(self._serial, {LOWER: bound})

    @property
    def upper(self) -> Any:
        """The upper bound of the row, `inf` if there is none. Assign None to lift it."""
        return self._rows().bounds_and_kind(self._serial)[UPPER]

    @upper.setter
    def upper(self, bound: Any) -> None:
        self._rows().set_bounds(self._serial, {UPPER: bound})

    @property
    def rhs(self) -> Any:
        """The bound of an inequality, or both bounds of an equation."""
        return self._rows().bounds_and_kind(self._serial)[self._rhs_sides()[0]]

    @rhs.setter
    def rhs(self, bound: Any) -> None:
        self._rows().set_bounds(self._serial, dict.fromkeys(self._rhs_sides(), bound))

    def __bool__(self) -> bool:
        if not self._is_identity:
            raise errors.no_truth(self)
        return True

    def __eq__(self, other: Any) -> Any:
        if not isinstance(other, Constraint):
            return NotImplemented
        twin: Constraint = other
        if self._body is not None or twin._body is not None:
            return self is twin
        return self._store is twin._store and self._serial == twin._serial

    def __hash__(self) -> int:
        if self._body is not None:  # its hash would change on being added
            raise TypeError("A constraint can be a key or join a set once it is in a model.")
        return hash(self._store.hash_base + (1 << SCALE_SHIFT) + self._serial)

    def __reduce__(self) -> tuple[Any, ...]:
        if self._body is None:
            return make_constraint, (self._store, self._serial)
        return make_comparison, (self._store, self._body, self._lower, self._upper, self._sense)

    def __repr__(self) -> str:
        return self._formula(TEXT)

    def _repr_latex_(self) -> str:
        return f"${self._formula(LATEX)}$"

    def _formula(self, notation: Any) -> str:
        if self._body is not None:
            body = repr(self._body) if notation is TEXT else self._body._repr_latex_()[1:-1]
            return relation(body, self._lower, self._upper, self._sense, notation)
        label = notation.name(self.name)
        if not self._store.rows.alive[self._serial]:
            return f"{label} (removed)"
        return f"{label}: {row_formula(self._store, self._serial, notation)}"

    def _location(self) -> tuple[Any, Any]:
        return self._rows(), self._serial

    def _rows(self) -> Any:
        if self._body is not None:
            raise errors.not_added(self)
        return self._store.rows

    def _rhs_sides(self) -> list[int]:
        lower, upper, sense = self._rows().bounds_and_kind(self._serial)
        is_lower, is_upper, is_unclear = right_hand_sides(lower, upper, sense)
        if is_unclear:
            raise two_sided(self.name)
        return [LOWER] * is_lower + [UPPER] * is_upper


def make_comparison(store: Any, body: Any, lower: Any, upper: Any, sense: Index) -> Constraint:
    made: Constraint = Constraint.__new__(Constraint)
    made._store, made._body, made._sense = store, body, sense
    made._lower, made._upper = lower, upper
    return made


def make_constraint(store: Any, serial: Index) -> Constraint:
    made: Constraint = Constraint.__new__(Constraint)
    made._store, made._serial = store, serial
    return made


def comparison_of(constraint: Constraint) -> tuple[Any, ...]:
    """Return the body, bounds and sense of a constraint that is in no model."""
    if constraint._body is None:
        raise errors.added_meanwhile(constraint)
    return constraint._body, constraint._lower, constraint._upper, constraint._sense


def is_row(constraint: Constraint) -> bool:
    return constraint._body is None


def mark_identity(constraint: Constraint) -> None:
    """Make `x == x` true, as a dict expects of equal keys."""
    constraint._is_identity = True


def unbound(constraint: Constraint) -> Constraint:
    """Return a comparison that can become a row: this one, or a copy of the row that it is."""
    return constraint if constraint._body is not None else _copied_row(constraint)


def bind(row: Constraint, store: Any, serial: Index) -> None:
    """Turn a comparison into the row that was made of it."""
    log_undo((_unbind, row, row._store, row._body, row._lower, row._upper, row._is_identity))
    row._store, row._serial, row._is_identity = store, serial, False
    row._body = row._lower = row._upper = None


@locked
def _copied_row(row: Constraint) -> Constraint:
    if row._store.condition(row._serial):
        raise errors.would_lose_condition(row)
    lower, upper, sense = row._store.rows.exact_bounds_and_kind(row._serial)
    return make_comparison(row._store, row.expression, lower, upper, sense)


def _unbind(
    row: Constraint, store: Any, body: Any, lower: Any, upper: Any, is_identity: Flag
) -> None:
    row._store, row._body, row._is_identity = store, body, is_identity
    row._lower, row._upper = lower, upper
