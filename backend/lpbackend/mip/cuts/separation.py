"""One round of separation: every wanted family offers its cuts, and the pool selects."""

from __future__ import annotations

import numpy as np

from lpbackend.core.matrix import SparseMatrix
from lpbackend.core.program import Program
from lpbackend.core.types import Reals
from lpbackend.mip.cuts.implications import Implications
from lpbackend.mip.cuts.lifted_cover import LiftedCover
from lpbackend.mip.cuts.pool import CutPool
from lpbackend.mip.cuts.separation_point import SeparationPoint
from lpbackend.mip.cuts.separators.flow_cover import FlowCover
from lpbackend.mip.cuts.separators.gomory import TableauRows
from lpbackend.mip.cuts.separators.mir import Aggregation, MixedIntegerRounding
from lpbackend.mip.debug_solution import DebugSolution
from lpbackend.mip.domain import Domain
from lpbackend.mip.relaxation import Relaxation

TABLEAU_ROWS = 200  # tried in a round, at most
TABLEAU_WORK = 3_000_000  # and no more than this over the number of entries in the LP
CUTS_PER_ROUND = 500


class Separation:
    """Implied bounds count as MIR cuts, and cliques as lifted covers."""

    def __init__(
        self, domain: Domain, families: tuple[str, ...], debug: DebugSolution | None = None
    ) -> None:
        self.debug = debug
        self.domain = domain
        self.families = families
        self.pool = CutPool(domain)
        self.implications = Implications(domain)

    def separate(self, program: Program, relaxation: Relaxation) -> tuple[SparseMatrix, Reals]:
        """Return rows, and their upper bounds, that cut off the optimum of the LP `program`."""
        value = np.array(relaxation.value)
        self.pool.x = value
        point = SeparationPoint(program, self.domain, value, self.pool)
        cover = LiftedCover(point) if "cover" in self.families else None
        rounding = MixedIntegerRounding(point, cover)
        self.implications.add_variable_bounds(point, "mir" in self.families)
        self.check("implied bound cuts")
        if cover is not None:
            cover.separate()
            self.check("cover cuts")
            self.implications.separate_cliques(point)
            self.check("clique cuts")
        if "flow_cover" in self.families:
            FlowCover(point).separate()
            self.check("flow cover cuts")
        if "mir" in self.families:
            Aggregation(point, rounding).separate(relaxation.monitor)
            self.check("MIR cuts")
        if "gomory" in self.families:
            most = min(TABLEAU_ROWS, 10 + TABLEAU_WORK // (program.matrix.nonzero_count + 1))
            TableauRows(point, rounding, relaxation.simplex).separate(most)
            self.check("Gomory cuts")
        selected: tuple[SparseMatrix, Reals] = self.pool.select(CUTS_PER_ROUND)
        return selected

    def check(self, family: str) -> None:
        """Test the pool, and the bounds that probing fixed, against the debug solution."""
        if self.debug is not None:
            self.debug.check_domain(self.domain, f"probing for {family}")
            rows, limits = self.pool.cuts(np.arange(self.pool.count))
            self.debug.check_cuts(rows, limits, family)
