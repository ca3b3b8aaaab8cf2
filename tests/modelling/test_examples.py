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


def test_unit_commitment_keeps_its_rules_at_the_least_cost():
    names = runpy.run_path(str(EXAMPLES / "unit_commitment.py"))
    s, units, plan = names["s"], names["units"], names["plan"]
    assert s.objective == pytest.approx(solve_with_highs(names["m"].compile())[1], rel=2e-4)
    on = s.value(names["on"], as_pandas=True).T
    starts = (on - on.shift(1).fillna(units.was_on)).clip(lower=0)
    assert (plan * units.fuel + starts * units.start_cost).sum(axis=None) == pytest.approx(
        s.objective
    )
    assert plan.sum(axis=1).tolist() == pytest.approx(names["load"].sum(axis=1).tolist())
    assert (plan.diff().abs().max() <= units.ramp + 1e-6).all()
    assert starts.to_numpy().any() and (starts.rolling(3, 1).sum() <= on).all(axis=None)


def test_the_front_of_two_objectives_passes_through_each_compromise():
    names = runpy.run_path(str(EXAMPLES / "two_objectives.py"))
    front, cost, emissions = names["front"], names["cost"], names["emissions"]
    assert len(front.points) > 2 and (front.slopes < 0).all()
    for s in (names["cheapest"], names["cleanest"], names["compromise"]):
        assert front(s.value(emissions)) == pytest.approx(s.value(cost))
    assert names["compromise"].value(cost) == pytest.approx(1.1 * names["cheapest"].value(cost))
