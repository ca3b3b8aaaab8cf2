"""The examples run, and their answers hold."""

import itertools
import runpy
from pathlib import Path

import numpy as np
import pytest

import lpmodel as lp
from benchmarks.highs import solve_with_highs
from tests.support.certificates import assert_optimal

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.mark.parametrize("name", ["diet", "transport", "blending", "production"])
def test_example_ends_with_a_proved_optimum(name):
    names = runpy.run_path(str(EXAMPLES / f"{name}.py"))
    assert_optimal(names["m"].compile(), names.get("after", names["s"]))


def test_column_generation_reaches_the_optimum_over_all_patterns():
    names = runpy.run_path(str(EXAMPLES / "cutting_stock.py"))
    roll, widths, orders = names["roll"], names["widths"], names["orders"]
    counts = np.array(list(itertools.product(*(range(most + 1) for most in roll // widths))))
    patterns = counts[counts @ widths <= roll]
    full = lp.Problem(np.ones(len(patterns)), patterns.T, row_lower=orders, lower=0)
    assert names["relaxed"].objective == pytest.approx(solve_with_highs(full)[1])
    assert (names["s"].x @ names["patterns"] >= orders).all()
