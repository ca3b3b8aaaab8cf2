"""What is checked before a solve covers all that the solve then takes on the GPU."""

import numpy as np
import pytest
import scipy.sparse
import torch

import lpmodel as lp
from lpbackend.algebra.dense_inverse import build as dense
from lpbackend.algebra.tableau import build as tableau
from lpmodel.core.problem import to_program


@pytest.fixture
def metered_gpu(monkeypatch):
    if torch.cuda.is_available():
        pytest.skip("the simulated device needs a build of torch without a real one")
    from tests.support.metered_gpu import MeteredGpu

    # Strips and vectors must be as slight beside these matrices as they are beside large ones.
    for module in ("algebra.dense_inverse.build", "gpu.matrix_view"):
        monkeypatch.setattr(f"lpbackend.{module}.GATHER_CELLS", 20_000)
    for module in ("build", "rebuild"):
        monkeypatch.setattr(f"lpbackend.algebra.tableau.{module}.STRIP_CELLS", 20_000)
    with MeteredGpu() as gpu:
        yield gpu


@pytest.mark.parametrize("engine", ["dense", "tableau"])
@pytest.mark.parametrize("density", [1.0, 0.1])
@pytest.mark.parametrize(("m", "n"), [(200, 1500), (400, 400), (1500, 200)])
def test_the_largest_basis_fits_the_budget(metered_gpu, m, n, density, engine):
    rng, k = np.random.default_rng(0), min(m, n)
    A = rng.normal(size=(m, n)) * (rng.random((m, n)) < density)
    A = A if density == 1.0 else scipy.sparse.csr_array(A)
    problem = lp.Problem(rng.random(n), A, row_lower=-1, row_upper=1, lower=0, upper=1)
    basis = lp.Basis((np.arange(n) >= k).astype(np.int8), (np.arange(m) < k).astype(np.int8))
    steps = {"pricing_on": "device", "ratio_test_on": "device", "iteration_limit": 2}
    lp.solve(problem, engine=engine, device="cuda", basis=basis, **steps)
    matrix = to_program(problem).matrix
    budget = dense.most_bytes(matrix, True)
    if engine == "tableau":
        budget = tableau.most_bytes(matrix, False, True)
    assert budget / 2 < metered_gpu.peak <= budget
