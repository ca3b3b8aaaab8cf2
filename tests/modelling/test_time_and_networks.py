"""Shifts, named axes, mappings and masks give what a loop over the keys gives."""

import copy
import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import lpmodel as lp

UNITS = pd.Index(["coal", "gas", "wind"], name="unit")
HOURS = pd.Index([18, 6, 12], name="hour")  # As many as the units, so a wrong axis would fit.
BUS = {"wind": "coast", "gas": "city", "coal": "city", "unused": "hill"}
FIRST = {"wind": 3, "coal": 1, "gas": 2}
ARCS = [("a", "b"), ("b", "c"), ("c", "a"), ("a", "c")]


@pytest.fixture(params=[False, True], ids=["unit-hour", "hour-unit"])
def p(m, request):
    return m.add_variables(*[UNITS, HOURS][:: -1 if request.param else 1], name="p")


def by_unit(array):
    return array.transpose("unit", "hour")


def assert_elements(array, expected):
    found = {key: ((+item).terms, (+item).constant) for key, item in array.items()}
    wanted = {key: lp.sum([item]) for key, item in expected.items()}
    assert found == {key: (item.terms, item.constant) for key, item in wanted.items()}


@pytest.mark.parametrize("periods", [-4, -2, -1, 0, 1, 2, 3, 7])
@pytest.mark.parametrize("kind", [dict, pd.Series, lambda d: pd.Series(d).to_xarray()])
def test_shift_and_roll(p, periods, kind):
    shifted, rolled, q = p.shift(periods, "hour", kind(FIRST)), p.roll(periods, "hour"), by_unit(p)
    assert shifted.axes == rolled.axes == p.axes
    places = [(u, t, k - periods) for u in UNITS for k, t in enumerate(HOURS)]
    earlier = {(u, t): q[u, HOURS[k]] if 0 <= k < 3 else FIRST[u] for u, t, k in places}
    assert_elements(by_unit(shifted), earlier)
    assert_elements(by_unit(rolled), {(u, t): q[u, HOURS[k % 3]] for u, t, k in places})


def test_fill_may_hold_variables_fractions_or_a_table(m, p, x, v):
    opening = m.add_variables(UNITS[::-1], name="opening")
    first = by_unit(p.shift(1, "hour", opening))[:, 18]
    assert_elements(first, {u: opening[u] for u in UNITS})
    assert_elements(v.shift(fill=x), {0: x, 1: v[0], 2: v[1]})
    assert str(v.shift(-1, fill=Fraction(1, 3))[2]) == "1/3"
    table = pd.DataFrame({6: FIRST, 18: dict.fromkeys(FIRST, 9)})
    filled = by_unit(p.shift(2, "hour", table))["gas"]
    assert_elements(filled, {18: 9, 6: 2, 12: by_unit(p)["gas", 18]})


def test_differences_keep_their_keys(p):
    q = by_unit(p)
    back = by_unit(np.diff(p, axis="hour", prepend=pd.Series(FIRST)))["gas"]
    ahead = by_unit(np.diff(p, axis="hour", append=FIRST))["gas"]
    a, b, c = q["gas"]
    assert_elements(back, {18: a - 2, 6: b - a, 12: c - b})
    assert_elements(ahead, {18: b - a, 6: c - b, 12: 2 - c})


def test_named_axes(m, p):
    q = by_unit(p)
    for total in (p.sum(axis="unit"), lp.sum(p, "unit"), np.sum(p, "unit"), 3 * np.mean(p, "unit")):
        assert_elements(total, {t: q[:, t].sum() for t in HOURS})
    assert p.sum(axis=("hour", "unit")).terms == p.sum().terms
    assert by_unit(p.cumsum("hour"))["gas", 6].terms == {q["gas", 18]: 1, q["gas", 6]: 1}
    f = m.add_variables(HOURS, pd.MultiIndex.from_tuples(ARCS, names=["tail", "head"]))
    into = {n: lp.sum(f[t, a] for t in HOURS for a in ARCS if a[1] == n) for n in "abc"}
    assert_elements(f.sum(axis=["tail", "hour"]), into)
    assert_elements(f.sum_by("head").sum("hour"), into)
    assert f.sum(axis=["tail", "head"]).axes == (tuple(HOURS),)


@pytest.mark.parametrize("kind", [dict, pd.Series, lambda d: pd.Series(d).to_xarray()])
def test_sum_by_a_mapping(p, kind):
    q = by_unit(p)
    grouped = p.sum_by(kind(BUS), ["hill", "coast", "city"])
    grouped = grouped if p.axes == q.axes else grouped.T
    sums = {
        (b, t): lp.sum(q[u, t] for u in UNITS if BUS[u] == b) for b in BUS.values() for t in HOURS
    }
    assert_elements(grouped, sums)
    assert p.sum_by(pd.Series(BUS, name="bus")).sum("hour").axes == (("city", "coast"),)
    assert p.sum_by(pd.Series(BUS, name="bus")).sum("bus").axes == (tuple(HOURS),)


@pytest.mark.parametrize("rule", [lambda t: t // 12, HOURS // 12, np.array([1, 0, 1])])
def test_sum_by_a_function_or_an_array_of_groups(p, rule):
    q = by_unit(p)
    halves = q.sum_by(rule, axis="hour")["gas"]
    assert_elements(halves, {0: q["gas", 6], 1: q["gas", 18] + q["gas", 12]})


def test_spreading_variables(m):
    angle = m.add_variables(HOURS, ["c", "b", "a"], name="angle")
    flow = m.add_variables(pd.MultiIndex.from_tuples(ARCS, names=["tail", "head"]))
    drop = lp.spread(angle, ARCS, 0) - lp.spread(angle, flow, "head")
    assert_elements(drop, {(t, i, j): angle[t, i] - angle[t, j] for t in HOURS for i, j in ARCS})
    price = m.add_variables(["hill", "city", "coast"])
    assert_elements(lp.spread(price, BUS), {unit: price[bus] for unit, bus in BUS.items()})


def test_spreading_data(m):
    toll = pd.DataFrame(np.arange(9).reshape(3, 3), index=list("cab"), columns=HOURS[::-1])
    flow = m.add_variables(HOURS, ARCS[::-1], name="flow")
    expected = {(t, i, j): toll.loc[j, t] * flow[t, i, j] for t in HOURS for i, j in ARCS}
    for data in (toll, toll.T, toll.to_dict("index"), xr.DataArray(toll), xr.DataArray(toll.T)):
        assert_elements(flow * lp.spread(data, ARCS, 1), expected)
    assert lp.spread(np.array([5, 7]), [(0, 1), (1, 0)], 1) == {(0, 1): 7, (1, 0): 5}


def test_where(m, p, x):
    q, is_on = by_unit(p), pd.Series({"wind": True, "gas": False, "coal": False})
    other = pd.Series({"gas": 2, "wind": np.nan, "coal": 1})
    expected = {(u, t): q[u, t] if is_on[u] else other[u] for u in UNITS for t in HOURS}
    assert_elements(by_unit(np.where(is_on, p, other)), expected)
    assert_elements(by_unit(np.where(~is_on, other, p)), expected)
    q["gas"].upper = 1
    capped = {(u, t): x if u == "gas" else q[u, t] for u in UNITS for t in HOURS}
    assert_elements(by_unit(np.where(p.upper < 2, x, p)), capped)


@pytest.mark.parametrize(
    ("line", "error", "words"),
    [
        (lambda p: p.shift(1), TypeError, "needs axis="),
        (lambda p: p.roll(0.5, 0), TypeError, "integer"),
        (lambda p: p.sum(axis="plant"), lp.ModelError, "No axis is named 'plant'.*'unit'"),
        (lambda p: p.shift(1, "hour", {"gas": 1}), lp.ModelError, "fill.*missing 'coal'"),
        (lambda p: p.shift(1, "unit", FIRST), lp.ModelError, "fill does not fit"),
        (lambda p: p.shift(1, "hour", "none"), TypeError, "fill must hold numbers"),
        (lambda p: p.shift(1, 0, lp.Model("b").add_variable()), lp.ModelError, "'b'"),
        (lambda p: p.sum_by({"gas": 1, "coal": np.nan}), lp.ModelError, "'coal', 'wind'"),
        (lambda p: p.sum_by(BUS, ["city"]), lp.ModelError, "lose.*'coast'"),
        (lambda p: p.sum_by({"gas": 1, 6: 1}), lp.ModelError, "axis="),
        (lambda p: lp.spread(p, {"a": "gas", "b": "oil"}), lp.ModelError, "missing 'oil'"),
        (lambda p: p.sum_by(np.arange(2), axis=0), lp.ModelError, "2 groups for an axis of 3"),
        (lambda p: p.sum_by(str), TypeError, "needs axis="),
        (lambda p: lp.spread(p, ARCS), TypeError, "part"),
        (lambda p: np.where(p >= 1, p, 0), TypeError, "add_indicator"),
        (lambda p: np.where(FIRST, p, 0), TypeError, "True or False"),
    ],
)
def test_refusals(p, line, error, words):
    with pytest.raises(error, match=words):
        line(p)


def test_a_mapping_does_not_guess_between_two_axes(m):
    pairs = m.add_variables(list("ab"), list("ab"))
    with pytest.raises(lp.ModelError, match="axis="):
        pairs.sum_by({"a": 0, "b": 0})
    assert pairs.sum_by({"a": 0, "b": 0}, axis=1).axes == (("a", "b"), (0,))


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda item: pickle.loads(pickle.dumps(item))])
def test_unfix(m, x, keyed, clone):
    keyed["b"].lower = Fraction(1, 3)
    before = str(m)
    keyed[["a", "b"]].fix({"b": 2, "a": 1})
    keyed["b"].fix(3)
    x.fix(1)
    twin = clone(m)
    twin.variables.unfix()
    assert str(twin) == before and keyed["b"].lower == 3
    x.unfix()
    x.upper = 7
    x.unfix()
    assert (x.lower, x.upper) == (0, 7)
    keyed["a"].lower = -1  # No longer fixed, so these are the bounds before the next fix.
    keyed["a"].fix(0)
    keyed["a"].unfix()
    assert (keyed["a"].lower, keyed["a"].upper) == (-1, 1)


def test_a_failed_fix_or_unfix_changes_nothing(m, v):
    with pytest.raises(lp.ModelError):
        v.fix([1, np.nan, 1])
    v.upper = 9
    v.unfix()
    assert list(v.upper) == [9, 9, 9]
    v.fix(1)
    m.remove(v[2])
    with pytest.raises(lp.ModelError, match="removed"):
        v.unfix()
    assert v[0].upper == 1
    v[:2].unfix()
    assert v[0].upper == 9


def test_slacks_farkas_and_ray_by_name(m, keyed):
    rows = m.add_constraints(keyed.between(0.5, {"c": 3, "b": 9, "a": 5}), name="rows")
    m.maximize(keyed.sum())
    s = m.optimize()
    assert s.slack(rows, as_pandas=True).to_dict() == {"a": 1, "b": 3.5, "c": 0}
    for read in (s.farkas_value, s.ray_value):
        with pytest.raises(lp.NoSolutionError, match="optimal"):
            read(rows)
    need = m.add_constraint(keyed["c"] >= 3.5, name="need")
    s = m.optimize()
    assert s.farkas_value(need) == s.farkas[need.index] == -s.farkas_value("rows[c]") != 0
    m.remove(need)
    z = m.add_variable("z", cost=1)
    s = m.optimize()
    assert s.ray_value({"z": "z", "e": 2 * z + Fraction(1, 3) + 5}) == {"z": 1, "e": 2}
    assert not s.ray_value(keyed).any()
    with pytest.raises(lp.NoSolutionError, match="unbounded"):
        s.slack(rows)
