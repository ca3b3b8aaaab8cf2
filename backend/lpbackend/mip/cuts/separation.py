"""One round of separation: every wanted family offers its cuts, and the pool selects."""

from __future__ import annotations

import numpy as np

from lpbackend.core.matrix import SparseMatrix
from lpbackend.core.program import Program
from lpbackend.core.registry import SEPARATORS
from lpbackend.core.types import Reals
from lpbackend.mip.cuts.implications import Implications
from lpbackend.mip.cuts.pool import CutPool
from lpbackend.mip.cuts.separation_point import SeparationPoint
from lpbackend.mip.debug_solution import DebugSolution
from lpbackend.mip.domain import Domain
from lpbackend.mip.relaxation import Relaxation

CUTS_PER_ROUND = 500


class Separation:
    """The separators that the option `cuts` chooses, with their pool and their probing."""

    def __init__(
        self, domain: Domain, cuts: bool | tuple[str, ...], debug: DebugSolution | None
    ) -> None:
        self.domain, self.debug = domain, debug
        self.pool = CutPool(domain)
        self.implications = Implications(domain, self.pool)
        families = SEPARATORS.names() if cuts is True else cuts or ()
        in_order = sorted(families, key=lambda name: SEPARATORS[name].order)
        self.separators = {name: SEPARATORS[name](families, self.implications) for name in in_order}

    def separate(self, program: Program, relaxation: Relaxation) -> tuple[SparseMatrix, Reals]:
        """Return rows, and their upper bounds, that cut off the optimum of the LP `program`."""
        point = SeparationPoint(program, relaxation)
        self.pool.set_point(point)
        offers_cuts = any(each.wants_implied_bounds for each in self.separators.values())
        self.implications.add_variable_bounds(point, offers_cuts)
        self.check("implied bound cuts")
        for name, separator in self.separators.items():
            separator.separate(point, self.pool)
            self.check(f"{name} cuts")
        selected: tuple[SparseMatrix, Reals] = self.pool.select(CUTS_PER_ROUND)
        return selected

    def check(self, family: str) -> None:
        """Test the pool, and the bounds that probing fixed, against the debug solution."""
        if self.debug is not None:
            self.debug.check_domain(self.domain, f"probing for {family}")
            rows, limits = self.pool.cuts(np.arange(self.pool.count))
            self.debug.check_cuts(rows, limits, family)
