"""What a file's indicator constraints, semi-continuous columns and special ordered sets mean."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from lpbackend.core.program import INFINITE_BOUND, Program
from lpbackend.core.specials import Conditions, OrderedSet, Specials
from lpmodel.core.named import NamedProblem
from lpmodel.files.errors import LineError, quoted
from lpmodel.files.parsed_model import ParsedModel

TIED_WEIGHTS = "two members of a set of type 2 have one weight; they keep the file's order"


def stated_specials(parsed: ParsedModel, program: Program, is_kept: Any) -> Specials | None:
    """Return the special constraints of an MPS or LP file. `is_kept` marks the program's rows."""
    if not (parsed.semicontinuous.count or parsed.conditions.count or parsed.sets):
        return None
    semi = np.unique(parsed.semicontinuous.statements().column).astype(np.intp)
    return Specials(_conditions(parsed, program, is_kept), semi, _sets(parsed)).or_none()


def _conditions(parsed: ParsedModel, program: Program, is_kept: Any) -> Conditions:
    row, column, value, line = parsed.conditions.statements()
    for k in np.flatnonzero((value != 0) & (value != 1))[:1]:
        raise LineError(line[k], f"an indicator's binary is 0 or 1, not {value[k]:g}")
    for k in np.flatnonzero(~is_binary(program, column))[:1]:
        raise LineError(line[k], not_binary(parsed.columns.name(column[k])))
    order = np.argsort(row, kind="stable")
    for k in order[1:][np.diff(row[order]) == 0][:1]:
        raise LineError(line[k], f"row {quoted(parsed.rows.name(row[k]))} has a second indicator")
    order = order[is_kept[row[order]]]
    parts = (np.cumsum(is_kept) - 1)[row], column, value
    return Conditions(*(part[order].astype(np.intp) for part in parts))


def is_binary(program: Program, columns: Any) -> Any:
    is_integer = program.integer is not None and program.integer[columns]
    return is_integer & (program.lower[columns] > -1) & (program.upper[columns] < 2)


def not_binary(name: str) -> str:
    return f"{quoted(name)} switches an indicator constraint, but is not binary"


def _sets(parsed: ParsedModel) -> tuple[OrderedSet, ...]:
    owner, column, weight, line = parsed.members.statements()
    start = np.searchsorted(owner, np.arange(len(parsed.sets) + 1)).tolist()
    sets = []
    for (kind, _), first, end in zip(parsed.sets, start, start[1:], strict=False):
        if fault := fault_in_set(column[first:end], weight[first:end], parsed.columns.name):
            raise LineError(line[first + fault[0]], fault[1])
        sets.append(in_order(kind, column[first:end], weight[first:end]))
        if has_ties(sets[-1]):
            parsed.warn("weights", line[first], TIED_WEIGHTS)
    return tuple(sets)


def fault_in_set(columns: Any, weights: Any, name: Callable[[int], str]) -> tuple[int, str] | None:
    """Return the place of a member that cannot be one, and the cause."""
    seen = set()
    for k, (j, weight) in enumerate(zip(columns.tolist(), weights.tolist(), strict=True)):
        if j in seen:
            return k, f"{quoted(name(j))} stands twice in one special ordered set"
        if abs(weight) >= INFINITE_BOUND:
            return k, f"the weight of {quoted(name(j))} is infinite"
        seen.add(j)
    return None


def in_order(kind: int, columns: Any, weights: Any) -> OrderedSet:
    order = np.argsort(weights, kind="stable")
    return OrderedSet(kind, columns[order].astype(np.intp), weights[order] + 0.0)


def has_ties(ordered: OrderedSet) -> bool:
    """Say whether the weights leave an order open that matters."""
    return ordered.kind == 2 and bool((np.diff(ordered.weights) == 0).any())


def with_distinct_set_names(named: NamedProblem) -> NamedProblem:
    """Name the sets that have none. In a file, unlike a model, a set may share its name."""
    if not named.set_names:
        return named
    taken, names = set(named.row_names), []
    for k, given in enumerate(named.set_names):
        name = given or f"sos{k}"
        while name in taken:
            name += f"_{k}"
        taken.add(name)
        names.append(name)
    return replace(named, set_names=names)
