"""Rows and columns of the tableau B⁻¹ [A, -I] of a given basis, in the program's own units."""

from __future__ import annotations

import numpy as np

from lpbackend.core.monitor import Monitor
from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import Basis
from lpbackend.core.sparse_vector import SparseVector
from lpbackend.core.types import Reals
from lpbackend.lp.factory import build_simplex
from lpbackend.lp.plan import make_plan
from lpbackend.lp.simplex_io import load_basis


class TableauView:
    """One factorised basis. `variables` lists its members by position; row i's logical is n + i."""

    def __init__(self, program: Program, basis: Basis) -> None:
        options = Options(device="cpu")
        self._simplex = build_simplex(program, make_plan(program, options), Monitor(options))
        load_basis(self._simplex, basis)
        if not self._simplex.begin():
            raise KeyboardInterrupt  # Nothing else stops a monitor without limits.
        self._matrix = program.matrix
        self._work = SparseVector(program.matrix.row_count)
        self.variables = np.array(self._simplex.state.header.variable)

    def row(self, position: int) -> Reals:
        self._simplex.write_inverse_row(range(len(self.variables))[position], self._work)
        multipliers = np.asarray(self._work.value)
        row = np.concatenate([self._matrix.transposed_times(multipliers), -multipliers])
        row[self.variables] = 0.0
        row[self.variables[position]] = 1.0
        return row

    def column(self, variable: int) -> Reals:
        variables = range(self._simplex.state.variable_count)
        self._simplex.write_tableau_column(variables[variable], self._work)
        return np.array(self._work.value)
