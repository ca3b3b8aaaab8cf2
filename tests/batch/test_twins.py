"""The host and the GPU solver give the same answers, without help from the main solver."""

import numpy as np
import pytest

from benchmarks.batch import packing_batch
from lpbackend.batch.data import DOUBTFUL, OPTIMAL
from lpbackend.batch.gpu.solve import solve_in_pieces
from lpbackend.batch.host.solve import solve_on_host
from lpmodel.batch.inputs import ABSENT, checked_batch, shaped_batch
from tests.batch.problems import mixed_batch


def twin_results(arguments):
    bounds = {name: arguments.get(name) for name in ABSENT}
    batch = checked_batch(
        shaped_batch(arguments["c"], arguments["A"], bounds, arguments["maximize"])
    )
    return solve_on_host(batch), solve_in_pieces(batch, "cuda:0")


@pytest.mark.parametrize("shared", [False, True])
def test_they_prove_the_same_statuses_and_optima(gpu, shared):
    host, device = twin_results(mixed_batch(0, 80, 6, 9, shared))
    assert DOUBTFUL not in host.status
    assert len(set(host.status)) == 3
    np.testing.assert_array_equal(device.status, host.status)
    np.testing.assert_allclose(device.objective, host.objective, atol=1e-9)


def test_they_make_the_same_pivots_where_no_ratio_ties(gpu):
    host, device = twin_results(packing_batch(50, 6, 12))
    assert np.all(host.status == OPTIMAL)
    for of_host, of_device in zip(host.arrays(), device.arrays(), strict=True):
        np.testing.assert_allclose(of_device, of_host, atol=1e-9)
