"""Reduced-cost fixing.

Let z be the bound of an LP in which column j rests at its lower bound l_j, with the reduced cost
d_j > 0. Every point has an objective of at least z + d_j (x_j - l_j), so one that is not cut off
has x_j <= l_j + (cutoff - z) / d_j. The like holds at an upper bound.

Achterberg, Constraint Integer Programming (2007), chapters 7 and 8.
"""

from __future__ import annotations

import cython
from cython.cimports.libc.math import INFINITY, floor, rint

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.types import Flag, Index, Reals
    from lpbackend.mip.indexing import bound_index
    from lpbackend.mip.tree.path import Path
    from lpbackend.mip.tree.tree import Tree

VERIFIED_LP_OBJECTIVE_ERROR = cython.declare(cython.double, tolerances.VERIFIED_LP_OBJECTIVE_ERROR)
INTEGRALITY = cython.declare(cython.double, tolerances.INTEGRALITY)
LARGEST_EXACT = cython.declare(cython.double, 2.0**53)


def fix_by_reduced_costs(tree: Tree, path: Path, z: float, anchor: Reals, rates: Reals) -> None:
    """Tighten the integers, given that the bound z rises at `rates` as they leave `anchor`."""
    room: float = tree.gap_cutoff - z
    if 0.0 <= room < INFINITY:
        holds_optimum: Flag = tree.holds_optimum(path.domain)
        least_lost: float = INFINITY
        for k in range(tree.data.integer_count):
            j: Index = tree.data.integers[k]
            rate: float = abs(rates[j])
            span: float = path.domain.upper[j] - path.domain.lower[j]
            if not (span > 0.0 and rate > tree.tolerance and rate * span > room):
                continue
            steps: float = floor(room / rate * (1.0 + VERIFIED_LP_OBJECTIVE_ERROR) + INTEGRALITY)
            is_upper: Flag = rates[j] > 0.0
            limit: float = rint(anchor[j]) + (steps if is_upper else -steps)
            gain: float = path.domain.upper[j] - limit if is_upper else limit - path.domain.lower[j]
            if gain > 0.0 and abs(anchor[j]) + steps < LARGEST_EXACT:
                path.decide(bound_index(j, is_upper), limit, False)
                least_lost = min(least_lost, z + rate * (steps + 1.0))
        tree.record_pruned(least_lost)
        if holds_optimum:
            tree.check_domain(path.domain, "reduced-cost fixing")
