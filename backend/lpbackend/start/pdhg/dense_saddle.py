"""The preconditioner of a full matrix.

Of x and the row duals y, the longer is u, so that B has long rows: B is A or -Aᵀ.
PDHG's step size is 1 / ‖B‖, so a few large singular values slow all other directions down. Three
changes that keep the solution remove them: equilibration, whitening of the free rows by a Cholesky
factor, and deflation of dominant directions into extra variables. The aim is the norm that a matrix
of independent random entries of the same size would have, rms · (√m + √n).
"""

from __future__ import annotations

from typing import Any

import numpy as np

from lpbackend.core.monitor import Monitor
from lpbackend.core.program import Program
from lpbackend.core.tolerances import PDHG_RIDGE
from lpbackend.core.types import Reals
from lpbackend.start.pdhg.operators import DenseOperator, SingleOperator, Vector
from lpbackend.start.pdhg.saddle import Saddle, leading_direction
from lpbackend.start.pdhg.sides import (
    LEFT_SLOPE,
    LOWER,
    POINT,
    RIGHT_SLOPE,
    UPPER,
    Floats,
    is_always_active,
    padded_zeros,
    rescale,
    sides_of,
)

MOST_DEFLATIONS = 8  # Each costs a Lanczos run, and a row and a column of B.
DOMINANT = 2.0  # A singular value dominates beyond this multiple of a random matrix's norm.
BALANCED = 1.3  # Rows or columns whose lengths are all within this factor are not scaled.
SCALING_PASSES = 8
MOST_WHITENED = 1200  # No more rows are whitened, since the factorisation cannot be interrupted.
STRIP_ENTRIES = 1 << 19  # Whitening works on strips of this size, which bounds its extra memory.


class DenseSaddle(Saddle):
    """`device` is that of the tensors, or None for the compiled loops.

    The program's u is `long_scale` times ours. `short_changes` lists what was done to w: factors of
    all its variables, or a matrix that mixes some of them.
    """

    matrix: DenseOperator

    def __init__(
        self, program: Program, monitor: Monitor, device: str | None, precision: Any
    ) -> None:
        x, y = sides_of(program, precision)
        shape = program.matrix.row_count, program.matrix.column_count
        self.is_tall, self.short_count = shape[0] > shape[1], min(shape)
        self.height, self.width = sorted(shape)  # These grow with each deflation.
        room = self.height + MOST_DEFLATIONS, self.width + MOST_DEFLATIONS
        if device is not None:
            from lpbackend.start.pdhg.tensors import DenseTensorOperator

            self.matrix = DenseTensorOperator(*room, monitor, precision, device)
        else:
            kind = SingleOperator if precision is np.float32 else DenseOperator
            self.matrix = kind(*room, monitor)
        self.short, self.long = (padded_zeros(5, size, precision) for size in self.matrix.shape)
        self.short[:, : self.height] = x if self.is_tall else y
        self.long[:, : self.width] = y if self.is_tall else x
        self.long_scale = np.ones(self.width)
        self.short_changes: list[tuple[Any, Floats]] = []
        self.matrix.fill(program.matrix, self.is_tall)
        self.norm = self.condition()

    def restore(self, u: Floats, w: Floats) -> tuple[Reals, Reals]:
        w = w[: self.short_count].copy()
        for which, change in reversed(self.short_changes):
            w[which] = w[which] * change if change.ndim == 1 else w[which] @ change
        return self.columns_first(u[: len(self.long_scale)] * self.long_scale, w)

    def entries(self) -> Vector:
        return self.matrix.table[: self.height, : self.width]

    def condition(self) -> float:
        """Improve B until its norm is near that of a random matrix, and return the norm."""
        squares = self.equilibrate()
        size, direction = leading_direction(self.matrix, self.width)
        if size > DOMINANT * self.random_norm(squares) and self.whiten():
            squares = self.equilibrate()
            size, direction = leading_direction(self.matrix, self.width)
        for _ in range(MOST_DEFLATIONS):
            squares = max(squares - size**2, PDHG_RIDGE * squares)
            if not size > DOMINANT * self.random_norm(squares):
                break
            self.deflate(direction, self.random_norm(squares))
            size, direction = leading_direction(self.matrix, self.width)
        return size

    def random_norm(self, sum_of_squares: float) -> float:
        return float(np.sqrt(sum_of_squares / self.height) + np.sqrt(sum_of_squares / self.width))

    def equilibrate(self) -> float:
        """Give the rows of B one length and the columns another; return its sum of squares."""
        entries = self.entries()
        for _ in range(SCALING_PASSES):
            self.matrix.poll()
            squares = self.matrix.squares(entries, 1)
            if (by_row := _balancing_factors(squares)) is not None:
                entries *= self.matrix.send(by_row)[:, None]
                rescale(self.short, by_row)
                self.short_changes.append((slice(None), by_row))
            squares = self.matrix.squares(entries, 0)
            if (by_column := _balancing_factors(squares)) is None:
                break
            entries *= self.matrix.send(by_column)
            rescale(self.long, by_column)
            self.long_scale *= by_column
            squares *= by_column**2
            if by_row is None and by_column.max() < 2 * by_column.min():
                break
        return float(squares.sum())

    def whiten(self) -> bool:
        """Make orthogonal the rows of B that belong to free variables with linear costs."""
        free = np.flatnonzero(is_always_active(self.short))
        if not 2 <= len(free) <= MOST_WHITENED:
            return False
        width = STRIP_ENTRIES // len(free)
        strips = [self.entries()[:, first : first + width] for first in range(0, self.width, width)]
        total, chosen = 0.0, self.matrix.send(free)
        for strip in strips:
            self.matrix.poll()
            total += self.matrix.gram(strip[chosen])
        [gram] = self.matrix.read(total)
        mean = gram.trace() / len(free)
        gram[np.diag_indices_from(gram)] += PDHG_RIDGE * mean
        mixing = np.linalg.inv(np.linalg.cholesky(gram / mean))
        rounded = self.matrix.send(mixing.astype(self.matrix.precision))
        for strip in strips:
            self.matrix.poll()
            strip[chosen] = self.matrix.mix(rounded, strip[chosen])
        self.short_changes.append((free, mixing))
        slopes = mixing @ self.short[LEFT_SLOPE, free]
        self.short[LEFT_SLOPE, free] = self.short[RIGHT_SLOPE, free] = slopes
        return True

    def deflate(self, direction: Floats, wanted: float) -> None:
        """Replace B u by (B - t vᵀ) u + t s, with a new variable s and a new row vᵀ u = s.

        Both can be scaled down to the size of the rest, which t vᵀ itself could not.
        """
        image = self.matrix.products(direction, self.short[POINT])[0]
        self.matrix.subtract_outer(image, direction)
        unit = wanted / np.linalg.norm(image)
        self.matrix.table[:, self.width] = self.matrix.send(unit * image)
        new_row = wanted * direction
        new_row[self.width] = -wanted * unit
        self.matrix.table[self.height] = self.matrix.send(new_row)
        for side, place in ((self.short, self.height), (self.long, self.width)):
            side[LOWER, place], side[UPPER, place] = -np.inf, np.inf
        self.height, self.width = self.height + 1, self.width + 1


def _balancing_factors(squares: Floats) -> Floats | None:
    is_empty = squares == 0.0
    typical = np.exp(np.log(squares[~is_empty]).mean())
    factors: Floats = np.sqrt(typical / np.where(is_empty, typical, squares))
    return None if factors.max() < BALANCED and factors.min() > 1 / BALANCED else factors
