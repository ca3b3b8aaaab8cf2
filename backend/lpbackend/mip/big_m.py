"""Big-M rows in place of the indicators whose slacks have small bounds.

If L <= s <= U, and z is 0 where the binary is active and else 1, the indicator is L z <= s <= U z.
A large bound would let the tolerance on z pass for a violation, and its row would add nothing to
the LP, so such an indicator stays one. The bounds have three sources:

- propagation;
- disjunctions: if one of some literals must hold, so does the widest of the bounds that they imply;
- dominance: a slack that gains nothing by growing need be no larger than its rows can ask for.

Belotti et al., On handling indicator constraints in mixed integer programming (2016).
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from lpbackend.core.matrix import SparseMatrix
from lpbackend.core.program import Indicators, Program
from lpbackend.core.solve_tolerances import Tolerances
from lpbackend.core.tolerances import IMPLIED_BOUND_NOISE, LARGEST_BIG_M, LARGEST_IMPLIED_BOUND
from lpbackend.core.triplets import triplets_of
from lpbackend.core.types import Reals
from lpbackend.mip.data import MipData
from lpbackend.mip.domain import Domain
from lpbackend.mip.indicators import selected
from lpbackend.mip.rows import Rows, with_rows

PROBING_WORK = 20_000_000  # The disjunctions may visit so many entries in all.
PROBING_ROUNDS = 5

Disjunction = list[tuple[int, float]]  # At least one of these binaries has the value beside it.


def with_big_m_rows(
    program: Program, tolerances: Tolerances, *, uses_dominance: bool, probes: bool = True
) -> Program | None:
    """Return the program with tighter bounds, and rows for the indicators that allow them.

    Its columns are the same, and its points are points of the original. `uses_dominance` lets it
    lose some, but only such as differ from one that stays in their continuous slacks. Return None
    if there is no point.
    """
    if (indicators := program.indicators) is None:
        return program
    domain = Domain(MipData(program, tolerances))
    if not domain.propagate():
        return None
    bounded = _bounded(program, domain, uses_dominance)
    if probes and not _is_small(bounded).all():
        if not _probe_disjunctions(domain, indicators):
            return None
        bounded = _bounded(program, domain, uses_dominance)
    binary = indicators.binary
    is_open = bounded.lower[binary] < bounded.upper[binary]  # Propagation has settled the others.
    is_small = _is_small(bounded)
    if (linear := selected(indicators, is_open & is_small)) is not None:
        bounded = with_rows(bounded, _big_m_rows(bounded, linear, uses_dominance))
    return replace(bounded, indicators=selected(indicators, is_open & ~is_small))


def _is_small(program: Program) -> Any:
    assert program.indicators is not None
    return np.maximum(-program.lower, program.upper)[program.indicators.slack] < LARGEST_BIG_M


def _bounded(program: Program, domain: Domain, uses_dominance: bool) -> Program:
    """Take the domain's bounds, without the margins that would hide that they are integers."""
    bounds = np.array([domain.lower, domain.upper])
    nearest = np.rint(bounds) + 0.0
    is_noisy = np.abs(bounds - nearest) <= IMPLIED_BOUND_NOISE * np.maximum(np.abs(nearest), 1.0)
    lower, upper = np.clip(np.where(is_noisy, nearest, bounds), program.lower, program.upper)
    program = replace(program, lower=lower, upper=upper)
    return _without_excess(program) if uses_dominance else program


def _probe_disjunctions(domain: Domain, indicators: Indicators) -> bool:
    """Tighten the domain to the hull of each disjunction; return False if no point is left."""
    disjunctions = list(_disjunctions(domain.data, indicators))
    lower, upper = np.asarray(domain.lower), np.asarray(domain.upper)
    last_work = domain.work + PROBING_WORK
    for _ in range(PROBING_ROUNDS):
        infinite = np.isinf(lower).sum() + np.isinf(upper).sum()
        for disjunction in disjunctions:
            if domain.work > last_work:
                return True
            if not _tighten_to_hull(domain, disjunction):
                return False
        if np.isinf(lower).sum() + np.isinf(upper).sum() == infinite:
            break
    return True


def _tighten_to_hull(domain: Domain, disjunction: Disjunction) -> bool:
    """Only a column that the first possible case tightens can be tighter in all of them."""
    lower, upper, mark = np.asarray(domain.lower), np.asarray(domain.upper), domain.trail_length
    columns = None
    for j, value in disjunction:
        domain.fix(j, value)
        if domain.propagate():
            if columns is None:
                columns = np.asarray(domain.trail_bound)[mark : domain.trail_length] // 2
                least, most = lower[columns], upper[columns]
            least, most = np.minimum(least, lower[columns]), np.maximum(most, upper[columns])
        domain.backtrack(mark)
    if columns is None:
        return False
    for k in np.flatnonzero((least > lower[columns]) | (most < upper[columns])).tolist():
        domain.tighten(columns[k], False, least[k])
        domain.tighten(columns[k], True, most[k])
    return bool(domain.propagate())


def _disjunctions(data: MipData, indicators: Indicators) -> Iterator[Disjunction]:
    """Yield the clauses in rows of indicators' binaries, and each binary's two values."""
    program = data.program
    is_switch = np.zeros(data.column_count)
    is_switch[indicators.binary] = 1.0
    start, index, value = map(np.asarray, (data.rows.start, data.rows.index, data.rows.value))
    is_pure = program.matrix.magnitude_times(1.0 - is_switch) == 0.0
    for i in np.flatnonzero(is_pure).tolist():
        columns, entries = index[start[i] : start[i + 1]].tolist(), value[start[i] : start[i + 1]]
        for sign, limit in ((1.0, program.row_upper[i]), (-1.0, -program.row_lower[i])):
            # If the row fails with every term at its largest, one of them is at its least.
            if np.maximum(sign * entries, 0.0).sum() > limit + data.row_tolerance[i]:
                yield list(zip(columns, (sign * entries < 0.0).astype(float).tolist(), strict=True))
    for j in np.flatnonzero(is_switch).tolist():
        yield [(j, 0.0), (j, 1.0)]


def _without_excess(program: Program) -> Program:
    """Bound each continuous slack by the most that its rows can need, where the cost agrees."""
    assert program.indicators is not None
    assert program.integer is not None
    row, column, entry = triplets_of(program.matrix)
    may_shrink = np.zeros(len(program.cost), dtype=bool)
    may_shrink[program.indicators.slack] = True
    may_shrink &= ~program.integer
    reach = {1.0: np.maximum(program.lower, 0.0), -1.0: np.maximum(-program.upper, 0.0)}
    for sign, limit in ((1.0, program.row_upper), (-1.0, -program.row_lower)):
        # The side reads sign · (a·x) <= limit, and a slack relieves it by moving against its entry.
        signed = sign * entry
        largest = signed * np.where(signed > 0.0, program.upper[column], program.lower[column])
        is_infinite = np.isinf(largest)
        finite = np.where(is_infinite, 0.0, largest)
        rest = np.bincount(row, finite, len(limit))[row] - finite
        rest[np.bincount(row, is_infinite, len(limit))[row] > is_infinite] = np.inf
        # Among huge terms, round-off could hide some of the need.
        is_huge = np.bincount(row, np.abs(finite), len(limit))[row] > LARGEST_IMPLIED_BOUND
        need = np.where(is_huge, np.inf, (rest - limit[row]) / np.abs(entry))
        for direction, most in reach.items():
            relieves = np.isfinite(limit[row]) & (direction * signed < 0.0)
            np.maximum.at(most, column[relieves], need[relieves])
    lower = np.where(may_shrink & (program.cost <= 0.0), -reach[-1.0], -np.inf)
    upper = np.where(may_shrink & (program.cost >= 0.0), reach[1.0], np.inf)
    lower, upper = np.maximum(program.lower, lower) + 0.0, np.minimum(program.upper, upper)
    return replace(program, lower=lower, upper=upper)


def _big_m_rows(program: Program, linear: Indicators, uses_dominance: bool) -> Rows:
    """Return s - M z <= 0 for each M = U > 0, and s - M z >= 0 for each M = L < 0.

    A slack that nothing else holds back may as well be M z. Presolve then substitutes it, which
    leaves the row that one would write by hand.
    """
    bounds = np.concatenate([program.upper[linear.slack], program.lower[linear.slack]])
    direction = np.repeat([1.0, -1.0], len(linear))
    is_needed = direction * bounds > 0.0
    big_m, direction = bounds[is_needed], direction[is_needed]
    slack, binary, active = (
        np.tile(part, 2)[is_needed] for part in (linear.slack, linear.binary, linear.active)
    )
    side = np.where(active, big_m, 0.0)
    is_equation = uses_dominance & _is_unlocked(program, slack, direction)
    matrix = SparseMatrix(
        len(program.cost),
        np.arange(0, 2 * len(slack) + 1, 2, dtype=np.int32),
        np.column_stack([slack, binary]).ravel().astype(np.int32),
        np.column_stack([np.ones(len(slack)), np.where(active, big_m, -big_m)]).ravel(),
    )
    lower = np.where(is_equation | (direction < 0.0), side, -np.inf)
    return Rows(matrix, lower, np.where(is_equation | (direction > 0.0), side, np.inf))


def _is_unlocked(program: Program, slack: Any, direction: Reals) -> Any:
    """Say of each slack whether only its one indicator keeps it from going this way at no cost."""
    assert program.indicators is not None
    row, column, entry = triplets_of(program.matrix)
    count = len(program.cost)
    has_lower, has_upper = np.isfinite(program.row_lower)[row], np.isfinite(program.row_upper)[row]
    up, down = np.where(entry > 0.0, [has_upper, has_lower], [has_lower, has_upper])
    ups, downs = (
        np.bincount(column[up], minlength=count),
        np.bincount(column[down], minlength=count),
    )
    locks = np.where(direction > 0.0, ups[slack], downs[slack])
    locks += np.bincount(program.indicators.slack, minlength=count)[slack]
    is_continuous = ~np.asarray(program.integer)[slack]
    return (locks == 1) & (program.cost[slack] == 0.0) & is_continuous
