"""A single constraint, before and after it joins a model. It is compiled, as `scalars` is."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, cast

import cython

from lpmodel.modelling import errors
from lpmodel.modelling.bounds import LOWER, UPPER, right_hand_sides, two_sided
from lpmodel.modelling.reals import moved_bound
from lpmodel.modelling.storage.exact_coefficients import SCALE_SHIFT
from lpmodel.modelling.storage.transactions import locked

if TYPE_CHECKING:
    from lpmodel.modelling.expressions.scalars import Expression

if not cython.compiled:
    from lpbackend.core.types import Flag, Index
    from lpmodel.modelling.expressions.terms import TermList
    from lpmodel.modelling.storage.buffers import Entries, RowsOrColumns
    from lpmodel.modelling.storage.transactions import begin, commit, log_undo, roll_back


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
        return str(self._group().names.name(self._serial))

    @property
    def index(self) -> int:
        """The row in `Model.compile()` and `Solution.row_duals`."""
        return int(self._group().position(self._serial))

    @property
    def expression(self) -> Expression:
        """The left-hand side."""
        from lpmodel.modelling.expressions.scalars import (
            from_arrays,  # not at the top: it imports this
        )

        if self._body is not None:
            return cast("Expression", self._body)
        symbols, values = self._store.row_terms(self._serial)
        return from_arrays(self._store, symbols, values, 0.0)

    @property
    def lower(self) -> Any:
        """The lower bound of the row, `-inf` if there is none. Assign None to lift it."""
        return self._group().bounds_and_kind(self._serial)[LOWER]

    @lower.setter
    def lower(self, bound: Any) -> None:
        self._group().set_bounds(self._serial, {LOWER: bound})

    @property
    def upper(self) -> Any:
        """The upper bound of the row, `inf` if there is none. Assign None to lift it."""
        return self._group().bounds_and_kind(self._serial)[UPPER]

    @upper.setter
    def upper(self, bound: Any) -> None:
        self._group().set_bounds(self._serial, {UPPER: bound})

    @property
    def rhs(self) -> Any:
        """The bound of an inequality, or both bounds of an equation."""
        return self._group().bounds_and_kind(self._serial)[self._rhs_sides()[0]]

    @rhs.setter
    def rhs(self, bound: Any) -> None:
        self._group().set_bounds(self._serial, dict.fromkeys(self._rhs_sides(), bound))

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
        from lpmodel.modelling.formulas import TEXT, formula

        return formula(self, TEXT)

    def _repr_latex_(self) -> str:
        from lpmodel.modelling.formulas import LATEX, formula

        return f"${formula(self, LATEX)}$"

    def _group(self) -> Any:
        if self._body is not None:
            raise errors.not_added(self)
        return self._store.rows

    def _rhs_sides(self) -> list[int]:
        is_lower, is_upper, is_unclear = right_hand_sides(
            *self._group().bounds_and_kind(self._serial)
        )
        if is_unclear:
            raise two_sided(self.name)
        return [LOWER] * is_lower + [UPPER] * is_upper

    def _unbound(self) -> Constraint:
        """Return a comparison that can become a row: this one, or a copy of the row that it is."""
        if self._body is not None:
            return self
        return _copied_row(self)

    def _bind(self, store: Any, serial: Index) -> None:
        """Become the row that was made of this comparison."""
        log_undo(
            (_unbind, self, self._store, self._body, self._lower, self._upper, self._is_identity)
        )
        self._store, self._serial, self._is_identity = store, serial, False
        self._body = self._lower = self._upper = None


def make_comparison(store: Any, body: Any, lower: Any, upper: Any, sense: Index) -> Constraint:
    made: Constraint = Constraint.__new__(Constraint)
    made._store, made._body, made._sense = store, body, sense
    made._lower, made._upper = lower, upper
    return made


def make_constraint(store: Any, serial: Index) -> Constraint:
    made: Constraint = Constraint.__new__(Constraint)
    made._store, made._serial = store, serial
    return made


@locked
def _copied_row(row: Constraint) -> Constraint:
    lower, upper, sense = row._store.rows.exact_bounds_and_kind(row._serial)
    return make_comparison(row._store, row.expression, lower, upper, sense)


def _unbind(
    row: Constraint, store: Any, body: Any, lower: Any, upper: Any, is_identity: Flag
) -> None:
    row._store, row._body, row._is_identity = store, body, is_identity
    row._lower, row._upper = lower, upper


def add_constraint(store: Any, wanted: Constraint, name: Any) -> Constraint:
    """Make a row of a comparison and return it. This is `atomic`, written out for speed."""
    savepoint: Index = begin(store.identity)
    try:
        wanted = wanted._unbound()
        save_row_count(store)
        wanted._bind(store, add_row(store, wanted, name))
    except BaseException:
        roll_back(savepoint)
        raise
    commit()
    return wanted


def save_row_count(store: Any) -> None:
    """Have the rows that are added from now on taken back, terms and all, if the edit fails."""
    rows: RowsOrColumns = store.rows
    log_undo((_truncate_rows, store, rows.count))


def _truncate_rows(store: Any, count: Index) -> None:
    rows: RowsOrColumns = store.rows
    entries: Entries = store.matrix.entries
    entries.truncate(count)
    rows.truncate(count)


def add_row(store: Any, wanted: Constraint, name: Any) -> Index:
    """Make a row of a comparison, and return its serial. The edit must have saved the count."""
    if wanted._body is None:
        raise errors.added_meanwhile(wanted)
    terms: TermList
    terms, constant = wanted._body._checked_terms(store, name)
    lower, upper = wanted._lower, wanted._upper
    if constant != 0.0:
        lower, upper = moved_bound(lower, constant), moved_bound(upper, constant)
    rows: RowsOrColumns = store.rows
    entries: Entries = store.matrix.entries
    serial: Index = rows.append(lower, upper, wanted._sense, name)
    entries.append_row(serial, terms)
    return serial
