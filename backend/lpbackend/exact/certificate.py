"""Checks of certificates in exact arithmetic. They know the data, and nothing of bases.

By weak duality, any multipliers y bound c·x from below by the least of (c - Aᵀy)·x + y·r over the
bounds of the columns x and the rows r. With c = 0, a positive bound is Farkas' certificate.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from lpbackend.exact.program import ZERO, Bound, RationalProgram, over_one_denominator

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
    cone = [[None if side is None else ZERO for side in pair] for pair in _bounds(program)]
    is_ray = _is_within([*ray, *activities(program, ray)], cone)
    return is_feasible(program, x) and is_ray and inner_product(program.cost, ray) < 0


def is_feasible(program: RationalProgram, x: Numbers) -> bool:
    return _is_within([*x, *activities(program, x)], _bounds(program))


def has_crossed_bounds(program: RationalProgram) -> bool:
    return any(a is not None and b is not None and a > b for a, b in _bounds(program))


def reduced_costs(program: RationalProgram, cost: Numbers, row_duals: Numbers) -> list[Fraction]:
    """Return cost - Aᵀ row_duals."""
    integers, denominator = over_one_denominator(row_duals)
    return [
        price - sum((entry * integers[row] for row, entry in column.items()), ZERO) / denominator
        for price, column in zip(cost, program.columns, strict=True)
    ]


def inner_product(short: Numbers, long: Numbers) -> Fraction:
    """Return the inner product of the data's short fractions with a solution's long ones."""
    integers, denominator = over_one_denominator(long)
    return sum((a * b for a, b in zip(short, integers, strict=True) if b), ZERO) / denominator


def _dual_bound(program: RationalProgram, cost: Numbers, row_duals: Numbers) -> Fraction | None:
    """Return the least of d·x + y·r within the bounds, which no feasible cost·x can be under."""
    weights = [*reduced_costs(program, cost, row_duals), *row_duals]
    corner = []
    for weight, (low, high) in zip(weights, _bounds(program), strict=True):
        bound = low if weight > 0 else high if weight < 0 else ZERO
        if bound is None:
            return None
        corner.append(bound)
    return inner_product(corner, weights)


def activities(program: RationalProgram, x: Numbers) -> list[Fraction]:
    """Return A x."""
    integers, denominator = over_one_denominator(x)
    totals = [ZERO] * len(program.row_lower)
    for level, column in zip(integers, program.columns, strict=True):
        if level:
            for row, entry in column.items():
                totals[row] += entry * level
    return [total / denominator for total in totals]


def _bounds(program: RationalProgram) -> list[tuple[Bound, Bound]]:
    """Return the lower and the upper bound of each column, and then of each row."""
    lower, upper = (*program.lower, *program.row_lower), (*program.upper, *program.row_upper)
    return list(zip(lower, upper, strict=True))


def _is_within(values: Numbers, bounds: Sequence[Sequence[Bound]]) -> bool:
    return all(
        (low is None or low <= value) and (high is None or value <= high)
        for value, (low, high) in zip(values, bounds, strict=True)
    )
