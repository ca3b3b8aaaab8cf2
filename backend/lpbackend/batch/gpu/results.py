"""Read the certificates from the final tableaus, and give each problem the status they prove."""

from __future__ import annotations

from math import nan

import torch
from torch import Tensor
from torch.nn.functional import pad

from lpbackend.batch.data import DOUBTFUL, INFEASIBLE, OPTIMAL, UNBOUNDED, Batch, BatchResult
from lpbackend.batch.gpu.certificates import TensorCertificates
from lpbackend.batch.gpu.simplex import choose_column, choose_row
from lpbackend.batch.gpu.tableau import COST, VALUE, StartingTableau, TensorTableau, cost_unit
from lpbackend.core import tolerances
from lpbackend.core.result import BasisStatus


def read_results(batch: Batch, start: StartingTableau, tableau: TensorTableau) -> BatchResult:
    n, certificates = batch.column_count, TensorCertificates(batch)
    column_unit, row_unit = start.unit[:, :n], start.unit[:, n:]
    x = tableau.by_variable(tableau.state[:, VALUE])[:, :n] * column_unit
    x = x.clamp(batch.lower, batch.upper)
    costs = pad(_without_noise(tableau.entries[:, COST]), (0, batch.row_count))
    y = certificates.usable(tableau.by_variable(costs)[:, n:] * cost_unit(batch, start) / row_unit)
    objective = (certificates.cost * x).sum(dim=1)
    farkas, is_violated = _farkas(tableau)
    ray, can_improve = _ray(tableau)

    is_infeasible = is_violated & certificates.infeasible(farkas / row_unit)
    is_infeasible |= certificates.crossed_bounds()
    is_feasible = certificates.feasible(x) & ~is_violated & ~is_infeasible
    is_optimal = is_feasible & ~can_improve & certificates.closes_gap(objective, y)
    is_unbounded = is_feasible & can_improve & certificates.is_unbounded_ray(ray * column_unit)
    status = torch.full_like(is_optimal, DOUBTFUL, dtype=torch.int8)
    status.masked_fill_(is_optimal, OPTIMAL).masked_fill_(is_unbounded, UNBOUNDED)
    status.masked_fill_(is_infeasible, INFEASIBLE)

    # Adding zero turns a negative zero into a plain one; adding NaN blanks the answer.
    blank = torch.zeros_like(objective).masked_fill_(~is_optimal, nan)
    return BatchResult(
        status,
        tableau.pivots,
        batch.sense * objective + blank,
        x + blank[:, None],
        batch.sense[:, None] * y + blank[:, None],
        _basis(tableau),
    )


def _farkas(tableau: TensorTableau) -> tuple[Tensor, Tensor]:
    """Return the multipliers of the row that the dual phase would take, and whether it has one."""
    n = tableau.column_count
    p, bound, is_violated = choose_row(tableau)
    direction = (bound - tableau.basics[:, VALUE].gather(1, p)).sign()
    equation = pad(-_without_noise(tableau.row(p)), (0, tableau.body.shape[1]))
    equation.scatter_(1, p + n, 1.0)
    return direction * tableau.by_variable(equation)[:, n:], is_violated[:, 0]


def _ray(tableau: TensorTableau) -> tuple[Tensor, Tensor]:
    """Return the edge that the primal phase would follow, and whether it has one."""
    n = tableau.column_count
    q, is_rising, can_improve = choose_column(tableau)
    edge = pad(_without_noise(tableau.column(q)[:, :COST]), (n, 0)).scatter_(1, q, 1.0)
    return tableau.by_variable(torch.where(is_rising, edge, -edge))[:, :n], can_improve[:, 0]


def _basis(tableau: TensorTableau) -> Tensor:
    can_rise, can_fall = tableau.freedom()
    side = torch.full_like(can_rise, BasisStatus.AT_ZERO.value, dtype=torch.int8)
    side.masked_fill_(~can_rise, BasisStatus.AT_UPPER.value)
    side.masked_fill_(~can_fall, BasisStatus.AT_LOWER.value)
    return tableau.by_variable(pad(side, (0, tableau.body.shape[1]), value=BasisStatus.BASIC))


def _without_noise(entries: Tensor) -> Tensor:
    return torch.where(entries.abs() > tolerances.BATCH_NOISE, entries, 0.0)
