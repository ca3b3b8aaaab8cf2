"""Results as pandas objects. pandas is imported only here, and only when one is asked for."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from lpmodel.modelling.arrays.shaped import Shaped, axes_of
from lpmodel.modelling.labels.axes import Axis, visible


def to_pandas(values: Any, item: Any) -> Any:
    """Label the values of an array, list or dict: a DataFrame for two axes, else a Series."""
    try:
        import pandas as pd
    except ImportError:
        raise ImportError("as_pandas=True needs pandas: pip install pandas") from None
    if isinstance(values, Mapping):
        return pd.Series(values)
    if np.ndim(values) == 0:
        return values
    axes = axes_of(item) if isinstance(item, Shaped) else (None,) * values.ndim
    indexes = [
        pandas_index(visible(axis), size) for axis, size in zip(axes, values.shape, strict=True)
    ]
    if values.ndim == 2:
        return pd.DataFrame(values, index=indexes[0], columns=indexes[1])
    index = indexes[0] if values.ndim == 1 else _all_combinations(indexes)
    return pd.Series(values.ravel(), index=index)


def pandas_index(axis: Axis | None, size: int) -> Any:
    import pandas as pd

    if axis is None:
        return pd.RangeIndex(size)
    titles = list(axis.names)
    if axis.width > 1:
        return pd.MultiIndex.from_tuples(axis.keys, names=titles)
    return pd.Index(list(axis.keys), name=titles[0], tupleize_cols=False)


def _all_combinations(indexes: list[Any]) -> Any:
    """Return the product of some indexes, with one level for each part of each key."""
    import pandas as pd

    places = np.indices([len(index) for index in indexes]).reshape(len(indexes), -1)
    pairs = zip(indexes, places, strict=True)
    levels = [index.get_level_values(k)[at] for index, at in pairs for k in range(index.nlevels)]
    return pd.MultiIndex.from_arrays(levels)
