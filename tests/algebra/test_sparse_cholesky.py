"""The sparse factors L D Lᵀ: their orders, their solves, their threads, and stopping them."""

import numpy as np
import pytest
import scipy.sparse as sp
from threadpoolctl import threadpool_info

from lpbackend.algebra.sparse_cholesky import team
from lpbackend.algebra.sparse_cholesky.analysis import analyse
from lpbackend.algebra.sparse_cholesky.cholesky import Cholesky
from lpbackend.algebra.sparse_cholesky.dissection import nested_dissection
from lpbackend.algebra.sparse_cholesky.elimination_tree import EliminationTree
from lpbackend.algebra.sparse_cholesky.gram import BorderedGram, OrderedGram
from lpbackend.algebra.sparse_cholesky.minimum_degree import MinimumDegree
from lpbackend.algebra.sparse_cholesky.supernodes import Panels, Supernodes
from lpbackend.core.matrix import SparseMatrix
from lpbackend.core.monitor import Monitor
from lpbackend.core.options import Options

ORDERINGS = {
    "minimum degree": lambda graph: MinimumDegree(graph).run(Monitor(Options())),
    "dissection": nested_dissection,
}


def random_matrix(rows, columns, length, seed=0):
    density = min(length / max(rows, 1), 1.0)
    return sp.random_array((rows, columns), density=density, format="csc", random_state=seed)


def compiled(B):
    B = sp.csc_array(B)
    return SparseMatrix(B.shape[0], B.indptr.astype(np.int32), B.indices.astype(np.int32), B.data)


def analysed(B, border=(), ordering="minimum degree"):
    matrix = compiled(B)
    gram = BorderedGram(matrix, matrix.transposed(), np.array(border, dtype=np.int32))
    graph = gram.graph(Monitor(Options()))
    return gram, EliminationTree(graph, ORDERINGS[ordering](graph))


def factors(gram, tree, q, w):
    supernodes = Supernodes(tree)
    system = OrderedGram(gram, supernodes.order)
    system.set_diagonals(q, w)
    return Cholesky(system, Panels(supernodes))


@pytest.mark.parametrize("ordering", ORDERINGS)
@pytest.mark.parametrize("border_step", [0, 1, 7])
@pytest.mark.parametrize(
    "shape", [(0, 3, 1), (4, 0, 1), (1, 1, 1), (40, 30, 1), (90, 200, 2), (700, 500, 5)], ids=str
)
def test_it_solves_the_quasi_definite_system(shape, border_step, ordering):
    B, rng = random_matrix(*shape), np.random.default_rng(1)
    border = range(0, shape[1], border_step) if border_step else ()
    (q, f), (w, e) = (rng.uniform(0.1, 9, (2, size)) for size in B.shape)
    factor = factors(*analysed(B, border, ordering), q, w)
    assert team.Team(factor, 1, Monitor(Options())).factorize()
    u, v = factor.solve(f, e)
    assert np.allclose(q * u + B @ v, f) and np.allclose(B.T @ u - v / w, -e)


@pytest.mark.parametrize("ordering", ORDERINGS)
@pytest.mark.parametrize("seed", range(5))
def test_the_column_counts_are_those_of_elimination(seed, ordering):
    B = random_matrix(80, 90, 2.5, seed)
    _, tree = analysed(B, ordering=ordering)
    assert sorted(tree.order) == list(range(80))
    pattern = ((B @ B.T).toarray() + np.eye(80) != 0)[np.ix_(tree.order, tree.order)]
    for j in range(80):
        pattern[j:, j:] |= np.outer(pattern[j:, j], pattern[j:, j])
    assert list(tree.count) == list(np.tril(pattern).sum(axis=0))


def test_minimum_degree_eliminates_a_tree_without_fill():
    children = np.arange(1, 500)
    parents = np.random.default_rng(0).integers(children)
    B = sp.csc_array((np.ones(998), (np.r_[children, parents], np.tile(children - 1, 2))))
    assert sum(analysed(B)[1].count) == 500 + 499


def test_dependent_rows_get_a_solution():
    B = random_matrix(60, 150, 4)
    B = sp.vstack([B, B[:20] + B[20:40]])
    factor = factors(*analysed(B), np.full(80, 1e-30), np.ones(150))
    assert team.Team(factor, 1, Monitor(Options())).factorize()
    f = B @ np.ones(150)
    assert np.allclose(B @ factor.solve(f, np.zeros(150))[1], f)


@pytest.mark.parametrize("kind", ["dense columns", "tall"])
def test_the_analysis_avoids_full_normal_equations(kind):
    if kind == "tall":
        B = random_matrix(3000, 300, 25)
    else:
        B = sp.hstack([sp.eye_array(3000), random_matrix(3000, 5, 2000)])
    assert analyse(compiled(B), Monitor(Options()))[0].supernodes.entry_count < 100_000


@pytest.fixture(scope="module")
def large():
    return analysed(random_matrix(1500, 2500, 6))


def test_threads_change_no_bit(large):
    solutions = []
    for threads in (1, 2, 3):
        factor = factors(*large, np.ones(1500), np.ones(2500))
        members = team.Team(factor, threads, Monitor(Options()))
        with team.serial_blas():
            assert members.size == threads and members.factorize()
            solutions.append(factor.solve(np.ones(1500), np.ones(2500))[0].tobytes())
    assert len(set(solutions)) == 1


def test_blas_gets_its_threads_back():
    before = threadpool_info()
    with team.serial_blas(), team.serial_blas():
        assert {
            pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"
        } == {1}
    assert threadpool_info() == before


class EagerMonitor(Monitor):
    """It looks at every chance, and is interrupted at the third."""

    def __init__(self, interruption):
        super().__init__(Options(callback=self.count))
        self.interruption, self.looks, self.next_look = interruption, 0, 0.0

    def count(self, progress):
        self.looks, self.next_look = self.looks + 1, 0.0
        if self.looks == 3:
            raise self.interruption


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_stops_a_factorisation(large, threads):
    monitor = EagerMonitor(KeyboardInterrupt)
    members = team.Team(factors(*large, np.ones(1500), np.ones(2500)), threads, monitor)
    monitor.looks = 2 * (threads - 1)  # The other thread may take most of the tasks.
    assert not members.factorize() and monitor.reason == "interrupted"


def test_the_error_of_a_callback_ends_all_threads(large):
    monitor = EagerMonitor(ZeroDivisionError)
    monitor.looks = 2
    with pytest.raises(ZeroDivisionError):
        team.Team(factors(*large, np.ones(1500), np.ones(2500)), 2, monitor).factorize()


def test_ctrl_c_stops_the_analysis(large):
    assert analyse(compiled(random_matrix(1500, 2500, 4)), EagerMonitor(KeyboardInterrupt)) == []
    assert MinimumDegree(large[1].graph).run(EagerMonitor(KeyboardInterrupt)) is None
