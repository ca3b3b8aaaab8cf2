"""Absolute values, maxima, minima and piecewise functions in a file, which has no words for them.

They are written as the columns, rows and indicator constraints of their reformulation, with a
record of what they were. The record counts only if it gives that very reformulation again.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, get_args

import numpy as np

from lpbackend.core.matrix import SparseMatrix
from lpbackend.core.program import Program
from lpbackend.core.specials import Affine, Conditions, FunctionKind, Functions, Specials
from lpbackend.reformulation.reformulation import without_functions
from lpmodel.core.named import NamedProblem


def expanded(named: NamedProblem) -> tuple[NamedProblem, Any]:
    """Return the model without functions, and their record as plain data; None if it has none."""
    own = named.program
    if own.specials is None or not own.specials.functions:
        return named, None
    whole = without_functions(own)
    columns = _with_helpers(named.column_names, "aux", len(whole.cost), ())
    rows = _with_helpers(named.row_names, "def", len(whole.row_lower), named.set_names)
    families = [
        [kind, arity, *(part.tolist() for part in (result, *operands, breakpoints, values))]
        for kind, arity, result, operands, breakpoints, values in own.specials.functions
    ]
    record = [len(own.cost), len(own.row_lower), families]
    return replace(named, program=whole, column_names=columns, row_names=rows), record


def _with_helpers(own: Sequence[str], stem: str, count: int, others: Sequence[str]) -> list[str]:
    names = list(own)
    while any(name.startswith(stem) for name in (*names, *others)):
        stem += "_"
    return names + [f"{stem}{k}" for k in range(count - len(names))]


def contracted(named: NamedProblem, record: Any) -> NamedProblem:
    """Undo `expanded`, if the record still fits the model."""
    with suppress(TypeError, ValueError, LookupError, OverflowError), np.errstate(all="ignore"):
        columns, rows, families = int(record[0]), int(record[1]), record[2]
        own = _own_part(named.program, columns, rows, tuple(map(_family, families)))
        if _contents(without_functions(own)) == _contents(named.program):
            names = named.column_names[:columns], named.row_names[:rows]
            return replace(named, program=own, column_names=names[0], row_names=names[1])
    return named


def _family(record: Any) -> Functions:
    kind, arity, parts = record[0], int(record[1]), record[2:]
    types = np.intp, np.intp, np.intp, *[np.float64] * 4
    arrays: list[Any] = [np.array(part, dtype) for part, dtype in zip(parts, types, strict=True)]
    result, start, column, value, constant, breakpoints, values = arrays
    _require([array.ndim for array in arrays] == [1, 1, 1, 1, 1, 2, 2])
    _require(all(np.isfinite(array).all() for array in arrays) and value.all())
    _require(kind in get_args(FunctionKind) and len(result))
    _require(arity == 1 or (arity > 1 and kind in ("max", "min")))
    _require(len(start) - 1 == len(constant) == arity * len(result))
    _require(start[0] == 0 and start[-1] == len(column) == len(value) and min(np.diff(start)) >= 0)
    _require(breakpoints.shape == values.shape and len(values) == len(result))
    _require(values.shape[1] >= 2 if kind == "piecewise" else not values.size)
    _require((np.diff(breakpoints) > 0).all())
    return Functions(kind, arity, result, Affine(start, column, value, constant), *arrays[-2:])


def _own_part(whole: Program, columns: int, rows: int, functions: tuple[Functions, ...]) -> Program:
    """Return the first columns and rows, with the functions in place of the rest."""
    _require(functions and 0 < columns <= len(whole.cost) and 0 <= rows <= len(whole.row_lower))
    specials = whole.specials or Specials()
    conditions = Conditions(*(part[specials.conditions.row < rows] for part in specials.conditions))
    used = [conditions.binary, specials.semicontinuous, *(each.columns for each in specials.sets)]
    used += [part for each in functions for part in (each.result, each.operands.column)]
    _require(all(((part >= 0) & (part < columns)).all() for part in used))
    later: set[int] = set()
    for family in reversed(functions):
        count = len(later) + len(family.result)
        later.update(family.result.tolist())
        _require(len(later) == count and later.isdisjoint(family.operands.column.tolist()))

    matrix = whole.matrix.to_sparse()
    start = np.asarray(matrix.start)[: columns + 1]
    index, value = np.asarray(matrix.index)[: start[-1]], np.asarray(matrix.value)[: start[-1]]
    start = np.append(0, np.cumsum(index < rows))[start].astype(np.int32)
    integer = None if whole.integer is None else whole.integer[:columns]
    return Program(
        whole.cost[:columns],
        SparseMatrix(rows, start, index[index < rows], value[index < rows]),
        whole.row_lower[:rows],
        whole.row_upper[:rows],
        whole.lower[:columns],
        whole.upper[:columns],
        whole.offset,
        integer if integer is not None and integer.any() else None,
        whole.sense,
        specials=replace(specials, conditions=conditions, functions=functions),
    )


def _contents(program: Program) -> list[Any]:
    """Return all that a reformulation of functions adds to."""
    matrix, conditions = program.matrix.to_sparse(), (program.specials or Specials()).conditions
    entries = matrix.index[: matrix.nonzero_count], matrix.value[: matrix.nonzero_count]
    arrays = program.cost, *program.bounds(), program.integer, matrix.start, *entries, *conditions
    return [np.asarray(array).tolist() for array in arrays]


def _require(condition: Any) -> None:
    if not condition:
        raise ValueError("The record of functions is damaged.")
