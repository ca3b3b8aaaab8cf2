"""An LP as a saddle point problem, min over u and max over w of f(u) - wᵀ B u - g(w).

This is what the preconditioners hand to the method. That of a sparse matrix is here: ten passes of
Ruiz's equilibration, and one by the sums of magnitudes, after which ‖B‖ ≤ 1.

Ruiz, A scaling algorithm to equilibrate both rows and columns norms in matrices (2001). Pock and
Chambolle, Diagonal preconditioning for first order primal-dual algorithms (2011).
"""

from __future__ import annotations

from math import inf
from typing import TypeVar

import numpy as np

from lpbackend.core.monitor import Monitor
from lpbackend.core.program import Program
from lpbackend.core.types import Reals
from lpbackend.start.pdhg.double_kernels import equilibrate
from lpbackend.start.pdhg.operators import Operator, SparseOperator, Stopped
from lpbackend.start.pdhg.sides import Floats, rescale, sides_of

RUIZ_PASSES = 10
LANCZOS_STEPS = 6
ISOLATED = 0.02  # Lanczos ends early if its third Rayleigh quotient is this share of its second.
TINY = np.finfo(np.float32).tiny

Either = TypeVar("Either")


class Saddle:
    """B in `matrix`, and the tables of u (`long`) and w (`short`). u is y if `is_tall`, else x.

    `norm` is an estimate of ‖B‖ from below, and `norm_bound` is sure to be no less than ‖B‖.
    """

    matrix: Operator
    long: Floats
    short: Floats
    norm: float
    norm_bound = inf
    is_tall = False

    def columns_first(self, of_long: Either, of_short: Either) -> tuple[Either, Either]:
        return (of_short, of_long) if self.is_tall else (of_long, of_short)

    def restore(self, u: Floats, w: Floats) -> tuple[Reals, Reals]:
        """Return a point or a direction as the program's x and y."""
        raise NotImplementedError


class SparseSaddle(Saddle):
    """`device` is that of the tensors, or None for the compiled loops."""

    norm_bound = 1.0

    def __init__(self, program: Program, monitor: Monitor, device: str | None) -> None:
        matrix = program.matrix.to_sparse()
        m, n = matrix.row_count, matrix.column_count
        self.scales = row_scale, column_scale = np.ones(m), np.ones(n)
        for done in range(RUIZ_PASSES + 1):
            if monitor.poll():
                raise Stopped
            equilibrate(matrix, row_scale, column_scale, done == RUIZ_PASSES)
        if device is None or matrix.nonzero_count == 0:
            self.matrix = SparseOperator(matrix, row_scale, column_scale, monitor)
            self.orders = self.matrix.orders
        else:
            from lpbackend.start.pdhg.tensors import CsrOperator

            self.matrix = CsrOperator(matrix, self.scales, device, monitor)
            self.orders = np.arange(m, dtype=np.int32), np.arange(n, dtype=np.int32)
        x, y = sides_of(program, np.float64)
        rescale(x, column_scale)
        rescale(y, row_scale)
        self.short, self.long = (np.zeros((5, length)) for length in self.matrix.shape)
        self.short[:, :m], self.long[:, :n] = y[:, self.orders[0]], x[:, self.orders[1]]
        self.norm = leading_direction(self.matrix, n)[0] or 1.0

    def restore(self, u: Floats, w: Floats) -> tuple[Reals, Reals]:
        y, x = (scale.copy() for scale in self.scales)
        y[self.orders[0]] *= w[: len(y)]
        x[self.orders[1]] *= u[: len(x)]
        return x, y


def leading_direction(matrix: Operator, width: int) -> tuple[float, Floats]:
    """Return an estimate of the largest singular value, and its right vector (Lanczos)."""
    basis, images = matrix.zeros(2, LANCZOS_STEPS, matrix.shape[1])
    first = np.zeros(matrix.shape[1], dtype=matrix.precision)
    first[:width] = np.cos(np.arange(width, dtype=first.dtype) ** 1.5)  # This passes for random.
    vector = matrix.send(first)
    for step in range(LANCZOS_STEPS):
        matrix.poll()
        for _ in range(2 if step else 0):
            vector = vector - basis[:step].T @ (basis[:step] @ vector)
        basis[step] = vector / (vector @ vector + TINY) ** 0.5
        vector = images[step] = matrix.gram_product(basis[step])
        may_end = step == 2 and not matrix.is_on_device
        if may_end and basis[2] @ vector < ISOLATED * (basis[1] @ images[1]):
            break  # Little is left after two steps, so one direction dominates and has been found.
    basis, images = matrix.read(basis[: step + 1], images[: step + 1])
    squares, mixtures = np.linalg.eigh(basis @ images.T)
    return float(np.sqrt(squares[-1])), mixtures[:, -1] @ basis
