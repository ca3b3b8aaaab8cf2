"""The interface of a family of cuts."""

from __future__ import annotations

import cython

if not cython.compiled:
    from lpbackend.mip.cuts.implications import Implications
    from lpbackend.mip.cuts.pool import CutPool
    from lpbackend.mip.cuts.separation_point import SeparationPoint


class Separator:
    """One is made for each root, and is asked once in each round of cuts.

    `families` names all the families in use, and `implications` is the probing that they share.
    Families run by rising `order`. Probing finds the variable bounds before any of them runs, and
    offers the violated ones as implied bound cuts if some family `wants_implied_bounds`. One that
    `is_for_hard_problems` waits until the tree has grown, unless the option `cuts` names it.
    """

    order = 100
    wants_implied_bounds = False
    is_for_hard_problems = False

    def __init__(self, families: tuple[str, ...], implications: Implications) -> None:
        self.families = families
        self.implications = implications

    def separate(self, point: SeparationPoint, pool: CutPool) -> None:
        """Give the pool inequalities that hold for all integer points, and that cut `point` off."""
        raise NotImplementedError
