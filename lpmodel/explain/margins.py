"""How clear a proof of infeasibility is, and the LP that finds the clearest one.

A conflict that holds by little more than the tolerances is true, but another solver may not see it,
and it is seldom the mistake that its user is looking for. The clearest one also tends to be short.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy.sparse

from lpbackend.core.program import Program
from lpbackend.core.types import Reals
from lpmodel.core.inputs.sparse import as_scipy, backend_matrix


class ProofQuality(NamedTuple):
    """A clear Farkas proof has a wide margin and a small residual."""

    margin: float  # every bound in the proof could be loosened by this much
    residual: float  # the largest term on an infinite bound, relative to its column's entries


def proof_quality(program: Program, farkas: Reals) -> ProofQuality:
    farkas = farkas / np.abs(farkas).max()
    weights = np.concatenate([farkas, -program.matrix.transposed_times(farkas)])
    column_sizes = program.matrix.magnitude_transposed_times(np.sign(farkas))
    sizes = np.concatenate([np.ones(len(farkas)), column_sizes])
    used = np.where(weights > 0, *_bounds(program))
    finite = np.isfinite(used)
    unbounded = ~finite & (weights != 0)
    margin = weights[finite] @ used[finite] / np.abs(weights).sum()
    residual = (np.abs(weights[unbounded]) / sizes[unbounded]).max(initial=0.0)
    return ProofQuality(float(margin), float(residual))


def clearest_proof(program: Program) -> tuple[Program, scipy.sparse.csr_array[np.float64]]:
    """Return an LP, and the matrix that turns its optimum into the Farkas vector of widest margin.

    Each finite bound is an inequality, and gets a weight. The LP minimises the sum of the weights
    under which the inequalities add up to 0 >= 1. Each of its vertices uses an irreducible set
    (Gleeson and Ryan, 1990).
    """
    lower, upper = _bounds(program)
    sides = np.concatenate([lower, -upper])
    finite = np.flatnonzero(np.isfinite(sides))
    each = scipy.sparse.eye_array(len(lower))
    signs = scipy.sparse.hstack([each, -each], format="csc")[:, finite].tocsr()
    by_row, by_column = signs[: len(program.row_lower)], signs[len(program.row_lower) :]
    left = as_scipy(program.matrix.to_sparse()).T @ by_row + by_column
    A = scipy.sparse.vstack([left, scipy.sparse.csr_array(sides[np.newaxis, finite])], format="csr")
    total = np.append(np.zeros(len(program.cost)), 1.0)
    ones = np.ones(len(finite))
    return Program(ones, backend_matrix("A", A), total, total, 0 * ones, np.inf * ones), by_row


def _bounds(program: Program) -> tuple[Reals, Reals]:
    return np.append(program.row_lower, program.lower), np.append(program.row_upper, program.upper)
