"""Reading text as a model, and comparing models, for the tests of files."""

import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import scipy.sparse

from lpmodel.core.problem import to_problem
from lpmodel.files import read_named

CASES = Path(__file__).parents[1] / "cases"


def read_with_warnings(path, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        named = read_named(path, **options)
    return named, [str(warning.message) for warning in caught]


def contents(named):
    """Everything in a model as plain data, so that == compares every number bit for bit."""
    p = to_problem(replace(named.program, specials=None))
    specials = {}
    if named.program.specials is not None:
        parts = vars(named.program.specials) | {"set_names": list(named.set_names)}
        specials = {key: plain(part) for key, part in parts.items()}
    entries = scipy.sparse.coo_array(p.A)
    places = zip(entries.row.tolist(), entries.col.tolist(), strict=True)
    vectors = ("c", "row_lower", "row_upper", "lower", "upper", "integer")
    return {
        "names": (named.name, named.objective_name),
        "columns": list(named.column_names),
        "rows": list(named.row_names),
        "maximize": p.maximize,
        "offset": p.offset,
        "A": {place: x for place, x in zip(places, entries.data.tolist(), strict=True) if x},
        **{vector: np.asarray(getattr(p, vector)).tolist() for vector in vectors},
        **specials,
    }


def plain(item):
    if isinstance(item, tuple):
        return list(map(plain, item))
    return item.tolist() if isinstance(item, np.ndarray) else item
