"""Checks of a verdict in exact arithmetic. They know the data, and nothing of bases or pivots."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

from lpbackend.exact.program import ZERO, Bound, RationalProgram

Numbers = Sequence[Fraction]


def proves_optimal(program: RationalProgram, x: Numbers, row_duals: Numbers) -> bool:
    """Tell whether x is feasible and its cost equals the bound that the duals give."""
    bound = _dual_bound(program, program.cost, row_duals)
    return is_feasible(program, x) and bound == inner_product(program.cost, x)


def proves_infeasible(program: RationalProgram, farkas: Numbers) -> bool:
    """Tell whether the multipliers give a positive lower bound on an objective that is zero."""
    bound = _dual_bound(program, [ZERO] * len(program.cost), farkas)
    return bound is not None and bound > 0


def proves_unbounded(program: RationalProgram, x: Numbers, ray: Numbers) -> bool:
    """Tell whether x + t · ray is feasible for every t >= 0, at an ever lower cost."""
    lower = [None if bound is None else ZERO for bound in (*program.lower, *program.row_lower)]
    upper = [None if bound is None else ZERO for bound in (*program.upper, *program.row_upper)]
    return (
        is_feasible(program, x)
        and _is_within([*ray, *activities(program, ray)], lower, upper)
        and inner_product(program.cost, ray) < 0
    )


def is_feasible(program: RationalProgram, x: Numbers) -> bool:
    return _is_within(x, program.lower, program.upper) and _is_within(
        activities(program, x), program.row_lower, program.row_upper
    )


def has_crossed_bounds(program: RationalProgram) -> bool:
    lower, upper = (*program.lower, *program.row_lower), (*program.upper, *program.row_upper)
    pairs = zip(lower, upper, strict=True)
    return any(low is not None and high is not None and low > high for low, high in pairs)


def reduced_costs(program: RationalProgram, cost: Numbers, row_duals: Numbers) -> list[Fraction]:
    """Return cost - Aᵀ row_duals."""
    whole, denominator = _over_one_denominator(row_duals)
    return [
        price - sum((entry * whole[row] for row, entry in column.items()), ZERO) / denominator
        for price, column in zip(cost, program.columns, strict=True)
    ]


def inner_product(short: Numbers, long: Numbers) -> Fraction:
    """Return the inner product of the data's short fractions with a solution's long ones."""
    whole, denominator = _over_one_denominator(long)
    return sum((a * b for a, b in zip(short, whole, strict=True) if b), ZERO) / denominator


def _dual_bound(program: RationalProgram, cost: Numbers, row_duals: Numbers) -> Fraction | None:
    """Return the least of d·x + y·r within the bounds, which no feasible cost·x can be under."""
    weights = [*reduced_costs(program, cost, row_duals), *row_duals]
    lower, upper = (*program.lower, *program.row_lower), (*program.upper, *program.row_upper)
    corner = []
    for weight, low, high in zip(weights, lower, upper, strict=True):
        bound = low if weight > 0 else high if weight < 0 else ZERO
        if bound is None:
            return None
        corner.append(bound)
    return inner_product(corner, weights)


def activities(program: RationalProgram, x: Numbers) -> list[Fraction]:
    """Return A x."""
    whole, denominator = _over_one_denominator(x)
    totals = [ZERO] * len(program.row_lower)
    for level, column in zip(whole, program.columns, strict=True):
        if level:
            for row, entry in column.items():
                totals[row] += entry * level
    return [total / denominator for total in totals]


def _over_one_denominator(numbers: Numbers) -> tuple[list[int], int]:
    # Adding long fractions costs a long greatest common divisor each time; adding integers, none.
    denominator = math.lcm(*{number.denominator for number in numbers})
    return [n.numerator * (denominator // n.denominator) for n in numbers], denominator


def _is_within(values: Numbers, lower: Sequence[Bound], upper: Sequence[Bound]) -> bool:
    return all(
        (low is None or low <= value) and (high is None or value <= high)
        for value, low, high in zip(values, lower, upper, strict=True)
    )
