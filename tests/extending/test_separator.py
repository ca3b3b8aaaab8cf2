import re

import numpy as np
import pytest

import lpmodel as lp
from lpbackend.core.registry import SEPARATORS
from tests.mip.problems import knapsacks


def root_bounds(capsys, problem, **options):
    """Return the solution, and the root's bound before and after its cuts."""
    solution = lp.solve(problem, mip_gap=0, presolve=False, verbose=True, **options)
    log = capsys.readouterr().err
    assert solution.stats.recoveries == []
    return solution, *map(float, re.search(r"Root LP (\S+), .* cuts (\S+)\.", log).groups())


def test_a_family_of_cuts_is_one_file(add_rule, capsys):
    # The first row weighs the items nearly alike, so its rounding says how many of them fit.
    rng = np.random.default_rng(0)
    weights = rng.integers([[100], [1], [1]], [[110], [300], [300]], (3, 15))
    profits = rng.integers(50, 70, 15)
    problem = lp.Problem(-profits, weights, None, 590, 0, 1, integer=np.ones(15))
    plain, before, after = root_bounds(capsys, problem, cuts=False)
    assert before == after
    with pytest.raises(lp.ModelError, match="chvatal_gomory"):
        lp.solve(problem, cuts=["chvatal_gomory"])

    add_rule(SEPARATORS, "chvatal_gomory")
    solution, _, after = root_bounds(capsys, problem, cuts=["chvatal_gomory"])
    assert solution.objective == plain.objective
    assert before + 5 < after <= plain.objective


def test_a_new_family_runs_by_default(add_rule, monkeypatch):
    points = []
    rule = add_rule(SEPARATORS, "chvatal_gomory").RULE
    monkeypatch.setattr(rule, "separate", lambda self, point, pool: points.append(point))
    lp.solve(knapsacks(5, 30), node_limit=1)
    assert points
