"""No conflict removes a better point, and conflicts spare nodes."""

import numpy as np
import pytest

import lpmodel as lp
from benchmarks.textbook_models import job_shop
from lpbackend.mip.debug_solution import debug_solution
from lpbackend.mip.sub_mip import SubMipSolver
from lpbackend.mip.tree import workers
from tests.mip import problems

PLAIN = {"presolve": False, "cuts": False, "mip_gap": 0, "branching": "pseudocost"}


@pytest.fixture
def pools(monkeypatch):
    """The conflict pools of all trees. No sub-MIP finds the optimum before they are used."""
    found = []
    make = workers.NodeProcessor

    def spy(number, brancher, *rest):
        found.append(brancher.relaxation.conflicts.pool)
        return make(number, brancher, *rest)

    monkeypatch.setattr(workers, "NodeProcessor", spy)
    monkeypatch.setattr(SubMipSolver, "solve", lambda *_: (None, False))
    return found


def wide_equations(seed):
    """General integers under two equations, which a random point meets."""
    rng = np.random.default_rng(seed)
    A = rng.integers(-20, 21, (2, 7))
    b = A @ rng.integers(0, 5, 7)
    return lp.Problem(rng.integers(-9, 10, 7), A, b, b, 0, 4, integer=np.ones(7))


def test_general_integers_agree_with_enumeration(pools):
    for seed in range(25):
        problem = wide_equations(seed)
        assert lp.solve(problem, **PLAIN).objective == problems.enumerated_optimum(problem)
    assert sum(pool.inferences for pool in pools) > 50


@pytest.mark.parametrize(
    "make",
    [problems.mixed_problem, lambda seed: job_shop(5, seed).compile()],
    ids=["mixed", "job shop"],
)
def test_no_conflict_cuts_off_the_optimum(pools, make):
    for seed in range(12):
        problem = make(seed)
        best = lp.solve(problem, mip_gap=0, branching="strong")
        with debug_solution(best.x):
            assert lp.solve(problem, **PLAIN).objective == pytest.approx(best.objective)
    assert sum(pool.inferences for pool in pools) > 20


def test_a_full_pool_forgets_and_goes_on(pools):
    problem = problems.market_split(3, 24)
    exact = problems.changed(problem, upper=np.where(problem.integer, 1, 0))
    A, b = problem.A[:, :24], problem.row_upper
    halves = (np.arange(2**12)[:, None] >> np.arange(12)) & 1
    meets = {tuple(s) for s in halves @ A[:, :12].T} & {tuple(s) for s in b - halves @ A[:, 12:].T}
    assert lp.solve(exact, **PLAIN).status == ("optimal" if meets else "infeasible")
    assert pools[-1].inferences > 100


def test_conflicts_spare_nodes(monkeypatch):
    problem = job_shop(6, 0).compile()
    learning = lp.solve(problem, **PLAIN)
    monkeypatch.setattr(workers, "learns_conflicts", lambda _: False)
    plain = lp.solve(problem, **PLAIN)
    assert learning.objective == pytest.approx(plain.objective)
    assert learning.nodes < plain.nodes
