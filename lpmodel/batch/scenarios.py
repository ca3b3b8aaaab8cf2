"""Solve one model for each row of a table of right-hand sides, bounds or costs."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from lpbackend.batch.one_by_one import solve_one_by_one
from lpbackend.batch.solve import solve_batch
from lpbackend.core.errors import ModelError, NoSolutionError
from lpbackend.core.options import parse_options
from lpbackend.core.program import INFINITE_BOUND
from lpmodel.batch.inputs import ABSENT, checked_batch, shaped_batch
from lpmodel.batch.solve import STATUS_NAMES, BatchSolution
from lpmodel.core.inputs.dense import real_array
from lpmodel.core.problem import Problem, require_only_rows, to_problem
from lpmodel.core.snapshot import Noun, Snapshot
from lpmodel.modelling import Constraint, ConstraintArray
from lpmodel.modelling.labels.alignment import aligned, best_pairings
from lpmodel.modelling.labels.axes import Axis, Labelled
from lpmodel.modelling.labels.data import has_labels, labelled
from lpmodel.modelling.snapshot import ModelSnapshot


@dataclass(frozen=True, repr=False, eq=False)
class ScenarioSolution(BatchSolution):
    """The answers of `Model.scenarios`: a `BatchSolution` that is also read by variable.

    Each method takes what the `Solution` method of the same name takes, and returns an array
    with a leading axis for the scenarios, NaN where one has no optimum.
    """

    _snapshot: Snapshot
    _costs: Any

    def value(self, item: Any) -> Any:
        """Return the values of a variable or expression, or the activities of a constraint."""
        if isinstance(item, Mapping):
            return {key: self.value(part) for key, part in item.items()}
        if isinstance(item, Constraint | ConstraintArray):
            activities = self.x @ _rows_of(self._snapshot).A.T
            return self._snapshot.entries(activities, item, "constraint")
        values = self._snapshot.evaluate(item, self.x)
        values[self.status != "optimal"] = np.nan  # a constant expression has not met a NaN
        return values

    def dual(self, constraint: Any) -> Any:
        """Return the changes of the objective per unit of a constraint's right-hand side."""
        return self._prices(self.row_duals, constraint, "constraint")

    def reduced_cost(self, variable: Any) -> Any:
        """Return the changes of the objective per unit of a variable's active bound."""
        require_only_rows(self._snapshot.program, "reduced_cost() of scenarios")
        prices = self._costs - self.row_duals @ self._snapshot.named.problem.A
        prices[self.status != "optimal"] = np.nan
        return self._prices(prices, variable, "variable")

    def _prices(self, prices: Any, item: Any, noun: Noun) -> Any:
        has_binaries = np.isnan(prices[self.status == "optimal"]).any()  # from special constraints
        if self._snapshot.program.integer is not None or has_binaries:
            raise NoSolutionError("The scenarios of an integer model have no duals.")
        return self._snapshot.entries(prices, item, noun)


def _rows_of(snapshot: Snapshot) -> Problem:
    if snapshot.program.specials is None:
        return snapshot.named.problem
    return to_problem(replace(snapshot.program, specials=None))


class _Change(NamedTuple):
    """New values for some entries of one vector of the problem, with a row for each scenario."""

    label: str
    vector: str
    positions: Any
    values: Any
    scenarios: Axis | None  # the labels of the rows, if they have any


def solve_scenarios(
    snapshot: ModelSnapshot, tables: dict[str, Any], device: Any
) -> ScenarioSolution:
    """Do the work of `Model.scenarios`. `tables` holds its arguments by keyword."""
    device = parse_options({"device": device}).device
    problem = _rows_of(snapshot)
    integer, specials = snapshot.program.integer, snapshot.program.specials
    changes = [
        change
        for keyword, table in tables.items()
        for item, values in _entries(keyword, table)
        for change in _changes(snapshot, keyword, item, values)
    ]
    count = _scenario_count(changes)
    lead = next((change.scenarios for change in changes if change.scenarios is not None), None)
    vectors = {name: getattr(problem, name) for name in ("c", *ABSENT)}
    for name in {change.vector for change in changes}:
        vectors[name] = np.tile(vectors[name], (count, 1))
    for change in changes:
        vectors[change.vector][:, change.positions] = _in_order_of(lead, change)
    costs = vectors.pop("c")
    batch = checked_batch(shaped_batch(costs, problem.A, vectors, np.full(count, problem.maximize)))
    if integer is None and specials is None:
        found = solve_batch(batch, device)
    else:
        found = solve_one_by_one(batch, device, integer, specials)
    numbers = found.objective + problem.offset, found.x, found.row_duals, found.iterations
    return ScenarioSolution(STATUS_NAMES.take(found.status), *numbers, snapshot, costs)


def _entries(keyword: str, table: Any) -> Any:
    if table is None:
        return ()
    if not (isinstance(table, Mapping) or hasattr(table, "columns")):
        raise ModelError(
            f"{keyword} must be a dict or a DataFrame that gives, for each item to vary, its value "
            f"in every scenario; not a {type(table).__name__}."
        )
    return table.items()


def _changes(snapshot: ModelSnapshot, keyword: str, item: Any, given: Any) -> list[_Change]:
    noun = _noun(snapshot, keyword, item)
    positions = np.asarray(snapshot.positions(item, noun))
    label = f"{keyword} of {getattr(item, 'name', item)!r}"
    scenarios = None
    if has_labels(given):
        target = Labelled(positions, snapshot.axes(item, noun) or (None,) * positions.ndim)
        given, scenarios = _by_label(label, given, target)
    values = _flat_rows(label, real_array(label, given, ABSENT.get(keyword)), positions.shape)
    positions = positions.ravel()
    _require_usable(keyword, values, snapshot.names(noun), positions)
    if keyword != "rhs":
        vector = "c" if keyword == "cost" else keyword if noun == "variable" else f"row_{keyword}"
        return [_Change(label, vector, positions, values, scenarios)]
    has_lower, has_upper = _sides(snapshot, positions)
    return [
        _Change(label, vector, positions[has_side], values[:, has_side], scenarios)
        for vector, has_side in (("row_lower", has_lower), ("row_upper", has_upper))
    ]


def _noun(snapshot: Snapshot, keyword: str, item: Any) -> Noun:
    if keyword in ("rhs", "cost"):
        return "constraint" if keyword == "rhs" else "variable"
    if isinstance(item, str):
        names_a_row = not _has(snapshot, item, "variable") and _has(snapshot, item, "constraint")
        return "constraint" if names_a_row else "variable"
    return "constraint" if isinstance(item, Constraint | ConstraintArray) else "variable"


def _has(snapshot: Snapshot, name: str, noun: Noun) -> bool:
    try:
        snapshot.positions(name, noun)
    except ModelError:
        return False
    return True


def _by_label(label: str, given: Any, item: Labelled) -> tuple[Any, Axis | None]:
    """Return labelled values in the item's order, and the axis left over for the scenarios."""
    try:
        data = labelled(given, (None, *item.axes))
        assert data is not None
        if len(data.axes) != len(item.axes) + 1:
            return data.array, None  # the check of the shape refuses it
        # Beside a keyed axis, one without keys is told from the scenarios by its labels 0, 1, ...
        numbered = tuple(
            Axis(range(length)) if axis is None and any(item.axes) else axis
            for axis, length in zip(item.axes, item.array.shape, strict=True)
        )
        places = best_pairings(data, Labelled(item.array, numbered))[0]
        (spare,) = set(range(len(data.axes))) - set(places)
        axes = (None, *(data.axes[k] for k in places))
        rows = Labelled(data.array.transpose(spare, *places), axes)
        target = Labelled(item.array[None], (None, *item.axes))
        return aligned(target, rows, may_grow=False)[1], data.axes[spare]
    except ModelError as error:
        raise ModelError(f"The {label} does not fit the array. {error}") from None


def _in_order_of(lead: Axis | None, change: _Change) -> Any:
    """Return the rows of a change, matched by label if they have the labels of the first table."""
    own = change.scenarios
    if lead is None or own is None or len(own.key_set) < len(own):
        return change.values
    own = own.with_levels_of(lead)
    order = lead.order_in(own) if lead.has_keys_of(own) else None
    return change.values if order is None else change.values[order]


def _flat_rows(label: str, values: Any, shape: tuple[int, ...]) -> Any:
    """Return the values with one row for each scenario, in the flat order of the item."""
    axes = zip(values.shape[1:], shape, strict=False)
    if values.ndim != len(shape) + 1 or any(have not in (1, want) for have, want in axes):
        wanted = ", ".join(map(str, ("scenarios", *shape))) + "," * (not shape)
        raise ModelError(f"The {label} must have shape ({wanted}), not {values.shape}.")
    return np.broadcast_to(values, (len(values), *shape)).reshape(len(values), math.prod(shape))


def _require_usable(keyword: str, values: Any, names: Any, positions: Any) -> None:
    if keyword in ("lower", "upper"):
        is_usable = (values if keyword == "lower" else -values) < INFINITE_BOUND
    else:
        is_usable = np.isfinite(values) if keyword == "cost" else abs(values) < INFINITE_BOUND
    if not is_usable.all():
        scenario, k = np.argwhere(~is_usable)[0]
        name, value = names[int(positions[k])], values[scenario, k]
        raise ModelError(f"The {keyword} of {name!r} cannot be {value}, as in scenario {scenario}.")


def _sides(snapshot: Snapshot, rows: Any) -> tuple[Any, Any]:
    """Say which rows have their right-hand side as a lower bound, and which as an upper one."""
    lower, upper = snapshot.program.row_lower[rows], snapshot.program.row_upper[rows]
    has_lower, has_upper = np.isfinite(lower), np.isfinite(upper)
    is_unclear = (has_lower == has_upper) & (lower != upper)
    if is_unclear.any():
        name = snapshot.names("constraint")[int(rows[is_unclear.argmax()])]
        raise ModelError(
            f"Constraint {name!r} has no single right-hand side. Vary it with lower= or upper=."
        )
    return has_lower, has_upper


def _scenario_count(changes: list[_Change]) -> int:
    if not changes:
        raise ModelError("There is nothing to vary. Give at least one of rhs, lower, upper, cost.")
    first = changes[0]
    for change in changes:
        if len(change.values) != len(first.values):
            raise ModelError(
                f"The {first.label} has {len(first.values)} scenarios, "
                f"but the {change.label} has {len(change.values)}."
            )
    return len(first.values)
