import linopy
import numpy as np
import pandas as pd
import pytest
import xarray

import lpmodel as lp
from lpmodel.plugins.linopy import solve
from tests.support.plugin_data import BEST_OF_KIND, GAINS, knapsack, packing


def built(c, A, b, masked=False, **kind):
    i, j = pd.RangeIndex(len(b), name="i"), pd.RangeIndex(len(c), name="j")
    m = linopy.Model()
    columns = xarray.DataArray(j % 4 != 1, [j]) if masked else None
    rows = xarray.DataArray(i % 3 != 0, [i]) if masked else None
    x = m.add_variables(coords=[j], name="x", mask=columns, **(kind or {"lower": 0, "upper": 2}))
    load = (xarray.DataArray(A, [i, j]) * x).sum("j")
    m.add_constraints(load <= xarray.DataArray(b, [i]), name="load", mask=rows)
    m.add_objective((xarray.DataArray(c, [j]) * x).sum(), sense="max")
    return m, x


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_masked_entries_get_the_values_and_duals_that_highs_gives():
    m, x = built(*packing(), masked=True)
    y = m.add_variables(name="y")
    m.add_constraints(y - x.sel(j=0, drop=True) == 0.25, name="tie")
    m.add_constraints(y + x.sel(j=2, drop=True) >= 3.9, name="floor")
    assert solve(m) == ("ok", "optimal")
    values, duals, objective = m.solution.copy(deep=True), m.dual.copy(deep=True), m.objective.value
    assert values.x.isnull().sum() == duals["load"].isnull().sum() == 3
    m.solve("highs", io_api="direct", output_flag=False)
    xarray.testing.assert_allclose(values, m.solution)
    xarray.testing.assert_allclose(duals, m.dual)
    assert objective == pytest.approx(m.objective.value)


def test_an_edited_model_starts_from_its_last_basis():
    m, x = built(*packing(rows=30, columns=40))
    solve(m)
    m.add_constraints(x.sum() <= 0.999 * float(x.solution.sum()))
    solve(m)
    warm = m.objective.value, m.solver_model.iterations
    solve(m, warm_start=False)
    assert warm[0] == pytest.approx(m.objective.value) and 2 * warm[1] < m.solver_model.iterations


def test_limits_gaps_and_start_values():
    c, A, b = knapsack()
    m, x = built(c, A, b, binary=True)
    assert solve(m, time_limit=0) == ("warning", "time_limit")
    start = {"x": np.arange(40) < 3}
    assert solve(m, start=start, node_limit=0, threads=1) == ("ok", "terminated_by_limit")
    assert m.objective.value >= c[:3].sum() and np.all(A @ x.solution.values <= b)
    assert solve(m, mip_rel_gap=0.05, start=m.solution) == ("ok", "optimal")
    assert 1e-4 < m.solver.report.mip_gap <= 0.05


def test_verdicts_without_a_point():
    m, x = built(*packing())
    y = m.add_variables(lower=0, name="y")
    m.objective += y
    assert solve(m) == ("warning", "unbounded")
    m.add_constraints(x.sum() >= 99)
    assert solve(m) == ("warning", "infeasible")


def test_the_log_goes_to_a_file(capsys, tmp_path):
    solve(built(*packing())[0], log_fn=tmp_path / "log")
    assert "optimal" in (tmp_path / "log").read_text() and capsys.readouterr().out == ""


def test_a_refusal_keeps_the_earlier_solution():
    m, x = built(*packing())
    solve(m)
    for mistake, words in (({"TimeLimit": 1}, "'time_limit'"), ({"start": {"z": 1}}, "'z'")):
        with pytest.raises(lp.ModelError, match=words):
            solve(m, **mistake)
    assert m.status == "ok" and x.solution.notnull().all()
    m.add_objective((x * x).sum(), overwrite=True)
    with pytest.raises(ValueError, match="quadratic"):
        solve(m)


@pytest.mark.filterwarnings("ignore:The coordinates of SOS")
@pytest.mark.parametrize("kind", [1, 2])
def test_an_ordered_set_goes_by_position(kind):
    m, place = linopy.Model(), pd.Index([0, 2, 1, 3], name="place")
    x = m.add_variables(0, 1, coords=[place, pd.RangeIndex(2, name="copy")])
    m.add_sos_constraints(x, kind, "place")
    m.add_objective((xarray.DataArray(GAINS, [place]) * x).sum(), sense="max")
    solve(m)
    assert m.objective.value == 2 * BEST_OF_KIND[kind]


@pytest.mark.parametrize(("price", "expected"), [(10, [3, 0, 3]), (0.5, [0, 1, 1])])
def test_indicators_and_semi_continuous_variables(price, expected):
    m = linopy.Model()
    make, buy = m.add_variables(3, 9, semi_continuous=True), m.add_variables(binary=True)
    stock = m.add_variables(lower=1)
    m.add_constraints(stock >= make)
    m.add_indicator_constraints(buy, 0, make >= 1)
    m.add_objective(stock + price * buy)
    solve(m)
    assert [float(v.solution) for v in (make, buy, stock)] == pytest.approx(expected)
