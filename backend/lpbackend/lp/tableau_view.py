"""The tableau B⁻¹ [A, -I] of a given basis: its columns in the program's units, and its ranging."""

from __future__ import annotations

import numpy as np

from lpbackend.core.monitor import Monitor
from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import Basis
from lpbackend.core.sparse_vector import SparseVector
from lpbackend.core.tolerances import TABLEAU_ROUND_OFF
from lpbackend.core.types import Reals, Table
from lpbackend.lp.factory import build_simplex
from lpbackend.lp.plan import make_plan
from lpbackend.lp.simplex_io import load_basis
from lpbackend.simplex.ranging import Ranging


class TableauView:
    """One factorised basis. `variables` lists its members by position; row i's logical is n + i."""

    def __init__(self, program: Program, basis: Basis) -> None:
        options = Options(device="cpu")
        self._simplex = build_simplex(program, make_plan(program, options), Monitor(options))
        load_basis(self._simplex, basis)
        if not self._simplex.begin():
            raise KeyboardInterrupt  # Nothing else stops a monitor without limits.
        self._work = SparseVector(program.matrix.row_count)
        self.variables = np.array(self._simplex.state.header.variable)

    def ranging(self, units: Reals, room: Table, step: Table) -> Ranging:
        """Return the ratio tests of this tableau, for rooms and steps in the given units."""
        scale = np.asarray(self._simplex.unit) / units
        return Ranging(self._simplex.state, scale, room, step, TABLEAU_ROUND_OFF)

    def column(self, variable: int) -> Reals:
        variables = range(self._simplex.state.variable_count)
        self._simplex.write_tableau_column(variables[variable], self._work)
        return np.array(self._work.value)
