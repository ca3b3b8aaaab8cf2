"""The condensed tableaus of a whole batch as tensors. `host/tableau.py` has the mathematics."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from lpbackend.batch import parameters
from lpbackend.batch.data import Arrays, Batch
from lpbackend.batch.host.tableau import BatchTableau
from lpbackend.batch.tensors import times
from lpbackend.core import tolerances

COST, SHIFTED_COST = -2, -1  # These are the last rows of each tableau.
VALUE, LOWER, UPPER = range(3)


@dataclass(slots=True)
class StartingTableau(Arrays):
    """A scaled matrix at some basis: one for each problem, or one for all."""

    entries: Tensor
    unit: Tensor  # by variable
    variable: Tensor  # by place
    nonbasic_value: Tensor

    @staticmethod
    def at_logicals(matrix: Tensor) -> StartingTableau:
        row_unit = _unit_of(torch.linalg.vector_norm(matrix, dim=2))
        entries = matrix / row_unit[:, :, None]
        column_unit = 1.0 / _unit_of(torch.linalg.vector_norm(entries, dim=1))
        entries *= column_unit[:, None, :]
        unit = torch.cat((column_unit, row_unit), dim=1)
        variable = torch.arange(unit.shape[1], device=matrix.device)[None]
        return StartingTableau(entries, unit, variable, torch.zeros_like(column_unit))

    @staticmethod
    def copy_of(tableau: BatchTableau, device: str) -> StartingTableau:
        n = len(tableau.nonbasic)
        parts = (
            np.asarray(tableau.entries)[:, :n],
            np.asarray(tableau.unit),
            np.concatenate((tableau.nonbasic, tableau.basic), dtype=np.int64),
            np.asarray(tableau.nonbasic_value)[:n],
        )
        return StartingTableau(*(torch.tensor(part, device=device)[None] for part in parts))


@dataclass(slots=True)
class TensorTableau(Arrays):
    """Places 0 to n - 1 hold the nonbasic variables, and place n + p the basic one of row p.

    A choice of a row p or a column q is a tensor of shape (problems, 1).
    """

    entries: Tensor  # with two rows of costs below
    state: Tensor  # the VALUE, LOWER and UPPER of each place
    variable: Tensor
    primal_tolerance: Tensor
    pivots: Tensor

    @staticmethod
    def load(batch: Batch, start: StartingTableau) -> TensorTableau:
        count, m, n = batch.count, batch.row_count, batch.column_count
        variable = start.variable.expand(count, -1).clone()

        def by_place(of_columns: Tensor, of_rows: Tensor) -> Tensor:
            joined = torch.cat((of_columns.expand(count, n), of_rows.expand(count, m)), dim=1)
            return joined.gather(1, variable)

        unit = by_place(start.unit[:, :n], start.unit[:, n:])
        lower = by_place(batch.lower, batch.row_lower) / unit
        upper = by_place(batch.upper, batch.row_upper) / unit
        last, low, high = start.nonbasic_value, lower[:, :n], upper[:, :n]
        nearest = torch.where(last - low <= high - last, low, high)
        nearest.masked_fill_((nearest.abs() >= parameters.FAR) & (low <= 0.0) & (high >= 0.0), 0.0)
        value = torch.cat((nearest, times(start.entries, nearest)), dim=1)
        cost = by_place(batch.sense[:, None] * batch.cost, unit.new_zeros(1, m)) * unit
        cost /= cost_unit(batch, start)
        entries = unit.new_zeros(count, m + 2, n)
        entries[:, :m] = start.entries
        entries[:, COST] = cost[:, :n] + times(start.entries.mT, cost[:, n:])
        pivots = torch.zeros_like(batch.sense, dtype=torch.int32)
        state = torch.stack((value, lower, upper), dim=1)
        largest = torch.maximum(value.abs(), torch.maximum(lower, -upper)).amax(1, keepdim=True)
        tolerance = (tolerances.BATCH_ROUND_OFF * largest).clamp(min=tolerances.BATCH_PRIMAL)
        return TensorTableau(entries, state, variable, tolerance, pivots)

    @property
    def column_count(self) -> int:
        return self.entries.shape[2]

    @property
    def body(self) -> Tensor:
        return self.entries[:, :COST]

    @property
    def basics(self) -> Tensor:
        return self.state[:, :, self.column_count :]

    @property
    def nonbasics(self) -> Tensor:
        return self.state[:, :, : self.column_count]

    def freedom(self) -> tuple[Tensor, Tensor]:
        """Say which nonbasic variables can rise, and which can fall."""
        value, lower, upper = self.nonbasics.unbind(1)
        return value < upper, value > lower

    def row(self, p: Tensor) -> Tensor:
        return self.entries.gather(1, self._row_index(p))[:, 0]

    def column(self, q: Tensor) -> Tensor:
        """Return column q, with its two costs."""
        return self.entries.gather(2, self._column_index(q))[:, :, 0]

    def move(self, q: Tensor, column: Tensor, step: Tensor) -> None:
        """Move nonbasic q, and the basic variables with it."""
        self.basics[:, VALUE].addcmul_(column[:, :COST], step)
        self.state[:, VALUE].scatter_add_(1, q, step)

    def place(self, place: Tensor, value: Tensor, chosen: Tensor) -> None:
        """Put a variable exactly on the bound that it has reached, in the chosen problems."""
        values = self.state[:, VALUE]
        values.scatter_(1, place, torch.where(chosen, value, values.gather(1, place)))

    def exchange(self, p: Tensor, q: Tensor, column: Tensor, chosen: Tensor) -> None:
        """Let basic p and nonbasic q change places in the chosen problems, and in no others."""
        row = self.row(p)
        reciprocal = torch.where(chosen, row.gather(1, q).reciprocal(), 0.0)
        new_row = (row * -reciprocal).scatter_(1, q, reciprocal)
        # With column q cleared, one outer product writes it and updates the rest.
        cleared = torch.where(chosen, 0.0, column)
        self.entries.scatter_(2, self._column_index(q), cleared[:, :, None])
        self.entries.addcmul_(column[:, :, None], new_row[:, None, :])
        self.entries.scatter_(1, self._row_index(p), torch.where(chosen, new_row, row)[:, None, :])
        pair = torch.cat((q, torch.where(chosen, p + self.column_count, q)), dim=1)
        self.variable.scatter_(1, pair, self.variable.gather(1, pair).flip(1))
        pairs = pair[:, None, :].expand(-1, 3, -1)
        self.state.scatter_(2, pairs, self.state.gather(2, pairs).flip(2))

    def by_variable(self, by_place: Tensor) -> Tensor:
        return torch.empty_like(by_place).scatter_(1, self.variable, by_place)

    def _row_index(self, p: Tensor) -> Tensor:
        return p[:, :, None].expand(-1, 1, self.column_count)

    def _column_index(self, q: Tensor) -> Tensor:
        return q[:, :, None].expand(-1, self.entries.shape[1], 1)


def cost_unit(batch: Batch, start: StartingTableau) -> Tensor:
    """Return the power of two that makes the largest scaled cost of each problem about 1."""
    largest = (batch.cost * start.unit[:, : batch.column_count]).abs().amax(dim=1, keepdim=True)
    return torch.where(largest > 0.0, _power_of_two(largest.log2().floor()), 1.0)


def _unit_of(norm: Tensor) -> Tensor:
    is_off = (norm > parameters.WELL_SCALED) | (norm * parameters.WELL_SCALED < 1.0)
    unit = _power_of_two(norm.log2().round())
    return torch.where(is_off & (norm > 0.0) & norm.isfinite(), unit, 1.0)


def _power_of_two(exponent: Tensor) -> Tensor:
    """Write the bits of the float. On CUDA, `exp2` needs NVRTC to compile it at its first use."""
    return ((exponent.clamp(-1022, 1023).long() + 1023) * 2**52).view(torch.float64)
