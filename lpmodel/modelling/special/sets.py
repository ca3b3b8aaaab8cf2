"""Add special ordered sets."""

from __future__ import annotations

from typing import Any

import numpy as np

from lpbackend.core.errors import ModelError
from lpbackend.core.program import INFINITE_BOUND
from lpbackend.core.specials import OrderedSet
from lpmodel.modelling.expressions.scalars import Variable
from lpmodel.modelling.labels.axes import Labelled
from lpmodel.modelling.labels.data import fitted
from lpmodel.modelling.labels.naming import axis_numbers
from lpmodel.modelling.special.handles import SpecialConstraint, SpecialConstraintArray
from lpmodel.modelling.special.operands import as_array, variables_in
from lpmodel.modelling.storage.names import NamedArray
from lpmodel.modelling.storage.store import Store
from lpmodel.modelling.storage.transactions import atomic


def add_sos(store: Store, given: Any, kind: Any, weights: Any, name: Any, axis: Any) -> Any:
    """Add a set along an axis of the variables, for each place on their other axes."""
    if not isinstance(kind, int | np.integer) or isinstance(kind, bool) or kind not in (1, 2):
        raise ModelError(f"A special ordered set is of kind 1 or 2, not {kind!r}.")
    has_variable = isinstance(given, list | tuple) and any(isinstance(v, Variable) for v in given)
    if has_variable and axis == -1:
        given = as_array(given, ragged=True)  # [x, v] is one set: stacked, x would fill a row.
    advice = "For an expression, add a variable that equals it."
    members = variables_in(store, given, "the members of a set", advice)
    if not members.axes:
        raise TypeError("A special ordered set takes a list or an array of variables, not one.")
    (axis,) = axis_numbers(members.axes, [axis])
    serials = np.moveaxis(members.array, axis, -1)
    if not serials.shape[-1]:
        raise ModelError("A special ordered set needs at least one variable.")
    for twice in _repeated(serials):
        name = store.columns.names.name(twice)
        raise ModelError(f"The variable {name!r} stands twice in one special ordered set.")
    numbers = _weights(weights, members, axis)
    order = np.argsort(numbers, axis=-1)
    serials, numbers = (np.take_along_axis(part, order, axis=-1) for part in (serials, numbers))
    axes = members.axes[:axis] + members.axes[axis + 1 :]
    return _add_sets(store, int(kind), Labelled(serials, axes), numbers, name)


def _weights(given: Any, members: Labelled, axis: int) -> Any:
    """Return a weight for each member, with the axis of the sets last."""
    shape = np.moveaxis(members.array, axis, -1).shape
    if given is None:
        numbers = np.arange(1.0, shape[-1] + 1)
    elif isinstance(given, list | tuple | range | np.ndarray) and np.ndim(given) == 1:
        numbers = fitted(given, Labelled(np.zeros(shape[-1]), (None,)), "The list of weights")
    else:
        numbers = np.moveaxis(fitted(given, members, "The table of weights"), axis, -1)
    numbers = np.broadcast_to(numbers.astype(np.float64), shape)
    for number in numbers[~(np.abs(numbers) < INFINITE_BOUND)][:1]:
        raise ModelError(f"The weights must be finite numbers, but one is {number}.")
    for twice in _repeated(numbers):
        raise ModelError(f"The weights give the order of a set, so {twice:g} cannot come twice.")
    return numbers


def _repeated(array: Any) -> list[Any]:
    """Return one entry that is repeated along the last axis, in a list; or an empty list."""
    ordered = np.sort(array)
    return list(ordered[..., 1:][np.diff(ordered) == 0][:1])


@atomic
def _add_sets(store: Store, kind: int, members: Labelled, weights: Any, name: Any) -> Any:
    special, (*shape, size) = store.special(), store.columns.living(members.array).shape
    block = NamedArray(name, special.sets.count, tuple(shape), members.axes)
    rows = zip(members.array.reshape(-1, size), weights.reshape(-1, size), strict=True)
    serials = special.add_sets(block, [OrderedSet(kind, *row) for row in rows], store.rows)
    if members.axes:
        return SpecialConstraintArray(store, serials, members.axes)
    return SpecialConstraint(store, block.start, is_set=True)
