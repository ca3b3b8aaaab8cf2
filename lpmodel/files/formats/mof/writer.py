"""A model as MathOptFormat, with a line for each variable and each constraint."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Iterator
from math import inf
from typing import Any

import numpy as np

from lpbackend.core.program import Program
from lpbackend.core.specials import Specials
from lpmodel.core.named import NamedProblem
from lpmodel.files.functions import expanded
from lpmodel.files.spelling import NO_BOUND

VERSION = {"major": 1, "minor": 0}  # It has all that is written here, and every later one reads it.


def mof_lines(named: NamedProblem, warn: Callable[[str], None]) -> Iterator[str]:
    named, functions = expanded(named)
    program, columns = named.program, list(named.column_names)
    notes = {} if named.objective_name == "objective" else {"objective": named.objective_name}
    if functions is not None:
        notes["functions"] = functions
    used = np.flatnonzero(program.cost)
    terms = _terms(columns, used, program.sense * program.cost[used])
    objective = _scalar(terms, program.sense * program.offset + 0.0)
    sense = "min" if program.sense > 0 else "max"
    yield "{"
    yield f'"name": {json.dumps(named.name)},'
    yield f'"version": {json.dumps(VERSION)},'
    if notes:
        yield f'"lpmodel": {json.dumps(notes)},'
    yield '"variables": ['
    yield from _listed({"name": name} for name in columns)
    yield "],"
    yield f'"objective": {json.dumps({"sense": sense, "function": objective})},'
    yield '"constraints": ['
    yield from _listed(_constraints(named, columns))
    yield "]"
    yield "}"


def _listed(items: Iterable[Any]) -> Iterator[str]:
    last = ""
    for item in items:
        if last:
            yield last + ","
        last = "  " + json.dumps(item)
    if last:
        yield last


def _constraints(named: NamedProblem, columns: list[str]) -> Iterator[dict[str, Any]]:
    program, specials = named.program, named.program.specials or Specials()
    conditions = specials.conditions.by_row()
    by_row = program.matrix.to_sparse().transposed()
    start, index, value = map(np.asarray, (by_row.start, by_row.index, by_row.value))
    for i, name in enumerate(named.row_names):
        terms = _terms(columns, index[start[i] : start[i + 1]], value[start[i] : start[i + 1]])
        function, domain = _scalar(terms, 0.0), _set(program.row_lower[i], program.row_upper[i])
        if i in conditions:
            j, active = conditions[i]
            placed = [(1, {"coefficient": 1.0, "variable": columns[j]}), *((2, t) for t in terms)]
            outputs = [{"output_index": k, "scalar_term": term} for k, term in placed]
            function = {"type": "VectorAffineFunction", "terms": outputs, "constants": [0.0, 0.0]}
            domain = {"type": "Indicator", "set": domain, "activate_on": ("zero", "one")[active]}
        yield {"name": name, "function": function, "set": domain}
    for name, (kind, members, weights) in zip(named.set_names, specials.sets, strict=True):
        function = {"type": "VectorOfVariables", "variables": [columns[j] for j in members]}
        domain = {"type": f"SOS{kind}", "weights": weights.tolist()}
        yield {"name": name, "function": function, "set": domain}
    semi = set(specials.semicontinuous.tolist())
    for j, name in enumerate(columns):
        for domain in _column_sets(program, j, j in semi):
            yield {"function": {"type": "Variable", "name": name}, "set": domain}


def _column_sets(program: Program, j: int, is_semi: bool) -> Iterator[dict[str, Any]]:
    lower, upper = program.lower.item(j), program.upper.item(j)
    is_integer = program.integer is not None and program.integer[j]
    if is_semi:
        kind = "Semiinteger" if is_integer else "Semicontinuous"
        yield {"type": kind, "lower": max(lower, -NO_BOUND), "upper": min(upper, NO_BOUND)}
        return
    is_binary = is_integer and lower >= 0 and upper <= 1
    if is_integer:
        yield {"type": "ZeroOne" if is_binary else "Integer"}
    if (lower, upper) == ((0, 1) if is_binary else (-inf, inf)):
        return
    if -inf < lower != upper < inf:  # JuMP's lower_bound and upper_bound do not see an Interval.
        yield from (_set(lower, inf), _set(-inf, upper))
    else:
        yield _set(lower, upper)


def _set(lower: float, upper: float) -> dict[str, Any]:
    if lower == upper:
        return {"type": "EqualTo", "value": lower}
    if upper == inf:
        return {"type": "GreaterThan", "lower": max(lower, -NO_BOUND)}
    if lower == -inf:
        return {"type": "LessThan", "upper": upper}
    return {"type": "Interval", "lower": lower, "upper": upper}


def _terms(names: list[str], columns: Any, values: Any) -> list[dict[str, Any]]:
    pairs = zip(columns.tolist(), values.tolist(), strict=True)
    return [{"coefficient": value, "variable": names[j]} for j, value in pairs]


def _scalar(terms: list[dict[str, Any]], constant: float) -> dict[str, Any]:
    return {"type": "ScalarAffineFunction", "terms": terms, "constant": constant}
