"""Detected symmetries are real, and orbital branching keeps an optimum."""

import numpy as np
import pytest

import lpmodel as lp
from benchmarks.highs import solve_with_highs
from benchmarks.textbook_models import bin_packing, graph_colouring
from lpbackend.core.options import Options
from lpbackend.mip import search
from lpbackend.mip.monitor import MipMonitor
from lpbackend.mip.sub_mip import SubMipSolver
from lpbackend.mip.symmetry.detection import find_generators, symmetric_bounds
from lpmodel.core.problem import to_program
from tests.mip import problems

PLAIN = {"presolve": False, "cuts": False, "mip_gap": 0}


def generators_of(problem):
    return find_generators(to_program(problem), MipMonitor(Options(), 1.0))


def identical_machines(seed):
    """Several copies of each job go to three machines, each of which pays for its overload."""
    rng = np.random.default_rng(seed)
    size, copies = rng.integers(5, 30, 5), rng.integers(1, 4, 5)
    m = lp.Model()
    run = m.add_variables(5, 3, lower=0, upper=rng.integers(1, 3) + 1, integer=True)
    over = m.add_variables(3, lower=0)
    m.add_constraints(run.sum(axis=1) == copies)
    m.add_constraints(size @ run <= size @ copies // 3 - 1 + over)
    m.add_constraints(over <= (worst := m.add_variable()))
    m.minimize(over.sum() + 5 * worst)
    return m.compile()


def circulant_cover(seed):
    """Its symmetries are the rotations of a ring, which swap no two blocks."""
    rng = np.random.default_rng(seed)
    row = rng.integers(1, 4, 11) * (rng.random(11) < 0.4)
    row[0] = 2
    A = np.array([np.roll(row, k) for k in range(11)])
    return lp.Problem(np.ones(11), A, row.sum() // 2, None, 0, 1, integer=np.ones(11))


@pytest.mark.parametrize("make", [identical_machines, circulant_cover])
def test_each_generator_maps_the_rows_to_themselves(make):
    for seed in range(10):
        problem = make(seed)
        A = problem.A if isinstance(problem.A, np.ndarray) else problem.A.toarray()
        generators = generators_of(problem)
        assert generators
        for generator in generators:
            image = generator.apply(np.arange(len(problem.c)))
            assert np.array_equal(problem.c[image], problem.c)
            rows = [
                np.column_stack([B, problem.row_lower, problem.row_upper]) for B in (A, A[:, image])
            ]
            assert sorted(rows[0].tolist()) == sorted(rows[1].tolist())


def test_every_swap_of_two_colours_is_a_generator():
    problem = graph_colouring(20, 0).compile()
    swaps = {tuple(each.moved[-2:]) for each in generators_of(problem) if len(each.moved) == 42}
    assert len(swaps) == 6 * 5 // 2


def test_one_changed_entry_leaves_no_symmetry():
    problem = circulant_cover(0)
    A = np.array(problem.A)
    A[0, 0] += 1e-9
    assert generators_of(problems.changed(problem, A=A)) == []


def test_a_bound_spreads_over_its_orbit():
    problem = circulant_cover(0)
    bounded = to_program(problems.changed(problem, upper=1 - np.eye(11)[3]))
    assert not symmetric_bounds(bounded, generators_of(problem)).upper.any()


@pytest.mark.parametrize("make", [identical_machines, circulant_cover])
def test_orbital_branching_keeps_an_optimum_in_fewer_nodes(monkeypatch, make):
    monkeypatch.setattr(SubMipSolver, "solve", lambda *_: (None, False))
    cases = [make(seed) for seed in range(25)]
    with_orbits = [lp.solve(problem, **PLAIN) for problem in cases]
    monkeypatch.setattr(search, "find_generators", lambda *_: [])
    without = [lp.solve(problem, **PLAIN) for problem in cases]
    assert [each.objective for each in with_orbits] == pytest.approx(
        [each.objective for each in without]
    )
    assert sum(each.nodes for each in with_orbits) < 0.8 * sum(each.nodes for each in without)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("build", [bin_packing, graph_colouring])
def test_symmetric_models_agree_with_highs(build, seed):
    problem = build(12, seed).compile()
    assert lp.solve(problem).objective == pytest.approx(solve_with_highs(problem)[1])
