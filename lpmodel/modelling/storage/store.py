"""Everything that a model holds, which its variables and constraints share with it."""

from __future__ import annotations

import copy
import itertools
import math
import os
from typing import Any

import numpy as np

from lpbackend.core.errors import ModelError
from lpbackend.core.matrix import SparseMatrix
from lpbackend.core.program import Program
from lpmodel.modelling.bounds import LOWER, UPPER
from lpmodel.modelling.reals import Number, as_float
from lpmodel.modelling.storage.buffers import RowsOrColumns, by_column
from lpmodel.modelling.storage.coefficients import Coefficients, rounded
from lpmodel.modelling.storage.exact_coefficients import SCALE_SHIFT, SERIAL_MASK, Scales
from lpmodel.modelling.storage.names import Names
from lpmodel.modelling.storage.special_store import SpecialStore, put
from lpmodel.modelling.storage.transactions import atomic, locked, save_items

_hash_bases = itertools.count(1 << 56, 1 << (SCALE_SHIFT + 1))


class Identity:
    """What ties a solution to its model.

    Copied together with the model, it is renewed, and the copied solution answers to the copy.
    A solution that is copied alone keeps the key, and answers to the original.
    """

    def __init__(self) -> None:
        self.renew()

    def renew(self) -> None:
        self.key = os.urandom(16)


class Store:
    """Columns, rows, coefficients and objective. It refers to none of the user's objects."""

    specials: SpecialStore | None = None  # Most models never need one.

    def __init__(self, name: str, is_blank: bool = False) -> None:
        self.name = name
        self.is_blank = is_blank
        self.identity = Identity()
        self.hash_base = next(_hash_bases)
        self.scales = Scales()
        self.columns = RowsOrColumns(Names("variable", "x"))
        self.rows = RowsOrColumns(Names("constraint", "r"))
        self.columns.identity = self.rows.identity = self.identity
        self.matrix = Coefficients()
        self.objective = Coefficients()
        self.objective_name = "objective"
        self.offset: Number = 0.0
        self.sense = 1.0
        self.before_fix: dict[int, tuple[Number, Number]] = {}  # the bounds, by serial
        self._cache: dict[str, tuple[Any, Any]] = {}

    @locked
    def __getstate__(self) -> dict[str, Any]:
        """Return copies of what an edit changes, since pickling goes on without the lock."""
        edited = "columns", "rows", "matrix", "objective", "before_fix", "specials"
        copies = {name: copy.copy(getattr(self, name)) for name in edited}
        return vars(self) | copies | {"_cache": {}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.before_fix = {}  # Older pickles have none.
        vars(self).update(state, hash_base=next(_hash_bases))
        self.identity.renew()
        self.columns.identity = self.rows.identity = self.identity

    @locked
    def program(self) -> Program:
        """Return the model as it is now. The matrix stays one object while it is unchanged."""
        columns, rows = self.columns.layout, self.rows.layout
        integer = columns.select(self.columns.kind)
        specials = None
        if self.specials is not None:
            specials = self.specials.compiled(self.columns, self.rows, self.before_fix)
        return Program(
            self._costs() + 0.0 if self.sense > 0 else 0.0 - self._costs(),
            self._sparse_matrix(),
            rows.select(self.rows.lower),
            rows.select(self.rows.upper),
            columns.select(self.columns.lower),
            columns.select(self.columns.upper),
            self.sense * float(self.offset) + 0.0,
            integer.view(np.bool_) if np.count_nonzero(integer) else None,
            self.sense,
            None,
            specials,
        )

    @locked
    def special(self) -> SpecialStore:
        """Return the store of special constraints, which is made on first use."""
        if self.specials is None:
            self.specials = SpecialStore()
        return self.specials

    @locked
    def is_semicontinuous(self, serials: Any) -> Any:
        flags = self.specials.semicontinuous if self.specials else {}
        listed = self.columns.living(serials).ravel().tolist()
        return np.array([flags.get(j, False) for j in listed], np.bool_).reshape(serials.shape)

    @atomic
    def set_semicontinuous(self, serials: Any, flags: Any) -> None:
        pairs = zip(self.columns.living(serials).flat, flags.flat, strict=True)
        put(self.special().semicontinuous, {int(j): bool(flag) for j, flag in pairs})

    def condition(self, row: int) -> tuple[int, int] | None:
        """Return the binary of an indicator constraint, and the value at which the row holds."""
        return self.specials.conditions.get(row) if self.specials else None

    @locked
    def row_terms(self, serial: int) -> tuple[Any, Any]:
        """Return the symbols and values of a row."""
        self.rows.require_alive(serial)
        return self.matrix.row(serial, self.columns, self.rows)

    @locked
    def cost(self, serials: Any) -> Any:
        """Return the objective's coefficient of one column, or those of an array of them."""
        if isinstance(serials, int):
            return self._costs().item(self.columns.position(serials))
        return self._costs()[self.columns.layout.positions(self.columns.living(serials))]

    def _costs(self) -> Any:
        """Return the objective's coefficients by position, in an array that must not be written."""
        columns = self.columns.layout
        version = columns, self.objective, self.objective.edit_count
        if self._cache.get("costs", (None,))[0] != version:
            _, serials, values = self._rounded(self.objective.settled(self.columns))
            costs = np.zeros(columns.size)
            costs[columns.positions(serials)] = values
            self._cache["costs"] = version, costs
        return self._cache["costs"][1]

    @atomic
    def set_coefficients(self, edits: list[tuple[int | None, int, Number]]) -> None:
        """Set numbers by row (None for the objective) and column."""
        costs: list[tuple[int, int, float]] = []
        entries: list[tuple[int, int, float]] = []
        for row, column, number in edits:
            self.columns.require_alive(column)
            if row is not None:
                self.rows.require_alive(row)
            if not math.isfinite(as_float(number)):
                raise self.not_finite(column, as_float(number), self.row_title(row))
            terms = costs if row is None else entries
            terms.append((row or 0, *self.scales.term(column, number)))
        for coefficients, terms in ((self.objective, costs), (self.matrix, entries)):
            if terms:
                coefficients.set(terms)

    @atomic
    def fix(self, serials: Any, numbers: Any) -> None:
        """Set both bounds of one column or an array of them, and remember what they were."""
        columns, earlier = self.columns, self.before_fix
        if isinstance(serials, int):
            present = [(serials, *columns.exact_bounds_and_kind(serials)[:2])]
            columns.set_bounds(serials, {LOWER: numbers, UPPER: numbers})
        else:
            flat = serials.ravel()
            keys = flat.tolist()
            lower = map(columns.exact[LOWER].get, keys, columns.lower[flat].tolist())
            upper = map(columns.exact[UPPER].get, keys, columns.upper[flat].tolist())
            present = list(zip(keys, lower, upper, strict=True))
            columns.set_all_bounds(serials, {LOWER: numbers, UPPER: numbers})
        # Fixing again at another value keeps the bounds from before the first time.
        saved = {j: (low, high) for j, low, high in present if low != high or j not in earlier}
        put(earlier, saved)

    @atomic
    def unfix(self, serials: Any) -> None:
        fixed = list(self.before_fix.keys() & self.columns.living(serials).ravel().tolist())
        if fixed:
            save_items(self.before_fix, fixed)
            bounds = np.array([self.before_fix.pop(serial) for serial in fixed])
            self.columns.set_all_bounds(np.array(fixed), dict(enumerate(bounds.T)))

    def row_title(self, row: int | None) -> str:
        return "the objective" if row is None else f"constraint {self.rows.names.name(row)!r}"

    def not_finite(self, symbol: int | None, value: float, place: str) -> ModelError:
        """Return the error for a bad coefficient, or for a bad constant if `symbol` is None."""
        subject = "The constant term"
        if symbol is not None and (serial := symbol & SERIAL_MASK) < self.columns.count:
            subject = f"The coefficient of {self.columns.names.name(serial)!r}"
        shown = "NaN" if math.isnan(value) else value
        return ModelError(f"{subject} in {place} is {shown}, but it must be a finite number.")

    def keep_matrix(self, matrix: SparseMatrix) -> None:
        """Remember the compressed form of the present rows."""
        self._cache["matrix"] = self._matrix_version(), matrix

    def _rounded(self, terms: tuple[Any, Any, Any]) -> tuple[Any, Any, Any]:
        rows, serials, values = rounded(*terms, self.scales)
        if self.scales.in_use and not (is_finite := np.isfinite(values)).all():
            k = is_finite.argmin()  # the float and its scale were each finite when they came in
            raise self.not_finite(serials.item(k), values[k], "the model")
        return rows, serials, values

    def _matrix_version(self) -> tuple[Any, ...]:
        return self.columns.layout, self.rows.layout, self.matrix.edit_count

    def _sparse_matrix(self) -> SparseMatrix:
        if self._cache.get("matrix", (None,))[0] != self._matrix_version():
            columns, rows = self.columns.layout, self.rows.layout
            i, j, values = self._rounded(self.matrix.settled(self.columns, self.rows))
            i = i if rows.living is None else rows.positions(i)
            j = j if columns.living is None else columns.positions(j)
            parts = by_column(i.astype(np.int32, copy=False), j, values, columns.size)
            self.keep_matrix(SparseMatrix(rows.size, *parts))
        matrix: SparseMatrix = self._cache["matrix"][1]
        return matrix


BLANK = Store("no model", is_blank=True)  # the home of expressions that hold only numbers
