"""The arrays that `.lower`, `.upper`, `.rhs`, `.cost` and `.integer` give."""

from __future__ import annotations

import contextlib
import operator
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from lpbackend.core.errors import ModelError
from lpmodel.modelling.errors import is_called_by, package_of, warn
from lpmodel.modelling.expressions.operand import Operand
from lpmodel.modelling.labels.alignment import aligned, broadcast, stretched
from lpmodel.modelling.labels.axes import Axes, Labelled, is_xarray
from lpmodel.modelling.labels.data import (
    KeyedNumbers,
    has_labels,
    is_pandas,
    labelled,
    warn_if_misplaced,
)

IN_PLACE_OPERATORS = {name for name in dir(operator) if name.startswith("__i")}


def frozen(copy: Any, axes: Axes) -> Any:
    """Make a copy read-only, since writing to it would look like an edit and do nothing."""
    copy.setflags(write=False)
    return _with_axes(copy, axes)


def _operators(function: Callable[[Any, Any], Any], in_place: Any = None) -> tuple[Any, Any, Any]:
    def forward(self: AttributeArray, other: Any) -> Any:
        return _applied(function, [self, other])

    def reflected(self: AttributeArray, other: Any) -> Any:
        return _applied(function, [other, self])

    def augmented(self: AttributeArray, other: Any) -> Any:
        if not self.flags.writeable:
            return _applied(function, [self, other], is_edit=True)
        if has_labels(other):
            self[...] = _applied(function, [self, other], is_edit=True)
        else:
            in_place(np.asarray(self), other)
        return self

    return forward, reflected, augmented


def _keeping_axes(name: str) -> Any:
    def method(self: AttributeArray, *arguments: Any, **keywords: Any) -> Any:
        result = getattr(np.asarray(self), name)(*arguments, **keywords)
        return _with_axes(result, self._remembered_axes)

    return method


class AttributeArray(KeyedNumbers):
    """A read-only array for which `+=` makes a new one, so that `rows.rhs += 1` is an edit.

    It remembers the keys, so that arithmetic with labelled data goes by label. So does the result
    of arithmetic, but not a slice.
    """

    _remembered_axes: Axes | None
    __array_priority__ = 2000.0  # above that of pandas, which then leaves ufuncs to us

    __add__, __radd__, __iadd__ = _operators(operator.add, operator.iadd)
    __sub__, __rsub__, __isub__ = _operators(operator.sub, operator.isub)
    __mul__, __rmul__, __imul__ = _operators(operator.mul, operator.imul)
    __truediv__, __rtruediv__, __itruediv__ = _operators(operator.truediv, operator.itruediv)
    __floordiv__, __rfloordiv__, __ifloordiv__ = _operators(operator.floordiv, operator.ifloordiv)
    __mod__, __rmod__, __imod__ = _operators(operator.mod, operator.imod)
    __pow__, __rpow__, __ipow__ = _operators(operator.pow, operator.ipow)
    __and__, __rand__, __iand__ = _operators(operator.and_, operator.iand)
    __or__, __ror__, __ior__ = _operators(operator.or_, operator.ior)
    __xor__, __rxor__, __ixor__ = _operators(operator.xor, operator.ixor)
    __lt__, __le__ = _operators(operator.lt)[0], _operators(operator.le)[0]
    __gt__, __ge__ = _operators(operator.gt)[0], _operators(operator.ge)[0]
    __eq__, __ne__ = _operators(operator.eq)[0], _operators(operator.ne)[0]
    astype, copy, round = _keeping_axes("astype"), _keeping_axes("copy"), _keeping_axes("round")
    __copy__, __deepcopy__ = _keeping_axes("__copy__"), _keeping_axes("__deepcopy__")

    @property
    def __pandas_priority__(self) -> int:
        """Have pandas leave its operators to us, but for `series += array`, where it cannot."""
        frame = sys._getframe().f_back
        while frame is not None and package_of(frame) == "pandas":
            if frame.f_code.co_name in IN_PLACE_OPERATORS:
                return 0
            frame = frame.f_back
        return 5000 if self._remembered_axes else 0

    @property
    def T(self) -> Any:
        axes = self._remembered_axes
        return _with_axes(np.asarray(self).T, axes and axes[::-1])

    def __matmul__(self, other: Any) -> Any:
        return np.asarray(self) @ other

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **keywords: Any) -> Any:
        if method == "__call__" and ufunc.signature is None and ufunc.nout == 1 and not keywords:
            return _applied(ufunc, list(inputs))
        given = {name: _plain(value) for name, value in keywords.items()}
        if "out" in given:
            given["out"] = tuple(map(_plain, given["out"]))
        return getattr(ufunc, method)(*map(_plain, inputs), **given)

    def __array_function__(self, function: Any, types: Any, arguments: Any, keywords: Any) -> Any:
        if function is np.where and any(issubclass(kind, Operand) for kind in types):
            return NotImplemented  # The choices hold variables, whose own method comes next.
        if function in (np.where, np.clip) and len(arguments) == 3 and not keywords:
            return _applied(function, list(arguments), gives_table=function is np.clip)
        return super().__array_function__(function, types, arguments, keywords)

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return array[()] if return_scalar else np.asarray(array)

    def __repr__(self) -> str:
        return repr(np.asarray(self))

    def __getitem__(self, index: Any) -> Any:
        return super().__getitem__(self._by_label(index))

    def __setitem__(self, index: Any, value: Any) -> None:
        super().__setitem__(self._by_label(index), value)

    def _by_label(self, index: Any) -> Any:
        axes = self._remembered_axes
        if axes and any(axes) and (is_pandas(index) or is_xarray(index)):
            with contextlib.suppress(ModelError):  # other labels go by position
                mask = _in_order_of(Labelled(np.asarray(self), axes), index)
                return mask if mask.dtype == bool and index.ndim == self.ndim else index
        return index


def _applied(
    function: Callable[..., Any],
    operands: list[Any],
    is_edit: bool = False,
    gives_table: bool = True,
) -> Any:
    """Apply an elementwise function to operands, one of them ours, matching by label."""
    plain = list(map(_plain, operands))
    own = [item for item in operands if isinstance(item, AttributeArray)]
    keyed = [item for item in own if item._remembered_axes]
    if not keyed:
        return function(*plain)
    axes = keyed[0]._remembered_axes or ()
    ours = Labelled(np.asarray(keyed[0]), axes)
    is_keyed = axes.count(None) < len(axes)
    table = next((item for item in operands if is_pandas(item) or is_xarray(item)), None)
    if any(axes) and is_called_by("xarray"):
        warn(
            "xarray matches these numbers by position when it stands on the left. To match by "
            "key, write `x.upper + data`; to go by position, `data + np.asarray(x.upper)`."
        )
    if is_edit:
        warn_if_misplaced(operands[1], axes)
    elif table is not None and not is_keyed:
        return function(*plain)
    try:
        is_table = table is not None and gives_table and not is_edit
        if is_table and (arranged := _beside(table, ours)) is not None:  # it labels the result
            return function(*(arranged if item is keyed[0] else item for item in operands))
        matched = [_in_order_of(ours, i) if has_labels(i) else _plain(i) for i in operands]
    except ModelError:
        if is_edit or table is None:
            raise
        return function(*plain)  # other labels, as in `x.upper - frame["limit"]`: by position
    result = function(*matched)
    is_alike = type(result) is np.ndarray and result.shape == ours.array.shape
    return _with_axes(result, axes) if is_keyed and is_alike else result


def _in_order_of(ours: Labelled, item: Any) -> Any:
    data = labelled(item, ours.axes)
    assert data is not None
    return stretched(*aligned(ours, data, may_grow=False))[1]


def _beside(table: Any, ours: Labelled) -> Any:
    """Return our numbers in the order of a pandas or xarray object, or None if that is smaller."""
    places = labelled(table, ours.axes, np.arange(table.size).reshape(table.shape))
    assert places is not None
    values, order, _ = broadcast(ours, places)
    if order.size != table.size:
        return None
    arranged = np.empty(table.size, dtype=values.dtype)
    arranged[order] = values
    return arranged.reshape(table.shape)


def _plain(item: Any) -> Any:
    return np.asarray(item) if isinstance(item, AttributeArray) else item


def _with_axes(array: Any, axes: Axes | None) -> Any:
    view = array.view(AttributeArray)
    view._remembered_axes = axes
    return view
