from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
import scipy.sparse

import lpmodel as lp
from tests.support.certificates import assert_optimal
from tests.support.random_problems import random_problem


def points(solutions):
    return [tuple(np.round(s.x, 6) + 0.0) for s in solutions]


def optimal_vertices(problem, objective):
    """Try every choice of as many bounds as there are columns."""
    count = len(problem.c)
    normals = np.vstack([np.eye(count), scipy.sparse.csr_array(problem.A).toarray()])
    lower, upper = np.r_[problem.lower, problem.row_lower], np.r_[problem.upper, problem.row_upper]
    planes = [(k, b) for k in range(len(lower)) for b in {lower[k], upper[k]} if np.isfinite(b)]
    found = set()
    for chosen in combinations(planes, count):
        square = normals[[k for k, _ in chosen]]
        if abs(np.linalg.det(square)) > 1e-9:
            x = np.linalg.solve(square, [bound for _, bound in chosen])
            is_feasible = np.all((normals @ x > lower - 1e-9) & (normals @ x < upper + 1e-9))
            if is_feasible and abs(problem.c @ x + problem.offset - objective) < 1e-8:
                found.add(tuple(np.round(x, 6) + 0.0))
    return found


def test_every_other_optimal_vertex_is_found_once():
    several = 0
    for seed in range(250):
        problem = random_problem(seed, size=4)
        problem = replace(problem, c=problem.c * (np.abs(problem.c) > 2))
        first = lp.solve(problem)
        if first.status != "optimal" or not len(problem.c):
            continue
        others = first.alternatives(limit=1000)
        for other in others:
            assert_optimal(problem, other)
        if vertices := optimal_vertices(problem, first.objective):
            assert sorted(points(others)) == sorted(vertices - set(points([first]))), seed
            several += len(others) > 1
    assert several > 15


def assignment(size, cost):
    m = lp.Model()
    x = m.add_variables(size, size, name="x", lower=0)
    m.add_constraints(x.sum(axis=0) == 1)
    m.add_constraints(x.sum(axis=1) == 1)
    m.minimize((cost * x).sum())
    return m, x


def test_all_permutations_are_found_despite_degeneracy():
    m, x = assignment(4, np.ones((4, 4)))
    first = m.optimize()
    others = first.alternatives(100)
    assert len(set(points([first, *others]))) == len(others) + 1 == 24
    assert others[0].value(x).sum() == pytest.approx(4)
    assert others[0].cost_range(x[0, 0]).low <= 1
    assert len(first.alternatives()) == 10 and first.alternatives(0) == []


def test_a_few_optima_among_very_many_bases():
    cost = np.triu(np.ones((14, 14)), 1)
    assert assignment(14, cost)[0].optimize().alternatives() == []
    cost[0, 1] = cost[6, 7] = 0
    assert len(assignment(14, cost)[0].optimize().alternatives()) == 3


def test_what_cannot_be_asked():
    solution = lp.solve(lp.Problem([1], [], lower=0))
    with pytest.raises(lp.ModelError, match="limit must be"):
        solution.alternatives(-1)
    with pytest.raises(lp.NoSolutionError, match="unbounded"):
        lp.solve(lp.Problem([1], [])).alternatives()
