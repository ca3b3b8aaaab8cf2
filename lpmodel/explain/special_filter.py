"""The deletion filter for a program with special constraints.

After the usual members come the special ordered sets, and for each column its definition. An
indicator constraint is its row. Semi-continuity is no member, since dropping it would take a value
away: each bound of such a column says "or 0". No Farkas proof guides these trials.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import compress
from math import inf

import numpy as np

from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import Status
from lpbackend.core.specials import Conditions, Specials
from lpmodel.explain.deletion_filter import DeletionFilter, Mask


class SpecialFilter(DeletionFilter):
    """Its trials keep the program's shape, so that the special constraints keep their positions."""

    def __init__(self, program: Program, options: Options) -> None:
        super().__init__(program, options)
        assert program.specials is not None
        self.specials, self.user_options = program.specials, options
        is_defined = np.zeros(len(program.cost), dtype=np.bool_)
        for family in self.specials.functions:
            is_defined[family.result] = True
        special = np.append(np.ones(len(self.specials.sets), dtype=np.bool_), is_defined)
        self.is_special = np.append(np.zeros_like(self.kept), np.ones_like(special))
        self.is_integrality = np.append(self.is_integrality, np.zeros_like(special))
        self.kept = np.append(self.kept, special)
        self.undecided = np.zeros_like(self.kept)

    def split(self, members: Mask) -> list[Mask]:
        """Return the usual four masks, and those of the sets and the definitions."""
        special = np.split(members[self.is_special], [len(self.specials.sets)])
        return [*super().split(members[~self.is_special]), *special]

    def ordinary_part(self) -> Program:
        """Return the relaxation that has no special constraints."""
        lower, upper, row_lower, row_upper = map(np.copy, self.full.bounds())
        semi, rows = self.specials.semicontinuous, self.specials.conditions.row
        lower[semi], upper[semi] = np.minimum(lower[semi], 0.0), np.maximum(upper[semi], 0.0)
        row_lower[rows], row_upper[rows] = -inf, inf
        bounds = row_lower, row_upper, lower, upper
        return Program(self.full.cost, self.full.matrix, *bounds, integer=self.full.integer)

    def program_of(self, members: Mask) -> Program:
        rows, *_, sets, is_defined = self.split(members)
        row, binary, active = self.specials.conditions
        families = (f.take(np.flatnonzero(is_defined[f.result])) for f in self.specials.functions)
        specials = Specials(
            Conditions(row[rows[row]], binary[rows[row]], active[rows[row]]),
            self.specials.semicontinuous,
            tuple(compress(self.specials.sets, sets)),
            tuple(family for family in families if len(family.result)),
        )
        return replace(super().program_of(members), specials=specials.or_none())

    def try_keeping(self, members: Mask) -> Status:
        status = self.run(self.session, self.program_of(members), replace(self.options)).status
        if status == Status.INFEASIBLE:
            self.kept = members
        return status
