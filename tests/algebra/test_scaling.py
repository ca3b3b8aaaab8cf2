"""The scaling of a sparse matrix."""

import numpy as np
import scipy.sparse as sp

from lpbackend.algebra.scaling import scale_sparse
from tests.algebra.test_sparse_cholesky import compiled


def test_one_negligible_entry_does_not_spoil_a_well_scaled_matrix():
    """Each hour's output is bounded by a capacity times its availability, once all but zero."""
    availability = np.random.default_rng(0).uniform(0.1, 1, (500, 1))
    availability[0] = 1e-12
    A = sp.block_array([[sp.eye_array(500), -availability], [sp.eye_array(500), np.ones((500, 1))]])
    scaled, row_scale, column_scale = scale_sparse(compiled(A), True)
    expected = sp.csc_array(sp.diags_array(row_scale) @ A @ sp.diags_array(column_scale))
    assert np.array_equal(scaled.value, expected.sorted_indices().data)
    assert max(column_scale) <= 1e4 * min(column_scale)
