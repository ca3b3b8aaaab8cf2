"""The options whose meaning depends on the problem: `start` and `basis`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from lpbackend.core.errors import ModelError
from lpbackend.core.options import Options, parse_options
from lpbackend.core.result import Basis
from lpmodel.core.base_solution import BaseSolution, snapshot_of
from lpmodel.core.snapshot import Snapshot


def options_for(snapshot: Snapshot, given: Mapping[str, Any]) -> Options:
    """Check the user's keywords, and put `start` and `basis` in the backend's form."""
    if not given:
        return Options()
    if given.get("start") is not None:
        given = {**given, "start": _starting_point(snapshot, given["start"])}
    options = snapshot.guarded(parse_options(given))
    column_count = len(snapshot.program.cost)
    if options.start is not None and options.start.shape != (column_count,):
        raise ModelError(
            f"Option start must hold one number for each of the {column_count} columns, "
            f"but has shape {options.start.shape}."
        )
    if options.basis is not None:  # a solution's basis is read-only, which compiled code refuses
        options.basis = Basis(np.array(options.basis.columns), np.array(options.basis.rows))
    return options


def _starting_point(snapshot: Snapshot, start: Any) -> Any:
    if isinstance(start, BaseSolution):
        return snapshot.carry_over(snapshot_of(start), start.x)
    if not isinstance(start, dict):
        return start
    point = np.full(len(snapshot.program.cost), np.nan)
    for variables, values in start.items():
        columns = snapshot.positions(variables, "variable")
        point[columns] = snapshot.matched(values, variables, "variable")
    return point
