"""Read the evidence from the final tableaus, and give each problem the verdict that it proves."""

from __future__ import annotations

from math import nan

import torch
from torch import Tensor
from torch.nn.functional import pad

from lpbackend.batch.data import DOUBTFUL, INFEASIBLE, OPTIMAL, UNBOUNDED, Batch, BatchResult
from lpbackend.batch.gpu.proofs import Proofs
from lpbackend.batch.gpu.simplex import choose_column, choose_row
from lpbackend.batch.gpu.tableaus import COST, VALUE, Start, Tableaus, cost_unit
from lpbackend.core import tolerances
from lpbackend.core.result import BasisStatus


def read_answers(batch: Batch, start: Start, tableaus: Tableaus) -> BatchResult:
    n, proofs = batch.column_count, Proofs(batch)
    column_unit, row_unit = start.unit[:, :n], start.unit[:, n:]
    x = tableaus.by_variable(tableaus.state[:, VALUE])[:, :n] * column_unit
    x = x.clamp(batch.lower, batch.upper)
    costs = pad(_without_noise(tableaus.entries[:, COST]), (0, batch.row_count))
    y = proofs.usable(tableaus.by_variable(costs)[:, n:] * cost_unit(batch, start) / row_unit)
    objective = (proofs.cost * x).sum(dim=1)
    farkas, is_violated = _farkas(tableaus)
    ray, can_improve = _ray(tableaus)

    is_infeasible = proofs.crossed_bounds() | is_violated & proofs.infeasible(farkas / row_unit)
    is_feasible = proofs.feasible(x) & ~is_violated & ~is_infeasible
    is_optimal = is_feasible & ~can_improve & proofs.closes_gap(objective, y)
    is_unbounded = is_feasible & can_improve & proofs.improves_for_ever(ray * column_unit)
    status = torch.full_like(is_optimal, DOUBTFUL, dtype=torch.int8)
    status.masked_fill_(is_optimal, OPTIMAL).masked_fill_(is_unbounded, UNBOUNDED)
    status.masked_fill_(is_infeasible, INFEASIBLE)

    # Adding zero turns a negative zero into a plain one; adding NaN blanks the answer.
    blank = torch.zeros_like(objective).masked_fill_(~is_optimal, nan)
    return BatchResult(
        status,
        tableaus.pivots,
        batch.sense * objective + blank,
        x + blank[:, None],
        batch.sense[:, None] * y + blank[:, None],
        _basis(tableaus),
    )


def _farkas(tableaus: Tableaus) -> tuple[Tensor, Tensor]:
    """Return the multipliers of the row that the dual phase would take, and whether it has one."""
    n = tableaus.column_count
    p, bound, is_violated = choose_row(tableaus)
    direction = (bound - tableaus.basics[:, VALUE].gather(1, p)).sign()
    equation = pad(-_without_noise(tableaus.row(p)), (0, tableaus.body.shape[1]))
    equation.scatter_(1, p + n, 1.0)
    return direction * tableaus.by_variable(equation)[:, n:], is_violated[:, 0]


def _ray(tableaus: Tableaus) -> tuple[Tensor, Tensor]:
    """Return the edge that the primal phase would follow, and whether it has one."""
    n = tableaus.column_count
    q, is_rising, can_improve = choose_column(tableaus)
    edge = pad(_without_noise(tableaus.column(q)[:, :COST]), (n, 0)).scatter_(1, q, 1.0)
    return tableaus.by_variable(torch.where(is_rising, edge, -edge))[:, :n], can_improve[:, 0]


def _basis(tableaus: Tableaus) -> Tensor:
    can_rise, can_fall = tableaus.freedom()
    side = torch.full_like(can_rise, BasisStatus.AT_ZERO.value, dtype=torch.int8)
    side.masked_fill_(~can_rise, BasisStatus.AT_UPPER.value)
    side.masked_fill_(~can_fall, BasisStatus.AT_LOWER.value)
    return tableaus.by_variable(pad(side, (0, tableaus.body.shape[1]), value=BasisStatus.BASIC))


def _without_noise(entries: Tensor) -> Tensor:
    return torch.where(entries.abs() > tolerances.BATCH_NOISE, entries, 0.0)
