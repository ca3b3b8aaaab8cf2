"""Sub-problems in which a good point is likely to lie, and which are small enough to search."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lpbackend.integer.tree import Tree
from lpbackend.program import Program
from lpbackend.types import Reals

LEAST_FIXED_SHARE = 0.3  # of the integers that were open; with fewer the sub-problem is no easier


def around_vertex(tree: Tree, vertex: Reals) -> Program | None:
    """RENS: each integer lies between the floor and the ceiling of its value in the LP."""
    tolerance = tree.structure.integer_tolerance
    return _confine(tree, np.floor(vertex + tolerance), np.ceil(vertex - tolerance))


def between_vertex_and_best(tree: Tree, vertex: Reals) -> Program | None:
    """RINS: the integers on which the LP and the best point agree are fixed."""
    best = np.rint(tree.guide)
    agrees = np.abs(vertex - best) <= tree.structure.integer_tolerance
    return _confine(tree, np.where(agrees, best, -np.inf), np.where(agrees, best, np.inf))


def _confine(tree: Tree, lower: Reals, upper: Reals) -> Program | None:
    old_lower, old_upper = np.array(tree.lower), np.array(tree.upper)
    is_open = (np.asarray(tree.structure.is_integer) != 0) & (old_lower < old_upper)
    lower = np.where(is_open, np.clip(lower, old_lower, old_upper), old_lower)
    upper = np.where(is_open, np.clip(upper, old_lower, old_upper), old_upper)
    if not is_open.any() or (lower == upper)[is_open].mean() < LEAST_FIXED_SHARE:
        return None
    program: Program = replace(tree.structure.program, lower=lower, upper=upper)
    return program
