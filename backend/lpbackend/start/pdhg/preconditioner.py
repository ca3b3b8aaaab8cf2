"""An LP as a well-conditioned saddle point problem, min over u and max over w of -wᵀ B u + costs.

x and the row duals y are its two sides. The longer is u, so that B has long rows: B is A or -Aᵀ.
PDHG's step size is 1 / ‖B‖, so a few large singular values slow all other directions down. Three
changes that keep the solution remove them: equilibration, whitening of the free rows by a Cholesky
factor, and deflation of dominant directions into extra variables. The aim is the norm that a matrix
of independent random entries of the same size would have, rms · (√m + √n).
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lpbackend.core.matrix import DenseMatrix, Matrix
from lpbackend.core.monitor import Monitor
from lpbackend.core.program import Program
from lpbackend.core.tolerances import PDHG_RIDGE
from lpbackend.start.pdhg import kernels
from lpbackend.start.pdhg.kernels import LEFT_SLOPE, LOWER, POINT, RIGHT_SLOPE, UPPER, PdhgKernel

Singles = NDArray[np.float32]

MOST_DEFLATIONS = 8  # Each costs a Lanczos run, and a row and a column of B.
DOMINANT = 2.0  # A singular value dominates beyond this multiple of a random matrix's norm.
BALANCED = 1.3  # Rows or columns whose lengths are all within this factor are not scaled.
SCALING_PASSES = 8
LANCZOS_STEPS = 6
ISOLATED = 0.02  # Lanczos ends early if its third Rayleigh quotient is this share of its second.
TINY = np.finfo(np.float32).tiny
MOST_WHITENED = 1200  # No more rows are whitened, since the factorisation cannot be interrupted.
STRIP_ENTRIES = 1 << 19  # Whitening works on strips of this size, which bounds its extra memory.


class Preconditioner:
    """B in `matrix`, with its `norm`, and the tables of u (`long`) and of w (`short`)."""

    def __init__(self, program: Program, monitor: Monitor) -> None:
        x = _side(program.cost, program.cost, program.lower, program.upper)
        y = _side(-program.row_upper, -program.row_lower, -np.inf, np.inf)
        shape = program.matrix.row_count, program.matrix.column_count
        self.is_tall = shape[0] > shape[1]
        self.height, self.width = sorted(shape)  # These grow with each deflation.
        most_height, most_width = self.height + MOST_DEFLATIONS, self.width + MOST_DEFLATIONS
        self.matrix = PdhgKernel(most_height, most_width, monitor)
        self.short, self.long = (kernels.padded_zeros(5, size) for size in self.matrix.table.shape)
        self.short[:, : self.height] = x if self.is_tall else y
        self.long[:, : self.width] = y if self.is_tall else x
        self.fill(program.matrix)
        self.norm = self.condition()

    def fill(self, matrix: Matrix) -> None:
        if not isinstance(matrix, DenseMatrix):
            self.matrix.fill_from_columns(matrix.to_sparse(), self.is_tall)
        elif self.is_tall:
            self.matrix.fill_transposed(matrix.array)
        else:
            self.entries()[:] = matrix.array

    def entries(self) -> Singles:
        entries: Singles = self.matrix.table[: self.height, : self.width]
        return entries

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
            squares = np.vecdot(entries, entries)
            if (by_row := _balancing_factors(squares)) is not None:
                entries *= by_row[:, None]
                _rescale(self.short, by_row)
            squares = np.einsum("ij,ij->j", entries, entries)
            if (by_column := _balancing_factors(squares)) is None:
                break
            entries *= by_column
            _rescale(self.long, by_column)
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
        gram = np.zeros((len(free), len(free)))
        for strip in strips:
            self.matrix.poll()
            rows = strip[free].astype(np.float64)
            gram += rows @ rows.T
        mean = gram.trace() / len(free)
        gram[np.diag_indices_from(gram)] += PDHG_RIDGE * mean
        mixing = np.linalg.inv(np.linalg.cholesky(gram / mean))
        single = mixing.astype(np.float32)
        for strip in strips:
            self.matrix.poll()
            strip[free] = single @ strip[free]
        slopes = mixing @ self.short[LEFT_SLOPE, free]
        self.short[LEFT_SLOPE, free] = self.short[RIGHT_SLOPE, free] = slopes
        return True

    def deflate(self, direction: Singles, wanted: float) -> None:
        """Replace B u by (B - t vᵀ) u + t s, with a new variable s and a new row vᵀ u = s.

        Both can be scaled down to the size of the rest, which t vᵀ itself could not.
        """
        image = self.matrix.products(direction, self.short[POINT])[0]
        self.matrix.subtract_outer(image, direction)
        unit = wanted / np.linalg.norm(image)
        self.matrix.table[:, self.width] = unit * image
        self.matrix.table[self.height] = wanted * direction
        self.matrix.table[self.height, self.width] = -wanted * unit
        for side, place in ((self.short, self.height), (self.long, self.width)):
            side[LOWER, place], side[UPPER, place] = -np.inf, np.inf
        self.height, self.width = self.height + 1, self.width + 1


def leading_direction(matrix: PdhgKernel, width: int) -> tuple[float, Singles]:
    """Return an estimate of the largest singular value, and its right vector (Lanczos)."""
    basis = np.zeros((LANCZOS_STEPS, matrix.table.shape[1]), dtype=np.float32)
    images = np.empty_like(basis)
    vector = np.zeros_like(basis[0])
    vector[:width] = np.cos(np.arange(width, dtype=np.float32) ** 1.5)  # This passes for random.
    for step in range(LANCZOS_STEPS):
        for _ in range(2):
            vector = vector - (basis @ vector) @ basis
        basis[step] = vector / np.sqrt(vector @ vector + TINY)
        vector = images[step] = matrix.gram_product(basis[step])
        if step == 2 and basis[2] @ vector < ISOLATED * (basis[1] @ images[1]):
            break  # Little is left after two steps, so one direction dominates and has been found.
    squares, mixtures = np.linalg.eigh(basis[: step + 1] @ images[: step + 1].T)
    return float(np.sqrt(squares[-1])), mixtures[:, -1] @ basis[: step + 1]


def is_always_active(side: Singles) -> NDArray[np.bool_]:
    """Mark the free columns, or the equality rows."""
    is_free = (side[LOWER] == -np.inf) & (side[UPPER] == np.inf)
    marks: NDArray[np.bool_] = is_free & (side[LEFT_SLOPE] == side[RIGHT_SLOPE])
    return marks


def _side(left_slope: Any, right_slope: Any, lower: Any, upper: Any) -> Singles:
    side = np.empty((5, len(left_slope)), dtype=np.float32)
    side[LEFT_SLOPE], side[RIGHT_SLOPE] = left_slope, right_slope
    side[LOWER], side[UPPER] = lower, upper
    side[POINT] = np.clip(0.0, lower, upper)
    return side


def _balancing_factors(squares: Singles) -> Singles | None:
    is_empty = squares == 0.0
    typical = np.exp(np.log(squares[~is_empty]).mean())
    factors: Singles = np.sqrt(typical / np.where(is_empty, typical, squares))
    return None if factors.max() < BALANCED and factors.min() > 1 / BALANCED else factors


def _rescale(side: Singles, factors: Singles) -> None:
    side[[LEFT_SLOPE, RIGHT_SLOPE], : len(factors)] *= factors
    side[[POINT, LOWER, UPPER], : len(factors)] /= factors
