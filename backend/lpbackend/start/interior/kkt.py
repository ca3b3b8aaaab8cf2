"""The interface of the interior point's linear algebra.

With A scaled, M = [A, -I] and z = (x, A x), each Newton step solves the regularised KKT system

    dz = Θ (h + Mᵀ dy),    M dz + δ dy = r,

in which Θ is diagonal, and 0 for a fixed variable. Eliminating dz gives the normal equations
(M Θ Mᵀ + δ I) dy = r - M Θ h. δ only steadies the factorisation, so a solver may use another.

Anjos, Lodi and Tanneau, Design and implementation of a modular interior-point solver for linear
optimization (2021).
"""

from __future__ import annotations

from contextlib import AbstractContextManager, nullcontext
from typing import Any, TypeAlias

import numpy as np

from lpbackend.core.types import Reals

Vector: TypeAlias = Any  # It is a NumPy array or a tensor, as the `Vectors` in use make them.
Scalar: TypeAlias = Any  # It has no dimensions. On a GPU it stays there until it is read.


class Vectors:
    """What arrays and tensors spell differently. These are NumPy's; `tensors` has torch's."""

    is_on_device = False  # If True, each `read` and `download` waits for a GPU.

    def limit_threads(self, count: int | None) -> AbstractContextManager[object]:
        """Hold the libraries that do the arithmetic to the `threads` option."""
        return nullcontext()

    def upload(self, values: Any) -> Vector:
        return values

    def download(self, vector: Vector) -> Reals:
        values: Reals = vector
        return values

    def read(self, *scalars: Scalar) -> list[float]:
        return [float(scalar) for scalar in scalars]

    def join(self, *vectors: Vector) -> Vector:
        return np.concatenate(vectors)

    def sum_by(self, group: Vector, values: Vector, count: int) -> Vector:
        """Return the sum of the values in each of `count` groups."""
        return np.bincount(group, values, count) if len(group) else np.zeros(count)

    def largest(self, vector: Vector) -> Scalar:
        """Return the largest entry, or 0 if that is more."""
        return vector.max(initial=0.0)

    def dot(self, left: Vector, right: Vector) -> Scalar:
        # BLAS would wake NumPy's threads, which then compete with those of SciPy's own BLAS.
        return np.einsum("i,i", left, right)


class Kkt:
    """One matrix, as diag(row_scale) A diag(column_scale), and its latest factorisation."""

    row_scale: Reals
    column_scale: Reals
    description: str  # It completes "Interior point on ..." in the log.
    vectors = Vectors()
    most_correctors = 1  # More of Gondzio's pay where a solve is cheap beside a factorisation.
    is_always_checked = False  # If False, refinement waits for a step that proves inexact.
    # `auto` goes by these: an iteration's nanoseconds on a typical core, predicted from counts.
    iteration_work: float
    likely_iterations = 25

    def prepare(self) -> None:
        """Scale, allocate and upload. `auto` makes a system for its forecast, and may drop it."""

    def times(self, z: Vector) -> Vector:
        """Return M z."""
        raise NotImplementedError

    def transposed_times(self, y: Vector) -> Vector:
        """Return Mᵀ y."""
        raise NotImplementedError

    def factorize(self, theta: Vector, delta: float) -> bool:
        """Prepare to solve. Return False on a breakdown, or as soon as the monitor says to stop.

        A GPU does not wait to learn of a breakdown. Its solves then return NaN.
        """
        raise NotImplementedError

    def solve(self, h: Vector, r: Vector) -> tuple[Vector, Vector]:
        """Return dz and dy. Neither argument may be changed."""
        raise NotImplementedError
