"""The two phases of `batch/simplex.py`, with all problems in step.

A step never asks the host anything: a problem that has finished is masked, and stays as it is.
The host looks every few steps, and then drops the finished problems.
"""

from __future__ import annotations

from collections.abc import Callable
from math import inf
from operator import itemgetter

import torch
from torch import Tensor

from lpbackend.batch import rules
from lpbackend.batch.gpu.tableaus import COST, SHIFTED_COST, VALUE, Tableaus, times
from lpbackend.core import tolerances

STEPS_PER_LOOK = 4
WORTH_DROPPING = 0.25  # dropping copies the rest, so it waits until this share has finished


def optimise(tableaus: Tableaus) -> None:
    """Pivot each problem until it seems optimal, infeasible or unbounded, or seems to cycle."""
    _, _, is_infeasible = choose_row(tableaus)
    _run(tableaus, is_infeasible, dual_step, prepare=shift_costs)
    _, _, is_infeasible = choose_row(tableaus)
    _run(tableaus, ~is_infeasible, primal_step)


def _run(
    everyone: Tableaus,
    chosen: Tensor,
    step: Callable[[Tableaus], Tensor],
    prepare: Callable[[Tableaus], None] | None = None,
) -> None:
    """Repeat `step` on the chosen problems, until it says of each that it has not moved."""
    positions = chosen.nonzero()[:, 0]
    if not len(positions):
        return
    working = everyone if len(positions) == len(chosen) else everyone.map(itemgetter(positions))
    if prepare is not None:
        prepare(working)
    limit = rules.pivot_limit(*everyone.body.shape[1:])
    for _ in range(0, limit, STEPS_PER_LOOK):
        for _ in range(STEPS_PER_LOOK):
            has_moved = step(working)
            working.pivots += has_moved[:, 0]
        going = has_moved.nonzero()[:, 0]
        if not len(going):
            break
        if len(going) <= (1.0 - WORTH_DROPPING) * len(positions):
            if working is not everyone:
                everyone.put(positions, working)
            working, positions = working.map(itemgetter(going)), positions[going]
    if working is not everyone:
        everyone.put(positions, working)


def shift_costs(tableaus: Tableaus) -> None:
    """Make each basis dual feasible: flip the boxed variables, and shift the other costs."""
    value, lower, upper = tableaus.nonbasics.unbind(1)
    cost, side = tableaus.entries[:, COST], _side(*tableaus.freedom())
    flips = (side * cost < -tolerances.BATCH_DUAL) & (upper - lower < rules.FAR)
    flipped = torch.where(flips, torch.where(side > 0, upper, lower), value)
    tableaus.basics[:, VALUE].add_(times(tableaus.body, flipped - value))
    value.copy_(flipped)
    side = torch.where(flips, -side, side)
    perturbation = torch.tensor(rules.perturbations(cost.shape[1]), device=cost.device)
    tableaus.entries[:, SHIFTED_COST] = side * ((side * cost).clamp(min=0.0) + perturbation)


def dual_step(tableaus: Tableaus) -> Tensor:
    p, bound, is_infeasible = choose_row(tableaus)
    shortfall = bound - tableaus.basics[:, VALUE].gather(1, p)
    row = tableaus.row(p)
    entries = shortfall.sign() * row
    can_rise, can_fall = tableaus.freedom()
    rate = torch.maximum(entries * can_rise, -entries * can_fall)
    room = _side(can_rise, can_fall) * tableaus.entries[:, SHIFTED_COST]
    q, longest_step = _harris(room, rate, tolerances.BATCH_DUAL)
    pivots = is_infeasible & (longest_step < inf)
    column = tableaus.column(q)
    tableaus.move(q, column, torch.where(pivots, shortfall / row.gather(1, q), 0.0))
    tableaus.place(p + tableaus.column_count, bound, pivots)
    tableaus.exchange(p, q, column, pivots)
    return pivots


def choose_row(tableaus: Tableaus) -> tuple[Tensor, Tensor, Tensor]:
    """Return the row of steepest edge, the bound that it violates, and whether there is one."""
    value, lower, upper = tableaus.basics.unbind(1)
    bound = value.clamp(lower, upper)
    p, is_found = _steepest((bound - value).abs(), tableaus.primal_tolerance, tableaus.body)
    return p, bound.gather(1, p), is_found


def primal_step(tableaus: Tableaus) -> Tensor:
    q, is_rising, improves = choose_column(tableaus)
    column = tableaus.column(q)
    value, lower, upper = tableaus.basics.unbind(1)
    goes_up = (column[:, :COST] > 0.0) == is_rising
    bounds = torch.where(goes_up, upper, lower)
    distance = bounds - value
    room = torch.where(goes_up, distance, -distance)
    p, longest_step = _harris(room, column[:, :COST].abs(), tableaus.primal_tolerance)
    own_value, own_lower, own_upper = (line.gather(1, q) for line in tableaus.nonbasics.unbind(1))
    own_bound = torch.where(is_rising, own_upper, own_lower)
    headroom = (own_bound - own_value).abs()
    moves = improves & (torch.minimum(headroom, longest_step) < inf)
    flips = headroom <= longest_step
    step = torch.where(flips, own_bound - own_value, distance.gather(1, p) / column.gather(1, p))
    tableaus.move(q, column, torch.where(moves, step, 0.0))
    blocker = torch.where(flips, q, p + tableaus.column_count)
    tableaus.place(blocker, torch.where(flips, own_bound, bounds.gather(1, p)), moves)
    tableaus.exchange(p, q, column, moves & ~flips)
    return moves


def choose_column(tableaus: Tableaus) -> tuple[Tensor, Tensor, Tensor]:
    """Return the column of steepest edge, whether it is to rise, and whether there is one."""
    cost = tableaus.entries[:, COST]
    can_rise, can_fall = tableaus.freedom()
    gain = torch.maximum(-cost * can_rise, cost * can_fall)
    q, is_found = _steepest(gain, tolerances.BATCH_DUAL, tableaus.body.mT)
    return q, cost.gather(1, q) < 0.0, is_found


def _steepest(gain: Tensor, tolerance: Tensor | float, edges: Tensor) -> tuple[Tensor, Tensor]:
    length = (1.0 + torch.linalg.vector_norm(edges, dim=2).square()).sqrt()
    merit, chosen = torch.where(gain > tolerance, gain / length, 0.0).max(dim=1, keepdim=True)
    return chosen, merit > 0.0


def _harris(room: Tensor, rate: Tensor, allowance: Tensor | float) -> tuple[Tensor, Tensor]:
    """Return the fastest of those that use up their room first, and the longest step allowed."""
    room = room.clamp(min=0.0)
    steps = torch.where(rate > tolerances.BATCH_PIVOT, (room + allowance) / rate, inf)
    longest = steps.amin(dim=1, keepdim=True)
    return torch.where(room <= longest * rate, rate, 0.0).argmax(dim=1, keepdim=True), longest


def _side(can_rise: Tensor, can_fall: Tensor) -> Tensor:
    """Return 1 at a lower bound, -1 at an upper one, and 0 when fixed or free."""
    return can_rise.double() - can_fall.double()
