"""The debug solution is silent on a sound search, and names a step that is made to go wrong."""

from dataclasses import replace

import numpy as np
import pytest

import lpmodel as lp
from lpbackend.core.matrix import SparseMatrix
from lpbackend.core.registry import SEPARATORS
from lpbackend.mip import search
from lpbackend.mip.cuts.separators.base import Separator
from lpbackend.mip.debug_solution import OptimumCutOffError, PresolveCheck, debug_solution
from lpbackend.mip.domain import Domain
from lpbackend.mip.root import Root
from tests.mip.problems import changed, knapsacks, mixed_problem

KNAPSACKS = knapsacks(5, 30)


@pytest.fixture(scope="module")
def optimum():
    return lp.solve(KNAPSACKS, mip_gap=0).x


def blamed_step(problem, x, is_unique=False, **options):
    with debug_solution(x, is_unique), pytest.raises(OptimumCutOffError) as caught:
        lp.solve(problem, mip_gap=0, **options)
    assert caught.value.step in str(caught.value)
    return caught.value.step


@pytest.mark.parametrize("seed", range(25))
def test_sound_search_passes(seed):
    problem = mixed_problem(seed)
    plain = lp.solve(problem, mip_gap=0)
    with debug_solution(plain.x):
        checked = lp.solve(problem, mip_gap=0, presolve=seed % 3 > 0, workers=1 + (seed % 5 == 0))
    assert checked.objective == pytest.approx(plain.objective)


def test_point_is_mapped_through_restarts(monkeypatch, capsys):
    monkeypatch.setattr(search, "RESTART_SHARE", 0.01)
    monkeypatch.setattr(search, "ROOT_TURNS", 0)
    problem = knapsacks(2, 60)
    plain = lp.solve(problem, mip_gap=0)
    with debug_solution(plain.x):
        assert lp.solve(problem, mip_gap=0, verbose=True).objective == plain.objective
    assert "Restarting" in capsys.readouterr().err


@pytest.mark.parametrize("family", SEPARATORS.names())
def test_invalid_cut(monkeypatch, optimum, family):
    class Invalid(Separator):
        def separate(self, point, pool):
            start, index = np.array([0, 1], np.int32), np.array([optimum.argmax()], np.int32)
            pool.add_rows(SparseMatrix(30, start, index, np.ones(1)), np.zeros(1))

    monkeypatch.setattr(f"{SEPARATORS.package}.{family}.RULE", Invalid)
    assert blamed_step(KNAPSACKS, optimum, presolve=False, cuts=[family]) == f"{family} cuts"


def test_invalid_reduction(monkeypatch):
    class Spoiling(PresolveCheck):
        def __call__(self, problem, rule):
            if rule == "coefficient_tightening":
                problem.row_upper[0] -= 1.5
            super().__call__(problem, rule)

    monkeypatch.setattr(search, "PresolveCheck", Spoiling)
    problem = lp.Problem(
        [-2, -1, -1], [[100, 1, 1]], row_upper=101, lower=0, upper=1, integer=[True, False, False]
    )
    assert blamed_step(problem, [1, 1, 0]) == "presolve rule coefficient_tightening"


def test_dual_reductions_run_only_for_a_unique_optimum():
    A = [[2, 2, 3], [3, 3, 2]]
    problem = lp.Problem([-1, -1, -1], A, row_upper=[7, 10], lower=0, upper=9, integer=[1, 1, 1])
    with debug_solution([1, 2, 0]):
        assert lp.solve(problem).objective == -3
    assert blamed_step(problem, [1, 2, 0], is_unique=True) == "presolve rule parallel_columns"


def test_invalid_reduced_cost_fixing(monkeypatch, optimum):
    tighten_bounds = Root.tighten_bounds

    def with_wrong_duals(root):
        root.optima = [(value, x, 1e6 * costs) for value, x, costs in root.optima]
        return tighten_bounds(root)

    monkeypatch.setattr(Root, "tighten_bounds", with_wrong_duals)
    assert blamed_step(KNAPSACKS, optimum, start=np.zeros(30)) == "reduced-cost fixing"


def test_invalid_propagation(monkeypatch, optimum):
    def tighter_domain(data):
        return Domain(type(data)(with_tighter_rows(data.program), data.tolerances))

    monkeypatch.setattr("lpbackend.mip.root.Domain", tighter_domain)
    assert blamed_step(KNAPSACKS, optimum) == "propagation"


def with_tighter_rows(program):
    return replace(program, row_upper=program.row_upper / 20)


def test_invalid_lp_bound(monkeypatch, optimum):
    solve = Root.solve

    def with_offset(root):
        root.program = replace(root.program, offset=root.program.offset + 500)
        solve(root)

    monkeypatch.setattr(Root, "solve", with_offset)
    assert blamed_step(KNAPSACKS, optimum) == "the LP of a node"


def test_invalid_pruning_in_the_tree(monkeypatch, optimum):
    pool_type = search.WorkerPool

    def with_high_bound(root, *rest):
        root.bound = root.tree.gap_cutoff
        return pool_type(root, *rest)

    monkeypatch.setattr(search, "WorkerPool", with_high_bound)
    monkeypatch.setattr(search.Scheduler, "run_at_root", lambda *_: None)
    monkeypatch.setattr(search, "ROOT_TURNS", 0)
    assert blamed_step(KNAPSACKS, optimum, presolve=False, cuts=False) == "node pruning"


def test_invalid_restart(monkeypatch, optimum):
    restart = search.BranchAndCut.restart

    def with_wrong_rows(self, root):
        root.program = with_tighter_rows(root.program)
        restart(self, root)

    monkeypatch.setattr(search.BranchAndCut, "restart", with_wrong_rows)
    monkeypatch.setattr(search, "RESTART_SHARE", 0.0)
    assert blamed_step(KNAPSACKS, optimum) == "a restart"


def test_silent_once_the_optimum_is_matched(monkeypatch, optimum):
    monkeypatch.setattr(Root, "solve", lambda root: None)  # which prunes everything
    with debug_solution(optimum):
        assert lp.solve(KNAPSACKS, start=optimum).status == "optimal"
    assert blamed_step(KNAPSACKS, optimum) == "the final bound"


def test_unfit_point_is_refused(optimum):
    with debug_solution(optimum[1:]), pytest.raises(ValueError, match="30 columns"):
        lp.solve(KNAPSACKS)
    with debug_solution(optimum), pytest.raises(ValueError, match="not feasible: row 0"):
        lp.solve(changed(KNAPSACKS, row_upper=0))
