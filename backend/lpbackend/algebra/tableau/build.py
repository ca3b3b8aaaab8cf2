"""Set up a tableau, if the memory allows."""

from __future__ import annotations

from lpbackend.algebra.dense_inverse import build as dense
from lpbackend.algebra.dense_inverse.arrays import Arrays
from lpbackend.algebra.tableau.algebra import TableauAlgebra
from lpbackend.algebra.tableau.deferred_block import DeferredBlock
from lpbackend.algebra.tableau.rebuild import STRIP_CELLS
from lpbackend.core.matrix import DenseMatrix, Matrix
from lpbackend.core.monitor import Monitor
from lpbackend.core.options import Options
from lpbackend.core.solve_tolerances import Tolerances
from lpbackend.core.threads import core_count

CELLS_PER_THREAD = 1_000_000  # A pass over fewer takes hardly longer than waking a thread.
LIVE_STRIPS = 5  # A rebuild holds so many temporaries at once.


def tableau_algebra(
    matrix: Matrix, options: Options, arrays: Arrays, tolerances: Tolerances, monitor: Monitor
) -> TableauAlgebra:
    """Return the tableau that the options name, full or condensed."""
    is_full = options.tableau == "full"
    needed = most_bytes(matrix, is_full, arrays.are_tensors)
    arrays.require(matrix, needed, f"{options.tableau} tableau", 'Try engine="auto".')
    inverter = dense.dense_algebra(matrix, options.scale, arrays, tolerances, monitor)
    table = inverter.rows.spare.zeros(matrix.row_count, _width(matrix, is_full))
    # A deferred update shares its pass with a product, so the two could not be timed apart.
    if not (arrays.are_tensors or options.time_steps):
        useful_threads = 1 + table.height * table.width // CELLS_PER_THREAD
        table = DeferredBlock(table, min(options.threads or core_count(), useful_threads))
    algebra = TableauAlgebra(inverter, table, is_full)
    arrays.connect(algebra)
    return algebra


def most_bytes(matrix: Matrix, is_full: bool, on_tensors: bool) -> int:
    """Return the memory of the tableau, and of rebuilding it at the largest possible basis."""
    m, n, width = matrix.row_count, matrix.column_count, _width(matrix, is_full)
    cells = m * width + min(m, n) * (n + width)
    if on_tensors:
        cells += LIVE_STRIPS * min(STRIP_CELLS + width, m * width)
        if not isinstance(matrix, DenseMatrix):
            cells += min(m, n) * n  # rows in CSR form are spread out in a table of their own
    return 8 * cells + dense.most_bytes(matrix, on_tensors)


def _width(matrix: Matrix, is_full: bool) -> int:
    return matrix.column_count + is_full * matrix.row_count
