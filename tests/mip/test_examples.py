import itertools
import runpy
from pathlib import Path

import numpy as np
import pytest

import lpmodel as lp
from benchmarks.highs import solve_with_highs


def run_example(name):
    return runpy.run_path(str(Path(__file__).parents[2] / "examples" / f"{name}.py"))


def test_knapsack():
    example = run_example("knapsack")
    totals = np.array(list(itertools.product([0, 1], repeat=8))) @ list(example["ITEMS"].values())
    fits = (totals[:, 1] <= example["MOST_KILOGRAMS"]) & (totals[:, 2] <= example["MOST_LITRES"])
    assert example["solution"].objective == totals[fits, 0].max()


def test_facility_location():
    example = run_example("facility_location")
    _, expected = solve_with_highs(example["m"].compile())
    assert example["solution"].objective == pytest.approx(expected, rel=1e-4)


def test_sudoku(capsys):
    example = run_example("sudoku")
    grid, clues = example["filled"].argmax(axis=2) + 1, example["clues"]
    boxes = grid.reshape(3, 3, 3, 3).swapaxes(1, 2).reshape(9, 9)
    assert np.all(np.sort(np.vstack([grid, grid.T, boxes])) == np.arange(1, 10))
    assert np.all((grid == clues) | (clues == 0))
    assert capsys.readouterr().out.endswith("infeasible\n")


def test_travelling_salesman():
    example = run_example("travelling_salesman")
    m, solution, no_subtours = example["m"], example["solution"], example["no_subtours"]
    assert no_subtours(solution) == []
    while rows := no_subtours(relaxed := m.optimize()):
        m.add_constraints(rows)
    assert solution.objective == pytest.approx(relaxed.objective, rel=1e-4)


def test_benders_agrees_with_the_whole_model():
    example = run_example("benders")
    demands, distance = example["demands"], example["distance"]
    m = lp.Model()
    is_open = m.add_variables(len(distance), binary=True)
    ship = m.add_variables(len(demands), *distance.shape, lower=0)
    shortfall = m.add_variables(*demands.shape, lower=0)
    m.add_constraints(ship.sum(axis=2) <= example["capacity"] * is_open)
    m.add_constraints(ship.sum(axis=1) + shortfall >= demands)
    shipping = (distance * ship).sum() + example["SHORTFALL_PRICE"] * shortfall.sum()
    m.minimize(example["rent"] @ is_open + shipping / len(demands))
    assert example["solution"].objective == pytest.approx(solve_with_highs(m.compile())[1], 1e-4)


def test_job_shop():
    example = run_example("job_shop")
    start = example["solution"].value(example["start"])
    end = start + example["duration"]
    overlap = np.minimum(end[:, None] - start, end - start[:, None])
    assert overlap[~np.eye(len(start), dtype=bool)].max() <= 1e-6
    assert example["solution"].objective == pytest.approx(end.max())
