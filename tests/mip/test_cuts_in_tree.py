import pytest

import lpmodel as lp
from lpbackend.mip import race
from lpbackend.mip.cuts import in_tree
from lpbackend.mip.debug_solution import OptimumCutOffError, debug_solution
from lpbackend.mip.search import BranchAndCut
from tests.mip import problems

PROBLEMS = [problems.knapsacks(5, 30, seed) for seed in range(3)]


@pytest.fixture
def trees(monkeypatch):
    """Separate after every short turn, and list the cuts of each tree."""
    made, build = [], in_tree.TreeCuts.__init__
    monkeypatch.setattr(in_tree.TreeCuts, "__init__", lambda *a: made.append(a[0]) or build(*a))
    monkeypatch.setattr(in_tree, "FIRST_PERIOD", 1)
    monkeypatch.setattr(in_tree, "FIRST_WAIT", 0)
    monkeypatch.setattr(BranchAndCut, "pivots_per_turn", 10)
    monkeypatch.setattr(race, "HEAD_START_SECONDS", 60.0)
    return made


@pytest.mark.parametrize("workers", [1, 3])
def test_cuts_from_nodes_keep_the_optimum_and_their_budget(trees, workers):
    for problem in PROBLEMS:
        plain = lp.solve(problem, mip_gap=0, cuts=False)
        with debug_solution(plain.x):
            assert lp.solve(problem, mip_gap=0, workers=workers).objective == plain.objective
    assert sum(len(cuts.shared.enforced) for cuts in trees) > 0
    for cuts in trees:
        assert len(cuts.shared.enforced) < cuts.most_rows + in_tree.CUTS_PER_ROUND


def test_cuts_from_a_nodes_own_bounds_would_be_caught(trees, monkeypatch):
    from lpbackend.mip.cuts import loop

    point = loop.SeparationPoint
    monkeypatch.setattr(loop, "SeparationPoint", lambda program, node, _: point(program, node))
    with pytest.raises(OptimumCutOffError):
        for problem in PROBLEMS:
            with debug_solution(lp.solve(problem, mip_gap=0, cuts=False).x):
                lp.solve(problem, mip_gap=0)


def test_no_cuts_in_the_tree_without_the_option(trees):
    assert lp.solve(PROBLEMS[0], cuts=False).nodes > 1
    assert not trees
