"""A model at one moment, in which its variables, expressions and constraints can be found."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence, ValuesView
from functools import cached_property, partial
from typing import Any

import numpy as np

from lpbackend.core.errors import ModelError, NoSolutionError
from lpbackend.core.options import Options
from lpmodel.core.named import NamedProblem
from lpmodel.core.snapshot import Noun, Snapshot
from lpmodel.modelling import errors
from lpmodel.modelling.arrays.constraint_arrays import ConstraintArray
from lpmodel.modelling.arrays.expression_arrays import (
    ExpressionArray,
    LinearArray,
    table_of,
    without_axes,
)
from lpmodel.modelling.arrays.shaped import Shaped, axes_of, cells_of
from lpmodel.modelling.arrays.variable_arrays import VariableArray
from lpmodel.modelling.expressions.constraints import Constraint, make_constraint
from lpmodel.modelling.expressions.operand import Operand
from lpmodel.modelling.expressions.scalars import Linear, Variable, make_variable, zero
from lpmodel.modelling.handles import location_of, store_of
from lpmodel.modelling.labels.axes import Axes, Labelled
from lpmodel.modelling.labels.data import fitted
from lpmodel.modelling.reals import as_fraction, as_number
from lpmodel.modelling.special.handles import SpecialConstraint, SpecialConstraintArray
from lpmodel.modelling.storage.exact_coefficients import ONE, SERIAL_MASK
from lpmodel.modelling.storage.exact_data import exact_source
from lpmodel.modelling.storage.layout import ABSENT, Layout
from lpmodel.modelling.storage.names import FrozenNames, NamedArray, Names
from lpmodel.modelling.storage.store import Store
from lpmodel.modelling.storage.transactions import GuardedCallback, locked


class ModelSnapshot(Snapshot):
    """A model as it was solved.

    It shares with the model only what never changes, so taking one costs a few copies.
    """

    _sets: tuple[Names, Layout] | None = None

    @locked
    def __init__(self, store: Store) -> None:
        super().__init__(store.program())
        self.identity = store.identity
        self.layouts = {"variable": store.columns.layout, "constraint": store.rows.layout}
        self._names = {"variable": store.columns.names, "constraint": store.rows.names}
        self._titles = store.name, store.objective_name
        self._exact = exact_source(store)
        if store.specials is not None:
            self._sets = store.specials.sets.names, store.specials.sets.layout
        self._last_activities: tuple[Any, Any] | None = None

    @cached_property
    def named(self) -> NamedProblem:
        exact = None if self._exact is None else self._exact.data()
        names = self.names("variable"), self.names("constraint")
        set_names: Sequence[str] = ()
        if self._sets is not None:
            set_names = FrozenNames(self._sets[0], self._sets[1].count, self._sets[1].living)
        return NamedProblem(self.program, *names, *self._titles, exact, set_names)

    def guarded(self, options: Options) -> Options:
        if options.callback is not None:
            options.callback = GuardedCallback(options.callback, self.identity)
        return options

    def set_lazy(self, function: Any) -> None:
        """Take the function of lazy constraints, and bar it from editing what is being solved."""
        if not callable(function):
            raise ModelError(
                "lazy must be a function that takes a point and returns the constraints that it "
                f"violates, not {errors.quoted(function)}."
            )
        self.lazy = GuardedCallback(partial(_run_whole, function), self.identity)
        self.is_lazy = True

    def names(self, noun: Noun) -> Sequence[str]:
        return FrozenNames(self._names[noun], self.layouts[noun].count, self.layouts[noun].living)

    def positions(self, item: Any, noun: Noun) -> Any:
        if (block := self._array_named(item, noun)) is not None:
            return self._located(block.serials(), self._names[noun], noun)
        if isinstance(item, SpecialConstraint | SpecialConstraintArray):
            raise TypeError(f"{errors.quoted(item)} is not a row, so it has no dual or weight.")
        if not isinstance(item, Operand | Constraint | ConstraintArray):
            return super().positions(item, noun)
        wanted = (Variable, VariableArray) if noun == "variable" else (Constraint, ConstraintArray)
        if not isinstance(item, wanted):
            raise self._refusal(item, noun)
        group, serials = location_of(item)
        self._require_ours(item)
        return self._located(serials, group.names, noun)

    def evaluate(self, item: Any, x: Any, with_constant: bool = True) -> Any:
        if isinstance(item, Variable | VariableArray | str):
            return self.entries(x, item, "variable")
        if isinstance(item, Constraint | ConstraintArray):
            return self.entries(self._activities(x), item, "constraint")
        return self._value(_as_array(item), x, with_constant)

    def matched(self, data: Any, item: Any, noun: Noun) -> Any:
        block = self._array_named(item, noun)
        if block is None and not isinstance(item, Shaped):
            return super().matched(data, item, noun)
        target = cells_of(item) if block is None else Labelled(block.serials(), block.axes)
        what = f"The data for {errors.quoted(item)}"
        return fitted(data, target, what, np.nan).astype(np.float64)

    def carry_over(self, earlier: Snapshot, x: Any) -> Any:
        if not isinstance(earlier, ModelSnapshot):
            return x
        if earlier.identity.key == self.identity.key:
            return self.layouts["variable"].carry(earlier.layouts["variable"], x, np.nan)
        value_of = dict(zip(earlier.names("variable"), x.tolist(), strict=True))
        return np.array([value_of.get(name, np.nan) for name in self.names("variable")])

    def axes(self, item: Any, noun: Noun) -> Axes:
        """Return the axes of an array, given itself or by name. Anything else has none."""
        if (block := self._array_named(item, noun)) is not None:
            return block.axes
        return axes_of(item) if isinstance(item, Shaped) else ()

    def variable_at(self, position: int, store: Store) -> Variable:
        return make_variable(store, self.layouts["variable"].serial(position))

    def constraint_at(self, position: int, store: Store) -> Constraint:
        return make_constraint(store, self.layouts["constraint"].serial(position))

    def set_at(self, position: int, store: Store) -> SpecialConstraint:
        assert self._sets is not None
        return SpecialConstraint(store, self._sets[1].serial(position), is_set=True)

    def definition_at(self, column: int, store: Store) -> SpecialConstraint:
        return SpecialConstraint(store, self.layouts["variable"].serial(column), is_set=False)

    def _array_named(self, item: Any, noun: Noun) -> NamedArray | None:
        if not isinstance(item, str) or item in self._index[noun]:
            return None
        names: Names = self._names[noun]
        return names.array(item)

    def _activities(self, x: Any) -> Any:
        """Return A x. The last is kept, since a loop over the rows asks for it again and again."""
        last = self._last_activities
        if last is None or last[0] is not x:
            last = self._last_activities = x, np.apply_along_axis(self.program.matrix.times, -1, x)
        return last[1]

    def _value(self, array: LinearArray, x: Any, with_constant: bool) -> Any:
        self._require_ours(array)
        table, scales = table_of(array), store_of(array).scales
        constants = table.constants if with_constant else np.zeros(table.size)
        if x.dtype == object:
            coefficients = np.array(scales.exact(table.symbols, table.values), dtype=object)
            constants = np.array([as_fraction(number) for number in constants], dtype=object)
        else:
            coefficients = scales.floats(table.symbols, table.values)
        serials = table.symbols & SERIAL_MASK
        is_variable = np.append(serials != ONE, False)
        # One more term, of value zero, lets the last cells be empty.
        levels = np.full(x.shape[:-1] + is_variable.shape, int(with_constant), dtype=x.dtype)
        columns = self._located(serials[serials != ONE], store_of(array).columns.names, "variable")
        levels[..., is_variable] = x[..., columns]
        sums = np.add.reduceat(levels * np.append(coefficients, 0), table.start, axis=-1)[..., :-1]
        values = np.where(np.diff(table.start) > 0, sums, 0) + constants
        values = values.reshape(x.shape[:-1] + array.shape)
        return values if values.ndim else values.item()

    def _require_ours(self, item: Any) -> None:
        store = store_of(item)
        if store.identity.key != self.identity.key and not store.is_blank:
            raise errors.two_models(item, store.name, self._titles[0])

    def _located(self, serials: Any, names: Names, noun: Noun) -> Any:
        positions = self.layouts[noun].positions(serials)
        is_absent = positions == ABSENT
        if is_absent is False or not np.any(is_absent):
            return positions
        serial = np.extract(is_absent, serials)[0]
        subject = f"The {noun} {names.name(serial)!r}"
        if serial < self.layouts[noun].count:
            raise ModelError(f"{subject} was removed from the model before this solve.")
        raise NoSolutionError(f"{subject} was added after this solve. Call optimize() again.")

    def _refusal(self, item: Any, noun: Noun) -> Exception:
        return TypeError(f"Expected a {noun} or an array of them, not {errors.quoted(item)}.")


def _run_whole(function: Any, point: Any) -> object:
    returned = function(point)
    return list(returned) if isinstance(returned, Iterator) else returned


def _as_array(item: Any) -> LinearArray:
    if isinstance(item, LinearArray):
        return item
    if isinstance(item, Linear) or as_number(item) is not None:  # Python's sum([]) is a number
        return without_axes(zero() + item)
    item = list(item) if isinstance(item, Iterator | ValuesView) else item
    if not isinstance(item, Iterable):
        raise TypeError(f"Expected a variable, an expression or an array of them, not {item!r}.")
    if isinstance(item, list | tuple) and any(isinstance(part, LinearArray) for part in item):
        item = np.stack(item)
    return ExpressionArray(item)
