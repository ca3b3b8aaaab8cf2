"""How long an operation takes in one place: t = Σ wₖ fₖ(size), with weights wₖ ≥ 0.

A place is "numpy" (the compiled code on the CPU), "torch" (tensors on the CPU) or a GPU. The terms
fₖ count the work, such as the floats that a pivot reads. The weights minimise the relative errors
Σ (t / measured - 1)² by non-negative least squares, reweighted so that a prediction too low by some
factor costs as much as one too high by it.

Lawson and Hanson, Solving Least Squares Problems (1974).
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lpbackend.core.thresholds import FULL_DENSITY

NUMPY, TORCH = "numpy", "torch"
STEPS = ("pricing", "ratio_test")
NEVER = 2**62  # This is the threshold of a step at which the host always wins.
VECTORS_PER_STEP = 2  # A step on the host needs so many vectors copied from the GPU.
# Beyond each of these counts of floats another cache overflows, and a float costs more.
CACHE_SIZES = (1 << 17, 1 << 20, 1 << 22)
MEAN_SHARE = 0.75  # the mean number of basic columns during a solve, against the final one
FILLING_COUNT = 6.0  # With so many entries in each column of a basis, its LU factors are full.
REWEIGHTINGS = 4


class Size(NamedTuple):
    """The size of a matrix, or of a vector (`rows` alone)."""

    rows: int
    columns: int = 1
    density: float = 1.0
    kernel: float = 0.0  # the order of the working basis: how many columns are basic
    problems: int = 1  # in a batch


class Sample(NamedTuple):
    """One measurement."""

    place: str
    operation: str
    size: Size
    seconds: float


def _pass_over(floats: float) -> tuple[float, ...]:
    return (floats, *(max(floats - size, 0.0) for size in CACHE_SIZES))


def _vector_terms(size: Size) -> tuple[float, ...]:
    return (1.0, size.rows)


def _product_terms(size: Size) -> tuple[float, ...]:
    return (1.0, *_pass_over(size.rows * size.columns))


def _tableau_terms(size: Size) -> tuple[float, ...]:
    return (size.rows, size.columns, *_product_terms(size))


def _dense_terms(size: Size) -> tuple[float, ...]:
    cells = size.kernel * (size.rows + size.columns)
    full, listed = (cells, 0.0) if size.density >= FULL_DENSITY else (0.0, cells * size.density)
    square = size.kernel**2
    return (1.0, size.rows, size.columns, listed, square, *_pass_over(full + square))


def _sparse_terms(size: Size) -> tuple[float, ...]:
    per_column = size.density * size.kernel
    filled = min(max(per_column - 1.0, 0.0) / (FILLING_COUNT - 1.0), 1.0) ** 1.5
    factors = size.kernel**2 * filled
    entries = (per_column * size.rows, per_column * size.columns)
    return (1.0, size.rows, size.columns, *entries, factors, factors * size.kernel)


def _batch_terms(size: Size) -> tuple[float, ...]:
    pivots, cells = min(size.rows, size.columns), size.problems * size.rows * size.columns
    return (1.0, pivots, size.problems, cells, cells * pivots)


def _dense_step_terms(size: Size) -> tuple[float, ...]:
    return (1.0, size.rows + size.columns, *_pass_over(size.rows * size.columns / 2))


def _sparse_step_terms(size: Size) -> tuple[float, ...]:
    entries = size.density * size.rows * size.columns
    return (1.0, size.rows + size.columns, entries)


def _interior_terms(size: Size) -> tuple[float, ...]:
    short, cells = min(size.rows, size.columns), size.rows * size.columns
    return (1.0, size.rows + size.columns, cells, short * cells + short**3 / 2)


# An engine's time is that of a whole pivot with both steps on the host. The last three are a step
# of PDHG on a full matrix in single precision, one on a sparse matrix, and an interior iteration.
TERMS: dict[str, Callable[[Size], tuple[float, ...]]] = {
    "product": _product_terms,
    "copy": _vector_terms,
    "pricing": _vector_terms,
    "ratio_test": _vector_terms,
    "dense": _dense_terms,
    "tableau": _tableau_terms,
    "sparse": _sparse_terms,
    "batch": _batch_terms,
    "dense_step": _dense_step_terms,
    "sparse_step": _sparse_step_terms,
    "interior": _interior_terms,
}
METHODS = ("dense_step", "sparse_step", "interior")


@dataclass(frozen=True)
class CostModel:
    """The weights of one place, by operation."""

    weights: dict[str, Sequence[float]]

    def seconds(self, operation: str, size: Size) -> float:
        pairs = zip(self.weights[operation], TERMS[operation](size), strict=True)
        return sum(weight * term for weight, term in pairs)


def fit(samples: Iterable[Sample]) -> dict[str, CostModel]:
    """Return a model for each place, by non-negative least squares on the relative errors."""
    tables: dict[tuple[str, str], list[list[float]]] = {}
    for place, operation, size, seconds in samples:
        relative = [term / seconds for term in TERMS[operation](size)]
        tables.setdefault((place, operation), []).append(relative)
    models: dict[str, CostModel] = {}
    for (place, operation), table in tables.items():
        models.setdefault(place, CostModel({})).weights[operation] = _fit_ones(np.array(table))
    return models


def _fit_ones(table: Any) -> list[float]:
    """Return weights with which each row of the table sums to about 1."""
    from scipy.optimize import nnls

    scale = np.where(table.any(axis=0), table.max(axis=0), 1.0)
    table, row_weights = table / scale, np.ones(len(table))
    for _ in range(REWEIGHTINGS):
        weights = nnls(table * row_weights[:, None], row_weights, maxiter=1000)[0]
        row_weights = (table @ weights) ** -0.5
    return [float(weight) for weight in weights / scale]


def step_saving(host: CostModel, gpu: CostModel, step: str, length: int) -> float:
    """Return what a pivot gains when a step moves to the GPU, so that its vectors stay there."""
    copying = gpu.seconds("copy", Size(VECTORS_PER_STEP * length)) - gpu.seconds("copy", Size(0))
    return host.seconds(step, Size(length)) + copying - gpu.seconds(step, Size(length))


def threshold(host: CostModel, gpu: CostModel, step: str) -> int:
    """Return the least length from which the step is no slower on the GPU."""
    at_first = step_saving(host, gpu, step, 0)
    slope = (step_saving(host, gpu, step, 1 << 20) - at_first) / (1 << 20)
    return math.ceil(min(max(-at_first / slope, 0.0), NEVER)) if slope > 0.0 else NEVER
