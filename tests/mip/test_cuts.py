"""Every cut that a family offers, selected or not, holds at every feasible point."""

import math

import numpy as np
import pytest

import lpmodel as lp
from lpbackend.core.monitor import Monitor
from lpbackend.core.options import Options, choices
from lpbackend.core.solve_tolerances import Tolerances
from lpbackend.mip.cuts.implications import Implications
from lpbackend.mip.cuts.loop import CutLoop, Effort
from lpbackend.mip.cuts.pool import CutPool
from lpbackend.mip.cuts.separation_point import SeparationPoint
from lpbackend.mip.data import MipData
from lpbackend.mip.pseudocosts import Pseudocosts
from lpbackend.mip.root import Root
from lpbackend.mip.tree.tree import Tree
from lpmodel.core.problem import to_program
from tests.mip import problems


def solved_root(problem, families):
    """No point is ever accepted, so no cutoff excuses a cut."""
    tree = Tree(MipData(to_program(problem), Tolerances()), 0.0, lambda *_: math.nan)
    root = Root(tree, Pseudocosts(len(problem.c)), Options(cuts=families), Monitor(Options()))
    root.solve()
    return root


def count_valid_cuts(problem, points, families):
    root = solved_root(problem, families)
    loop = CutLoop(root)
    count = 0
    for _ in range(4):
        if not root.is_open:
            break
        vertex = np.array(root.relaxation.value)[: len(problem.c)]
        selected = loop.separate()
        for rows, limits in (selected, loop.pool.cuts(np.arange(loop.pool.count))):
            assert np.all(points @ rows.to_dense().array <= limits + 1e-8)
        assert np.all(vertex @ selected[0].to_dense().array > selected[1])
        count += len(selected[1])
        loop.exchange_cuts(1, *selected)
    assert root.is_open or len(points) == 0
    assert np.all((points >= np.array(root.domain.lower)) & (points <= np.array(root.domain.upper)))
    return count


@pytest.fixture(scope="module")
def cases():
    made = [problems.boxed_problem(seed, 8, reals=seed % 3) for seed in range(60)]
    made += [problems.fixed_charge_problem(seed) for seed in range(40)]
    made += [problems.packing_problem(seed) for seed in range(60)]
    return [
        (problem, problems.feasible_points(problem, real_step=0.5 if seed < 60 else 1.0))
        for seed, problem in enumerate(made)
    ]


@pytest.mark.parametrize(
    "families", [*((f,) for f in choices("cuts")), choices("cuts")], ids="+".join
)
def test_no_cut_removes_a_feasible_point(cases, families):
    assert sum(count_valid_cuts(problem, points, families) for problem, points in cases) > 20


@pytest.mark.parametrize("family", ["gomory", "mir", "flow_cover"])
def test_cuts_raise_the_bound_of_a_fixed_charge_network(family):
    root = solved_root(problems.fixed_charge_problem(1, 30, 6, 20), (family,))
    first = root.bound
    CutLoop(root).run(Effort(20), math.inf, root.bound, lambda: None)
    assert root.bound > first + 1


def test_a_loose_implied_bound_is_no_conflict_once_its_column_is_binary():
    # a = 1 implies only z <= 1, since b + 2z + 2a <= 5; and then z becomes a binary.
    problem = lp.Problem(
        [-3, -1, -3],
        [[2, 1, 2]],
        row_upper=5,
        lower=0,
        upper=[1, 1, 2],
        integer=[1, 1, 1],
    )
    root = solved_root(problem, ("cover",))
    pool = CutPool(root.domain)
    implications = Implications(root.domain, pool)

    def point():
        made = SeparationPoint(root.program, root.relaxation)
        np.asarray(made.value)[:] = [0.9, 0, 0.9, 3.6]
        pool.set_point(made)
        return made

    implications.add_variable_bounds(point(), False)
    root.domain.tighten(2, True, 1.0)
    implications.separate_cliques(point())
    assert pool.count == 0


def test_a_clique_cuts_off_the_halves_of_an_odd_cycle():
    triangle = problems.changed(
        problems.knapsacks(3, 3), c=np.ones(3), A=1 - np.eye(3), row_upper=np.ones(3)
    )
    root = solved_root(triangle, ("cover",))
    assert root.bound == pytest.approx(-1.5)
    CutLoop(root).run(Effort(1), math.inf, root.bound, lambda: None)
    assert root.bound == pytest.approx(-1)


@pytest.fixture
def pool():
    """A pool for 2x + 2y <= 3 over binaries, where the LP has x + y = 1.5."""
    root = solved_root(lp.Problem([-1, -1], [[2, 2]], None, 3, 0, 1, integer=[1, 1]), ())
    pool = CutPool(root.domain)
    pool.set_point(SeparationPoint(root.program, root.relaxation))
    return pool


@pytest.mark.parametrize(
    "cut", [([0, 1], [0.1, 0.1], 0.1), ([2], [1], 2), ([0, 1, 1], [2, 1, 1], 2)]
)
def test_the_pool_stores_an_offered_cut_in_integers_over_the_columns(pool, cut):
    assert pool.add_cut(*cut)
    rows, limits = pool.select(5)
    assert (rows.to_dense().array.T.tolist(), limits.tolist()) == ([[1, 1]], [1])


@pytest.mark.parametrize("limit", [2, math.inf, -math.inf, math.nan])
def test_the_pool_passes_over_a_cut_that_holds_or_has_no_finite_side(pool, limit):
    assert not pool.add_cut([0, 1], [1, 1], limit)
    assert pool.count == 0


@pytest.mark.parametrize(("j", "coefficient"), [(-1, 1), (3, 1), (0, math.nan), (0, math.inf)])
def test_the_pool_refuses_an_impossible_term(pool, j, coefficient):
    with pytest.raises(ValueError, match=f"on variable {j}"):
        pool.add_cut([j], [coefficient], 0)
