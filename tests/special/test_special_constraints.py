"""Indicators, sets, semi-continuous variables and functions, as a user writes and edits them."""

import copy
import itertools
import pickle
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lpmodel as lp
from tests.compatibility.test_stable_names import modules_named


@pytest.fixture
def m():
    return lp.Model()


@pytest.fixture
def x(m):
    return m.add_variable("x")


def everything():
    """A model with one of each, all of which bind. Its minimum is 18."""
    m = lp.Model()
    x, b = m.add_variable("x"), m.add_variable("b", binary=True)
    v = m.add_variables(3, name="v", lower=0, upper=4)
    pump = m.add_variable("pump", 2, 8, semicontinuous=True)
    m.add_indicator(b, x >= 20, name="on")
    m.add_indicator(b, x <= -5, name="off", active=False)
    m.add_sos(v, kind=2, name="pair")
    m.add_constraint(pump >= 1, name="need")
    gap, peak = m.add_abs(x - 1, name="gap"), m.add_max([x, 2 * pump, 3], name="peak")
    cost = m.add_piecewise(pump, [0, 4, 8], [0, 28, 30], name="cost")
    m.minimize(gap + peak + cost - v.sum() + 2)
    return m


def test_they_print_as_written():
    m = everything()
    for text in (
        "on:    b == 1 -> x >= 20",
        "off:   b == 0 -> x <= -5",
        "pair:  SOS2(v[0], v[1], v[2])",
        "gap == abs(x - 1)",
        "peak == max(x, 2 pump, 3)",
        "cost == piecewise(pump; (0, 0), (4, 28), (8, 30))",
        "2 <= pump <= 8, semi-continuous",
    ):
        assert text in str(m)
    assert r"b = 1 \Rightarrow x \ge 20" in m._repr_latex_()
    assert r"\mathrm{abs}(x - 1)" in m._repr_latex_()
    sets = m.add_sos(m.add_variables(["<a>"], 2, name="w"), weights=[5, 3], name="s")
    assert "s[&lt;a&gt;]: SOS1(w[&lt;a&gt;,1]: 3, w[&lt;a&gt;,0]: 5)" in sets._repr_html_()


def test_helpers_never_show(tmp_path):
    m = everything()
    s = m.optimize()
    assert s.objective == pytest.approx(18)
    names = [x.name for x in m.variables]
    assert len(s.x) == len(names) == 9
    assert [line.name for line in s.report().variables] == names
    assert [line.name for line in s.report().constraints] == ["on", "off", "need"]
    assert s.slack(m.constraints).tolist() == [np.inf, 0, 1]
    assert s.report().constraints[0].slack == np.inf
    s.write(tmp_path / "s.csv")
    assert len((tmp_path / "s.csv").read_text().splitlines()) == 3 + 9 + 3
    with pytest.raises(lp.NoSolutionError, match="no duals"):
        s.dual("need")


@pytest.mark.parametrize("clone", [copy.copy, lambda m: pickle.loads(pickle.dumps(m))])
def test_a_copy_has_them_and_is_another_model(clone):
    m = everything()
    twin = clone(m)
    assert str(twin) == str(m)
    twin.remove(twin.constraint("pair"), twin.constraint("off"))
    twin.variable("pump").semicontinuous = False
    assert twin.optimize().objective == pytest.approx(8)
    assert m.optimize().objective == pytest.approx(18)
    assert m.variable("pump").semicontinuous


def test_pickles_take_stable_names():
    m = everything()
    data = pickle.dumps([m, m.optimize(), m.constraint("pair")])
    assert {name for name in modules_named(data) if name.startswith("lp")} == {"lpmodel"}
    m, s, pair = pickle.loads(data)
    assert s.slack(m.constraint("on")) == np.inf
    assert pair == m.constraint("pair")


def test_convex_use_is_an_lp_with_duals_and_ranges(m, x):
    y = m.add_variable("y", lower=0)
    need = m.add_constraint(x + y >= 10)
    gap, cost = m.add_abs(x - 2), m.add_piecewise(y, [0, 3, 20], [0, 1.5, 35.5])
    idle = m.add_max([x, y])
    m.add_constraint(idle <= 50)
    m.minimize(gap + cost)
    s = m.optimize()
    assert s.nodes is None and s.stats.proof == "strict"
    assert s.value([x, y, gap, cost, idle]) == pytest.approx([7, 3, 5, 1.5, 7])
    assert s.dual(need) == pytest.approx(1)
    assert s.cost_range(gap) == pytest.approx((0.5, 2))
    assert s.cost_range(cost) == pytest.approx((0.5, 2))
    assert 5 <= s.rhs_range(need).low <= 6  # The dual holds down to 5, and `idle` has a kink at 6.
    assert [line.activity for line in s.report().constraints] == pytest.approx([10, 7])
    assert s.alternatives() == []
    need.rhs = 11
    again = m.optimize()
    assert (again.objective, again.iterations) == (pytest.approx(7.5), 0)
    assert m.optimize(basis=s.basis).objective == pytest.approx(7.5)
    table = m.scenarios(rhs={need: [4, 12]})
    assert table.objective == pytest.approx([1, 8.5])
    assert table.dual(need) == pytest.approx([0.5, 1])


def test_a_cost_range_ends_where_the_use_stops_being_convex(m, x):
    x.lower, x.upper = -9, 9
    gap = m.add_abs(x)
    m.minimize(gap)
    assert m.optimize().cost_range(gap) == (0, np.inf)
    gap.cost = -1
    assert m.optimize().objective == pytest.approx(-9)


def test_alternatives_are_points_of_the_model(m, x):
    distances = m.add_abs([x - 1, x - 3])
    m.minimize(distances.sum())
    s = m.optimize()
    assert sorted(each.value(x) for each in [s, *s.alternatives()]) == pytest.approx([1, 3])


def test_arrays_keep_their_keys(m):
    load = m.add_variables(pd.Index(["a", "b"], name="site"), 3, name="load")
    load.fix([[1, -5, 2], [4, 0, 3]])
    peak, low = m.add_max(load, axis=1, name="peak"), m.add_min(load, axis="site")
    positive = m.add_max([load, 0], axis=0)
    values = pd.DataFrame([[0, 20], [0, 10]], index=["b", "a"])
    cost, whole = m.add_piecewise(peak, [0, 10], values), m.add_max([load, 7])
    on = m.add_variables(["b", "a"], binary=True)
    rows = m.add_indicator(on, peak >= 3, name="high")
    m.maximize(on.sum())
    s = m.optimize()
    assert s.value(peak, as_pandas=True).to_dict() == {"a": 2, "b": 4}
    assert s.value(low).tolist() == [1, -5, 2]
    assert s.value(positive["a"]).tolist() == [1, 0, 2]
    assert s.value(cost).tolist() == [2, 8] and s.value(whole) == 7
    assert s.value(on).tolist() == [1, 0]
    assert str(rows["a"]).startswith(f"high[a]: {on['a'].name} == 1 -> peak[a] >= 3")


def test_one_binary_switches_a_list_and_a_comparison_serves_twice(m, x):
    a, b = m.add_variables(2, binary=True)
    limit = x <= 3
    m.add_indicator(a, {"top": limit, "floor": x >= 1}, name="box")
    m.add_indicator(b, limit)
    m.add_constraint(a + b >= 1)
    m.maximize(x)
    assert m.optimize().objective == pytest.approx(3)
    assert m.constraint("box[floor]").rhs == 1


def test_no_big_m_leaks(m, x):
    b = m.add_variable(binary=True)
    m.add_indicator(b, x <= 0, active=False)
    m.add_constraint(x <= 1e12)
    m.add_constraint(x >= 1e-3)
    m.minimize(b)
    assert m.optimize().objective == 1


def test_fixing_a_semicontinuous_variable_excludes_zero(m):
    pump = m.add_variable(lower=2, upper=8, semicontinuous=True, cost=1)
    pump.fix(5)
    assert m.optimize().objective == 5
    pump.unfix()
    assert m.optimize().objective == 0


def test_a_start_is_used():
    m = everything()
    first = m.optimize()
    assert m.optimize(start=first, node_limit=0).objective == pytest.approx(18)
    assert m.optimize(start={m.variable("b"): 1}, node_limit=0).value("b") == 1


def test_removals():
    m = everything()
    with pytest.raises(lp.ModelError, match="'b' switches the indicator constraint 'on'"):
        m.remove(m.variable("x"), m.variable("b"))
    assert m.optimize().objective == pytest.approx(18)
    m.remove(m.variable("b"), m.constraint("on"), m.constraint("off"), m.variable("cost"))
    m.remove(m.variable("v[0]"))
    assert m.optimize().objective == pytest.approx(-2)
    pair = m.constraint("pair")
    m.remove(pair, m.variable("gap"), m.variable("peak"))
    m.variable("pump").semicontinuous = False
    assert m.compile().A.shape == (1, 4)
    assert str(pair) == "pair (removed)"
    m.add_constraint(m.variable("x") <= 1, name="pair")


def test_a_conflict_names_them():
    m = everything()
    m.add_constraint(m.variable("gap") <= 4, name="near")
    found = m.conflict()
    assert [each.name for each in found.constraints] == ["on", "off", "near", "gap"]
    assert "gap == abs(x - 1)" in str(found)
    assert m.least_violation().total == pytest.approx(2)
    m.remove(found.constraints[-1])
    m.variable("gap").lower = 0
    assert m.optimize().status == "optimal"
    m.variable("v").lower = 1
    assert m.conflict().constraints == [m.constraint("pair")]
    m.variable("v").lower = 0
    m.constraint("need").upper = 1.5
    assert "pump >= 2 or pump == 0" in str(m.conflict())


@pytest.mark.parametrize(
    "line", ["m.compile()", "m.steps()", "m.to_sympy()", "m.optimize(relax=True).exact()"]
)
def test_what_takes_only_rows_refuses(line):
    with pytest.raises(lp.ModelError, match="this model has indicator constraints and semi"):
        eval(line, {"m": everything()})


def test_other_ways_to_solve_keep_them():
    m = everything()
    assert lp.solve_many([m])[0].objective == pytest.approx(18)
    table = m.scenarios(rhs={"off": [-5, -6]})
    assert table.objective == pytest.approx([18, 19])
    with pytest.raises(lp.NoSolutionError, match="no duals"):
        table.dual("need")
    assert m.optimize(relax=True).objective < 18
    assert lp.estimate(m)["sparse", "cpu"] > 0


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("m.add_indicator(x, x >= 1)", "not binary"),
        ("m.add_indicator(b == 1, x >= 1)", "binary comes first"),
        ("m.add_indicator(1 - b, x >= 1)", "active=False"),
        ("m.add_indicator(b, True)", "held no variable"),
        ("m.add_indicator(b, m.constraint('need'))", "in a model already"),
        ("m.add_indicator(b, v >= [1, 2, np.nan])", "NaN"),
        ("m.add_indicator(b, x >= 1, active=2)", "True or False"),
        ("m.add_indicator(b, other >= 1)", "another model"),
        ("m.add_indicator(b, x >= 1, name='pair')", "Duplicate"),
        ("m.add_constraint(x >= 1, name='pair')", "Duplicate"),
        ("m.add_constraint(m.constraint('on'))", "would always hold"),
        ("m.add_constraints(m.constraints)", "would always hold"),
        ("m.add_sos(v, name='need')", "Duplicate"),
        ("m.add_sos(v, kind=3)", "kind 1 or 2"),
        ("m.add_sos([x, x])", "twice"),
        ("m.add_sos(2 * v)", "Expected variables"),
        ("m.add_sos(v, weights=[1, 1, 2])", "cannot come twice"),
        ("m.add_sos(v, weights=[1, 2])", "weights"),
        ("m.add_max(x, b)", r"one list"),
        ("m.add_max([])", "at least one"),
        ("m.add_max([v, -np.inf], axis=0)", "is -inf"),
        ("m.add_abs(other)", "another model"),
        ("m.add_abs(np.inf * x)", "finite"),
        ("m.add_abs(x, name='gap')", "Duplicate"),
        ("m.add_piecewise(x, [0, 1, 1], [0, 1, 2])", "For a jump"),
        ("m.add_piecewise(x, [0, 1], [0, 1, 2])", "a value for each"),
        ("m.add_piecewise(x, [0, np.inf], [0, 1])", "finite"),
        ("m.add_piecewise(v, [0, 1], [[0, 1], [0, 2]])", "do not fit"),
        ("m.add_variable(semicontinuous=2)", "True or False"),
        ("m.optimize(relax=True).dual(m.constraint('pair'))", "not a row"),
        ("abs(x)", "add_abs"),
        ("max(x, b)", "add_max"),
        ("np.abs(v)", "add_abs"),
        ("np.maximum(v, 0)", "add_max"),
        ("np.minimum([1, 2, 3], v - x)", "add_min"),
        ("np.exp(v)", "add_piecewise"),
        ("np.ones(3).__iadd__(v)", r"a = a \+ x"),
        ("np.add.reduce(v)", "does not apply"),
        ("np.max(v)", "add_max"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(line, words):
    m = everything()
    names = {name: m.variable(name) for name in "xbv"} | {"other": lp.Model().add_variable()}
    before = str(m)
    with pytest.raises((TypeError, lp.ModelError), match=words):
        eval(line, {"m": m, "np": np} | names)
    assert str(m) == before


def test_stacked_arrays_keep_their_keys(m):
    load = m.add_variables(["a", "b"], [1, 2], name="load")
    other = m.add_variables([2, 1], ["b", "a"], name="other")
    peak = m.add_max([load, other, pd.Series({"b": 5, "a": 4})], axis=0, name="peak")
    assert peak["a", 2].name == "peak[a,2]"
    assert "peak[a,2] == max(load[a,2], other[2,a], 4)" in str(m)
    either = m.add_sos([load, other], axis=0, name="either")
    assert str(either["b", 1]) == "either[b,1]: SOS1(load[b,1], other[1,b])"


def test_single_variables_data_and_dicts_mix_with_arrays(m):
    x, v = m.add_variable("x"), m.add_variables(["a", "b"], name="v")
    assert str(m.add_sos([v[["a"]], x], name="one")) == "one: SOS1(v[a], x)"
    m.add_max([x, pd.Series({"a": 1, "b": 2})], axis=0, name="floor")
    m.add_min({"own": v, "other": 3 - v}, axis=1, name="least")
    m.add_max([x, np.arange(2)], name="top")
    for line in ("floor[b] == max(x, 2)", "least[own] == min(v[a], v[b])", "top == max(x, 0, 1)"):
        assert line in str(m)


def test_breakpoints_and_values_are_matched_by_label(m):
    sizes, prices = pd.Series({"low": 0, "high": 4}), pd.Series({"high": 8, "low": 2})
    m.minimize(m.add_piecewise(m.add_variable(lower=1, upper=1), sizes, prices))
    assert m.optimize().objective == pytest.approx(3.5)


@pytest.mark.filterwarnings("error")
def test_a_start_may_hold_round_off_in_a_set(m):
    x = m.add_variables(3, lower=[0, 0, 1], upper=2)
    m.add_sos(x)
    assert m.optimize(start=[1e-17, 0, 1], node_limit=0).value(x[2]) >= 1


@pytest.mark.filterwarnings("error")
def test_a_start_counts_where_the_rest_is_unbounded(m):
    x, y = m.add_variable(), m.add_variable()
    m.add_constraint(m.add_abs(x) == 1)
    assert m.lexicographic([x, -y]).status == "unbounded"
    assert m.lexicographic([x, -y], lazy=lambda _: y <= 3).objective == pytest.approx(-3)


def test_a_switch_must_stay_binary():
    m = everything()
    m.variable("b").upper = 2
    with pytest.raises(lp.ModelError, match="must stay an integer from 0 to 1"):
        m.optimize()


def test_the_example_finds_the_cheapest_whole_tonnes():
    names = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "piecewise_costs.py"))
    sizes = [0, *range(30, 161)]
    orders = np.array([(a, b, 250 - a - b) for a, b in itertools.product(sizes, sizes)])
    orders = orders[np.isin(orders[:, 2], sizes)]
    costs = sum(np.interp(orders[:, k], names["tonnes"], names["bill"][k]) for k in range(3))
    costs += 20 * np.abs(orders @ (names["carbon"] - 0.6))
    assert names["s"].objective == pytest.approx(costs.min())
