"""The KKT system of a matrix with a dense core, by Cholesky's factorisation on its short side.

`dense_core` writes M = [G, I, L] Q, with G = [R C, B]. Merged columns add their Θ, and the columns
outside G make E = Θ_I + L Θ_L Lᵀ + δ I, whose blocks have the order 1 or 2. With their part of
M Θ h moved into g, the system can be reduced to either side:

    by rows       (G Θ_G Gᵀ + E) dy = g - G Θ_G h_G
    by columns    (Θ_G⁻¹ + Gᵀ E⁻¹ G) dz_G = h_G + Gᵀ E⁻¹ g,    dy = E⁻¹ (g - G dz_G)

The second does the work of dualising the LP. Either way the main cost is one weighted Gram matrix
of C, short² × long operations.

Wright, Primal-dual interior-point methods (1997), chapter 11.
"""

from __future__ import annotations

import numpy as np

from lpbackend.algebra.dense_inverse.scaling import dense_scales
from lpbackend.core import tolerances
from lpbackend.core.monitor import Monitor
from lpbackend.core.types import Reals
from lpbackend.start._outline import Outline
from lpbackend.start.interior.dense_arrays import DenseArrays
from lpbackend.start.interior.dense_core import DenseCore
from lpbackend.start.interior.kkt import Kkt, Vector

# These are nanoseconds of a typical core: for an operation of a matrix product, for an entry that
# a product with a vector reads, for a variable in all the loop's vector operations, and for Python.
PER_FLOP, PER_ENTRY, PER_VARIABLE, PER_ITERATION = 0.015, 0.2, 200.0, 250e3
PASSES = 9  # An iteration reads C about so many times.
# A centrality corrector costs one solve, and saves about a twentieth of the iterations.
SOLVES_PER_CORRECTOR, MOST_CORRECTORS = 4, 3
# Not measured: a GPU's counted launches in an iteration, and its operation in double precision.
GPU_PER_ITERATION, GPU_PER_FLOP = 2.5e6, 0.002


def dense_kkt(core: DenseCore, scale: bool, arrays: DenseArrays, monitor: Monitor) -> DenseKkt:
    """Return the system by the side that takes fewer operations."""
    return min(
        (form(core, scale, arrays, monitor) for form in (RowKkt, ColumnKkt)),
        key=lambda kkt: kkt.iteration_work,
    )


def rough_work(outline: Outline, saving: float = 1.0) -> float:
    """Forecast the whole method's work, if mirrored rows or columns divide the core by `saving`."""
    short, long = sorted((outline.row_count, outline.core_width))
    each = _iteration_work(short * long / saving, short, short, outline.variable_count)
    return Kkt.likely_iterations * each


def rough_gpu_work(outline: Outline) -> float:
    short, long = sorted((outline.row_count, outline.core_width))
    each = GPU_PER_ITERATION + GPU_PER_FLOP * short**2 * (2 * long + short / 3)
    return Kkt.likely_iterations * each


def _iteration_work(cells: float, short: int, order: int, variable_count: int) -> float:
    factorization = PER_FLOP * (short * cells + order**3 / 2)
    passes = PER_ENTRY * PASSES * (cells + order**2 / 2)
    return factorization + passes + PER_VARIABLE * variable_count + PER_ITERATION


class DenseKkt(Kkt):
    """The products with M, which both forms share. A subclass factorises and solves."""

    is_by_rows: bool

    def __init__(self, core: DenseCore, scale: bool, arrays: DenseArrays, monitor: Monitor) -> None:
        self.core, self.scale, self.vectors, self.monitor = core, scale, arrays, monitor
        self.arrays, self.has_twins = arrays, core.twins is not None
        self.height, self.core_width = p, k = core.table.shape
        self.row_count = p if core.twins is None else len(core.twins.twin)
        self.width = k if core.twins is None else k + core.twins.border.shape[1]  # It is G's.
        self.slot_count = self.width + self.row_count + p * self.has_twins
        short, order = (p, self.row_count) if self.is_by_rows else (k, self.width)
        self.iteration_work = _iteration_work(p * k, short, order, len(core.slot))
        solve_work = 2 * PER_ENTRY * p * k + PER_VARIABLE * len(core.slot) / 3 + PER_ITERATION / 3
        solves = int(self.iteration_work / solve_work)
        self.most_correctors = min(max(solves // SOLVES_PER_CORRECTOR, 1), MOST_CORRECTORS)
        side = "rows" if self.is_by_rows else "columns"
        self.description = f"a dense core of {p} x {k}, by {side} (order {order})"

    def prepare(self) -> None:
        core, twins, upload = self.core, self.core.twins, self.arrays.upload
        m, n = self.row_count, len(core.slot) - self.row_count
        # Each vector of the Gram matrix becomes one contiguous row.
        table = np.array(core.table.T if self.is_by_rows else core.table, order="C")
        scales = dense_scales(table, self.scale)
        if any((each != 1.0).any() for each in scales):
            table *= scales[0][:, None]
            table *= scales[1]
        self.row_scale, slot_scale = scales[::-1] if self.is_by_rows else scales
        self.table = self.arrays.load_core(table, core, self.is_by_rows, scales)
        link_scale = np.ones(0)
        if twins is not None:
            self.row_scale = self.row_scale[twins.core_row]
            border, link = twins.border.T * self.row_scale, twins.link * self.row_scale
            border_scale = self._inverse_power(abs(border).max(axis=1))
            link_scale = self._inverse_power(np.bincount(twins.core_row, abs(link)))
            slot_scale = np.concatenate((slot_scale, border_scale))
            self.twin, self.core_row, self.sign = map(
                upload, (twins.twin, twins.core_row, twins.sign)
            )
            self.border = upload(border * border_scale[:, None])
            self.link = upload(link * link_scale[twins.core_row])
        slot_scale = np.concatenate((slot_scale, 1.0 / self.row_scale, link_scale))
        factor = core.factor[:n] / slot_scale[core.slot[:n]]
        self.column_scale = self._inverse_power(abs(factor))
        self.slot = upload(core.slot)
        self.factor = upload(np.concatenate((factor * self.column_scale, np.full(m, -1.0))))

    def times(self, z: Vector) -> Vector:
        merged = self.merge(z)
        return self.core_times(merged[: self.width]) + self.frame_times(merged)

    def transposed_times(self, y: Vector) -> Vector:
        return self.spread(self.core_transposed_times(y), y)

    def merge(self, z: Vector) -> Vector:
        """Return Q z."""
        return self.arrays.sum_by(self.slot, self.factor * z, self.slot_count)

    def spread(self, core_part: Vector, y: Vector) -> Vector:
        """Return Mᵀ y, given Gᵀ y."""
        links = (self.fold(self.link * y),) if self.has_twins else ()
        return self.factor * self.arrays.join(core_part, y, *links)[self.slot]

    def fold(self, y: Vector) -> Vector:
        """Return the sum over each pair of twins."""
        return self.arrays.sum_by(self.core_row, y, self.height)

    def core_times(self, x: Vector) -> Vector:
        """Return G x."""
        product = self.arrays.times(self.table, x[: self.core_width], self.is_by_rows)
        if not self.has_twins:
            return product
        on_border = self.arrays.times(self.border, x[self.core_width :], True)
        return self.sign * product[self.core_row] + on_border

    def core_transposed_times(self, y: Vector) -> Vector:
        """Return Gᵀ y."""
        if not self.has_twins:
            return self.arrays.times(self.table, y, not self.is_by_rows)
        product = self.arrays.times(self.table, self.fold(self.sign * y), not self.is_by_rows)
        return self.arrays.join(product, self.arrays.times(self.border, y, False))

    def frame_times(self, merged: Vector) -> Vector:
        """Return the part of M z that the columns of I and L make up, given Q z."""
        units, links = merged[self.width :][: self.row_count], merged[self.width + self.row_count :]
        return units + self.link * links[self.core_row] if self.has_twins else units

    def weigh(self, theta: Vector, delta: float) -> tuple[Vector, Vector, Vector, float]:
        """Return Θ_G, Θ_I + δ, Θ_L, and the share by which the diagonal is to grow."""
        self.theta = theta
        merged, end = self.merge(self.factor * theta), self.width + self.row_count
        shift = tolerances.CHOLESKY_SHIFT * delta / tolerances.INTERIOR_REGULARISATION
        return merged[: self.width], merged[self.width : end] + delta, merged[end:], shift

    def _inverse_power(self, sizes: Vector) -> Reals:
        """Return the powers of two that bring these sizes near 1, if scaling is wanted."""
        powers: Reals = np.ldexp(1.0, self.scale * (sizes > 0.0) * (1 - np.frexp(sizes)[1]))
        return powers


class RowKkt(DenseKkt):
    is_by_rows = True

    def factorize(self, theta: Vector, delta: float) -> bool:
        arrays = self.arrays
        core_theta, diagonal, link_theta, shift = self.weigh(theta, delta)
        normal = arrays.gram(self.table, core_theta[: self.core_width], self.monitor)
        if self.has_twins:
            rows, border = self.core_row, self.border
            normal = arrays.symmetric(normal)[rows][:, rows] * (self.sign[:, None] * self.sign)
            normal += (border.T * core_theta[self.core_width :]) @ border
            normal += (rows[:, None] == rows) * (link_theta[rows] * self.link)[:, None] * self.link
        self.cholesky = arrays.cholesky(normal, diagonal, shift, self.monitor)
        return self.cholesky is not None

    def solve(self, h: Vector, r: Vector) -> tuple[Vector, Vector]:
        dy = self.arrays.solve(self.cholesky, r - self.times(self.theta * h))
        return self.theta * (h + self.transposed_times(dy)), dy


class ColumnKkt(DenseKkt):
    is_by_rows = False

    def factorize(self, theta: Vector, delta: float) -> bool:
        arrays, k = self.arrays, self.core_width
        core_theta, diagonal, link_theta, shift = self.weigh(theta, delta)
        self.inverse_theta = 1.0 / core_theta.clip(min=tolerances.FIXED_THETA)
        if not self.has_twins:
            self.weight = 1.0 / diagonal
            normal = arrays.gram(self.table, self.weight, self.monitor)
        else:
            core_weight = self._invert_blocks(diagonal, link_theta[self.core_row])
            normal = arrays.padded(arrays.gram(self.table, core_weight, self.monitor), self.width)
            for j, column in enumerate(self.border, k):
                normal[j] = self.core_transposed_times(self._divide(column))
        self.cholesky = arrays.cholesky(normal, self.inverse_theta, shift, self.monitor)
        return self.cholesky is not None

    def solve(self, h: Vector, r: Vector) -> tuple[Vector, Vector]:
        merged = self.merge(self.theta * h)
        g, core_h = r - self.frame_times(merged), merged[: self.width] * self.inverse_theta
        x = self.arrays.solve(self.cholesky, core_h + self.core_transposed_times(self._divide(g)))
        dy = self._divide(g - self.core_times(x))
        # Gᵀ dy follows from x, and more accurately than from dy, whose errors Θ would magnify.
        return self.theta * (h + self.spread(x * self.inverse_theta - core_h, dy)), dy

    def _invert_blocks(self, diagonal: Vector, link_theta: Vector) -> Vector:
        """Prepare E⁻¹ by Cramer's rule, and return Rᵀ E⁻¹ R. No term cancels another."""
        own, other, other_diagonal = self.link, self.link[self.twin], diagonal[self.twin]
        linked = link_theta * (own * own * other_diagonal + other * other * diagonal)
        inverse_determinant = 1.0 / (diagonal * other_diagonal + linked)
        self.weight = other_diagonal * inverse_determinant
        self.link_weight = link_theta * inverse_determinant
        self.twins_link = other
        across = other * self.sign - own * self.sign[self.twin]
        return self.fold(self.weight + 0.5 * self.link_weight * across * across)

    def _divide(self, g: Vector) -> Vector:
        """Return E⁻¹ g."""
        if not self.has_twins:
            return self.weight * g
        across = self.twins_link * g - self.link * g[self.twin]
        return self.weight * g + self.link_weight * self.twins_link * across
