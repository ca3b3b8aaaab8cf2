"""Mappings between keys, such as from generators to their buses."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lpbackend.core.errors import ModelError
from lpmodel.modelling.labels.axes import Axes, Axis, is_xarray, listed
from lpmodel.modelling.labels.data import is_pandas
from lpmodel.modelling.labels.naming import axis_number, axis_with_keys, keys_by_axis


def is_mapping(given: Any) -> bool:
    return isinstance(given, Mapping) or is_pandas(given) or is_xarray(given)


def is_rule(given: Any) -> bool:
    """Say whether groups are given by a function of the key, or by an array of one for each."""
    return not is_mapping(given) and (callable(given) or getattr(given, "ndim", 0) == 1)


def mapping_by(rule: Any, keys: Sequence[Any]) -> dict[Any, Any]:
    groups = list(map(rule, keys)) if callable(rule) else rule.tolist()
    if len(groups) != len(keys):
        raise ModelError(f"sum_by has {len(groups)} groups for an axis of {len(keys)} elements.")
    return dict(zip(keys, groups, strict=True))


def read_mapping(given: Any) -> tuple[Axis, list[Any], tuple[Any, ...]]:
    """Return the keys of a dict, Series or DataArray, what each maps to, and the name of that."""
    if isinstance(given, Mapping):
        return Axis(given), list(given.values()), ()
    if given.ndim != 1:
        raise TypeError("A mapping is a dict or a Series. Take one column of the table.")
    series = given.to_series() if is_xarray(given) else given
    targets = zip(series.tolist(), series.isna().tolist(), strict=True)
    source = Axis(series.index.tolist(), series.index.names)
    return source, [None if is_missing else key for key, is_missing in targets], (series.name,)


def mapped_groups(
    axes: Axes, shape: tuple[int, ...], mapping: Any, axis: Any
) -> tuple[int, dict[Any, list[int]], tuple[Any, ...]]:
    """Return the axis that a mapping is about, its positions by group, and the groups' name."""
    source, targets, titles = read_mapping(mapping)
    if axis is None:
        axis = axis_with_keys(axes, shape, source.position.keys(), source.titles)
    axis = axis_number(axes, axis)
    if (keyed := axes[axis]) is not None:
        source = source.with_levels_of(keyed)
    keys = keys_by_axis(axes, shape)[axis]
    found = [targets[source.position[key]] if key in source.position else None for key in keys]
    if missing := [key for key, group in zip(keys, found, strict=True) if _is_missing(group)]:
        raise ModelError(f"The mapping gives no group for {listed(missing)}.")
    groups: dict[Any, list[int]] = {}
    for k, group in enumerate(found):
        try:
            groups.setdefault(group, []).append(k)
        except TypeError:
            raise TypeError(
                f"The mapping must give one group for each key, but has {group!r} for {keys[k]!r}."
            ) from None
    return axis, groups, titles


def _is_missing(group: Any) -> bool:
    return group is None or (isinstance(group, float | np.floating) and bool(np.isnan(group)))
