"""The two phases of `host/simplex.py`, with all problems in lockstep.

A step never asks the host anything: a problem that has finished is masked, and stays as it is.
The host synchronises every few steps, and then drops the finished problems. The dual ratio test
does not flip bounds, since that is a loop whose length differs between the problems.
"""

from __future__ import annotations

from collections.abc import Callable
from math import inf
from operator import itemgetter

import torch
from torch import Tensor

from lpbackend.batch import parameters
from lpbackend.batch.gpu.tableau import COST, SHIFTED_COST, VALUE, TensorTableau
from lpbackend.batch.tensors import times
from lpbackend.core import tolerances
from lpbackend.gpu.matrices import send

STEPS_PER_SYNC = 4
WORTH_DROPPING = 0.25  # Dropping copies the rest, so it waits until this share has finished.


def optimize(tableau: TensorTableau) -> None:
    """Pivot each problem until it seems optimal, infeasible or unbounded, or seems to cycle."""
    _, _, is_infeasible = choose_row(tableau)
    _run(tableau, is_infeasible, dual_step)
    _, _, is_infeasible = choose_row(tableau)
    _run(tableau, ~is_infeasible, primal_step)


def _run(whole: TensorTableau, chosen: Tensor, step: Callable[[TensorTableau], Tensor]) -> None:
    """Repeat `step` on the chosen problems, until it says of each that it has not moved."""
    positions = chosen.nonzero()[:, 0]
    if not len(positions):
        return
    working = whole if len(positions) == len(chosen) else whole.map(itemgetter(positions))
    if step is dual_step:
        shift_costs(working, cost_shifts(working))
    limit = parameters.pivot_limit(*whole.body.shape[1:])
    for _ in range(0, limit, STEPS_PER_SYNC):
        going = repeat_step(step, working).nonzero()[:, 0]
        if not len(going):
            break
        if len(going) <= (1.0 - WORTH_DROPPING) * len(positions):
            if working is not whole:
                whole.put(positions, working)
            working, positions = working.map(itemgetter(going)), positions[going]
    if working is not whole:
        whole.put(positions, working)


def repeat_step(step: Callable[[TensorTableau], Tensor], tableau: TensorTableau) -> Tensor:
    """Make the steps between two waits, and say which problems moved in the last."""
    for _ in range(STEPS_PER_SYNC):
        has_moved = step(tableau)
        tableau.pivots += has_moved[:, 0]
    return has_moved


def cost_shifts(tableau: TensorTableau) -> Tensor:
    return send(parameters.perturbations(tableau.column_count), tableau.entries.device)


def shift_costs(tableau: TensorTableau, perturbation: Tensor, chosen: Tensor | bool = True) -> None:
    """Make each basis dual feasible: flip the boxed variables, and shift the other costs."""
    value, lower, upper = tableau.nonbasics.unbind(1)
    cost, side = tableau.entries[:, COST], _side(*tableau.freedom())
    flips = (side * cost < -tolerances.BATCH_DUAL) & (upper - lower < parameters.FAR) & chosen
    flipped = torch.where(flips, torch.where(side > 0, upper, lower), value)
    tableau.basics[:, VALUE].add_(times(tableau.body, flipped - value))
    value.copy_(flipped)
    side = torch.where(flips, -side, side)
    tableau.entries[:, SHIFTED_COST] = side * ((side * cost).clamp(min=0.0) + perturbation)


def dual_step(tableau: TensorTableau) -> Tensor:
    p, bound, is_infeasible = choose_row(tableau)
    shortfall = bound - tableau.basics[:, VALUE].gather(1, p)
    row = tableau.row(p)
    entries = shortfall.sign() * row
    can_rise, can_fall = tableau.freedom()
    size = torch.maximum(entries * can_rise, -entries * can_fall)
    slack = _side(can_rise, can_fall) * tableau.entries[:, SHIFTED_COST]
    q, longest_step = _harris(slack, size, tolerances.BATCH_DUAL)
    pivots = is_infeasible & (longest_step < inf)
    column = tableau.column(q)
    tableau.move(q, column, torch.where(pivots, shortfall / row.gather(1, q), 0.0))
    tableau.place(p + tableau.column_count, bound, pivots)
    tableau.exchange(p, q, column, pivots)
    return pivots


def choose_row(tableau: TensorTableau) -> tuple[Tensor, Tensor, Tensor]:
    """Return the row of steepest edge, the bound that it violates, and whether there is one."""
    value, lower, upper = tableau.basics.unbind(1)
    bound = value.clamp(lower, upper)
    p, is_found = _steepest((bound - value).abs(), tableau.primal_tolerance, tableau.body)
    return p, bound.gather(1, p), is_found


def primal_step(tableau: TensorTableau, chosen: Tensor | bool = True) -> Tensor:
    q, is_rising, improves = choose_column(tableau)
    column = tableau.column(q)
    value, lower, upper = tableau.basics.unbind(1)
    goes_up = (column[:, :COST] > 0.0) == is_rising
    bounds = torch.where(goes_up, upper, lower)
    distance = bounds - value
    slack = torch.where(goes_up, distance, -distance)
    p, longest_step = _harris(slack, column[:, :COST].abs(), tableau.primal_tolerance)
    own_value, own_lower, own_upper = (each.gather(1, q) for each in tableau.nonbasics.unbind(1))
    own_bound = torch.where(is_rising, own_upper, own_lower)
    headroom = (own_bound - own_value).abs()
    moves = improves & chosen & (torch.minimum(headroom, longest_step) < inf)
    flips = headroom <= longest_step
    step = torch.where(flips, own_bound - own_value, distance.gather(1, p) / column.gather(1, p))
    tableau.move(q, column, torch.where(moves, step, 0.0))
    blocker = torch.where(flips, q, p + tableau.column_count)
    tableau.place(blocker, torch.where(flips, own_bound, bounds.gather(1, p)), moves)
    tableau.exchange(p, q, column, moves & ~flips)
    return moves


def choose_column(tableau: TensorTableau) -> tuple[Tensor, Tensor, Tensor]:
    """Return the column of steepest edge, whether it is to rise, and whether there is one."""
    cost = tableau.entries[:, COST]
    can_rise, can_fall = tableau.freedom()
    gain = torch.maximum(-cost * can_rise, cost * can_fall)
    q, is_found = _steepest(gain, tolerances.BATCH_DUAL, tableau.body.mT)
    return q, cost.gather(1, q) < 0.0, is_found


def _steepest(gain: Tensor, tolerance: Tensor | float, edges: Tensor) -> tuple[Tensor, Tensor]:
    length = (1.0 + torch.linalg.vector_norm(edges, dim=2).square()).sqrt()
    merit, chosen = torch.where(gain > tolerance, gain / length, 0.0).max(dim=1, keepdim=True)
    return chosen, merit > 0.0


def _harris(slack: Tensor, size: Tensor, tolerance: Tensor | float) -> tuple[Tensor, Tensor]:
    """Return the pivot that Harris's test chooses by its `size`, and the longest step allowed."""
    slack = slack.clamp(min=0.0)
    steps = torch.where(size > tolerances.BATCH_PIVOT, (slack + tolerance) / size, inf)
    longest = steps.amin(dim=1, keepdim=True)
    return torch.where(slack <= longest * size, size, 0.0).argmax(dim=1, keepdim=True), longest


def _side(can_rise: Tensor, can_fall: Tensor) -> Tensor:
    """Return 1 at a lower bound, -1 at an upper one, and 0 when fixed or free."""
    return can_rise.double() - can_fall.double()
