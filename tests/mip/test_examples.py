import itertools
import runpy
from pathlib import Path

import numpy as np
import pytest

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
