import inspect

import numpy as np
import pytest
import scipy.optimize
from scipy.optimize import Bounds, LinearConstraint, OptimizeWarning
from scipy.sparse import coo_array, csr_array

import lpmodel as lp

inf = np.inf
A = [[-1, 1], [3, 2], [2, 3]]
TOP = [1, 12, 12]
SMALL = {"c": [0, -1], "integrality": 1, "constraints": LinearConstraint(A, -inf, TOP)}


def knapsack(count=40):
    weight = np.random.default_rng(0).integers(50, 1000, (5, count))
    rows = LinearConstraint(weight, ub=weight.sum(axis=1) // 2)
    return {"c": -weight.mean(axis=0) - 50, "integrality": 1, "bounds": (0, 1), "constraints": rows}


def assert_same(arguments):
    found = lp.milp(**arguments)
    expected = scipy.optimize.milp(**arguments, options={"presolve": False, "mip_rel_gap": 0})
    assert set(found) == set(expected)
    assert (found.status, found.success) == (expected.status, expected.success)
    assert not expected.success or found.fun == pytest.approx(expected.fun, rel=1e-4, abs=1e-6)
    for name, value in expected.items():
        assert type(found[name]) is type(value) and np.shape(found[name]) == np.shape(value), name
    return found.status


def test_the_signature_is_scipys():
    def shape(function):
        return [
            (p.name, p.kind, p.default) for p in inspect.signature(function).parameters.values()
        ]

    assert shape(lp.milp) == shape(scipy.optimize.milp)


def test_random_problems_match_scipy():
    statuses = set()
    for seed in range(40):
        rng = np.random.default_rng(seed)
        low, width, matrix = rng.normal(size=3), [1, 2, inf], rng.normal(size=(3, 4))
        rows = LinearConstraint(csr_array(matrix) if seed % 2 else matrix, low, low + width)
        arguments = {"c": rng.normal(size=4), "integrality": rng.integers(0, 2, 4)}
        statuses.add(assert_same(arguments | {"bounds": Bounds(-1, 2), "constraints": rows}))
    assert statuses == {0, 2}


@pytest.mark.parametrize(
    "change",
    [
        {"constraints": (A, -inf, TOP)},
        {"constraints": [(A[:1], -inf, 1), LinearConstraint(csr_array(A[1:]), ub=12)]},
        {"constraints": [([row], -inf, top) for row, top in zip(A, TOP, strict=True)]},
        {"constraints": ([1, 1], 0, 3.5)},
        {"constraints": None, "bounds": ([0, 0], [1, 2.5])},
        {"constraints": [], "bounds": Bounds(ub=3)},
        {"constraints": None, "integrality": None},
        {"integrality": [True, False]},
        {"integrality": [2, 3], "bounds": ([1.5, 1], [4, 9])},
        {"bounds": (1, -1)},
    ],
)
def test_the_shapes_that_scipy_accepts(change):
    assert_same(SMALL | change)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"c": coo_array([0, 0])}, "c must be a dense array"),
        ({"c": np.zeros((3, 4))}, "one dimension"),
        ({"c": []}, "c is empty"),
        ({"c": None}, "not None"),
        ({"c": [1, inf]}, r"c\[1\] is inf"),
        ({"bounds": 10}, "bounds must be"),
        ({"bounds": ([1, 2, 3], 4)}, r"bounds.lb has shape \(3,\)"),
        ({"bounds": (0, coo_array([3, 4]))}, "bounds.ub must be a dense"),
        ({"bounds": (0, ["3+4", 4])}, "text"),
        ({"constraints": 10}, "constraints must be"),
        ({"constraints": ([[1, 2]], [2, 3], [2, 3])}, r"constraints.lb has shape \(2,\)"),
        ({"constraints": [(A, 0, 1), ([[1, 2, 3]], 0, 1)]}, r"constraints\[1\].A has shape"),
        ({"integrality": coo_array([1, 2])}, "integrality must be a dense"),
        ({"integrality": [1, 1, 1]}, "integrality has length 3"),
        ({"integrality": [0, 0, 0]}, "integrality has length 3"),
        ({"integrality": [1, 5]}, "0, 1, 2 or 3"),
    ],
)
def test_bad_input_raises_what_scipy_raises(change, words):
    with pytest.raises(ValueError):
        scipy.optimize.milp(**SMALL | change)
    with pytest.raises(ValueError, match=words) as caught:
        lp.milp(**SMALL | change)
    assert isinstance(caught.value, lp.ModelError)


def test_a_limit_gives_the_best_point_and_its_bound():
    arguments = knapsack()
    found = lp.milp(**arguments, options={"node_limit": 1, "start": np.zeros(40), "mip_rel_gap": 0})
    rows = arguments["constraints"]
    assert (found.status, found.success) == (1, False)
    assert np.all(rows.A @ found.x <= rows.ub) and found.mip_dual_bound < found.fun
    assert found.mip_gap == pytest.approx(1 - found.fun / found.mip_dual_bound, rel=0.1)


def test_bad_options_warn_at_the_callers_line_and_are_left_out():
    with pytest.warns(RuntimeWarning, match="Did you mean 'time_limit'") as unknown:
        assert lp.milp(**SMALL, options={"time_limt": 0}).fun == -2
    with pytest.warns(OptimizeWarning, match="mip_rel_gap must be") as bad:
        assert lp.milp(**SMALL, options={"mip_rel_gap": -1}).fun == -2
    assert unknown[0].filename == bad[0].filename == __file__
    with pytest.raises(lp.ModelError, match="option engine"):
        lp.milp(**SMALL, options={"engine": "steam"})
