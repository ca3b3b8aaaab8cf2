"""The solver's own checks must refuse a wrong proof."""

import numpy as np
import pytest

import lpmodel as lp
from lpbackend.verify import certificate
from lpmodel.core.problem import to_program


@pytest.mark.parametrize(
    ("x", "y", "d", "holds"),
    [
        ([1, 0], [1], [0, 1], True),
        ([0.9, 0], [1], [0, 1], False),  # misses the row
        ([1.2, -0.1], [1], [0, 1], False),  # misses a bound, at the optimal objective
        ([0, 1], [1], [0, 1], False),  # a gap
        ([0, 1], [2], [-1, 0], False),  # a reduced cost points at an infinite bound
        ([1, 0], [1], [0, 0], False),  # the duals do not add up to the costs
        ([np.nan, 0], [1], [0, 1], False),
    ],
)
def test_optimality(x, y, d, holds):
    program = to_program(lp.Problem([1, 2], [[1, 1]], row_lower=1, lower=0))
    arrays = [np.array(values, dtype=float) for values in (x, y, d)]
    assert certificate.proves_optimal(program, *arrays) == holds


@pytest.mark.parametrize(
    ("y", "holds"), [([1, -1], True), ([-1, 1], False), ([1, 0], False), ([0, 0], False)]
)
def test_infeasibility(y, holds):
    bounds = {"row_lower": [2, -np.inf], "row_upper": [np.inf, 1]}
    program = to_program(lp.Problem([0, 0], [[1, 1], [1, 1]], **bounds))
    assert certificate.proves_infeasible(program, np.array(y, dtype=float)) == holds


@pytest.mark.parametrize(
    ("ray", "holds"), [([1, 1], True), ([1, 0], False), ([0, 1], False), ([-1, -1], False)]
)
def test_unboundedness(ray, holds):
    program = to_program(lp.Problem([-1, 0], [[1, -1]], row_upper=1, lower=0))
    assert certificate.proves_unbounded(program, np.array(ray, dtype=float)) == holds
