"""Keyed axes, sparse key sets, and pandas in and out."""

import numpy as np
import pandas as pd
import pytest

import lpmodel as lp

PLANTS, MARKETS = ["lyon", "lille"], ["paris", "rome", "bonn"]
COST = pd.DataFrame([[1.0, 2, 3], [4, 5, 6]], index=PLANTS, columns=MARKETS)
ARCS = [("s", "a"), ("s", "b"), ("a", "t"), ("b", "t"), ("a", "b")]


@pytest.fixture
def ship(m):
    return m.add_variables(PLANTS, MARKETS, name="ship")


def names(array):
    return [str(variable) for variable in array.ravel()]


def test_indexing(ship):
    assert ship["lille", "rome"].name == ship["lille"]["rome"].name == "ship[lille,rome]"
    assert ship[:, "rome"].axes == ship[..., "rome"].axes == (tuple(PLANTS),)
    assert names(ship[["lille"], ["bonn", "paris"]]) == ["ship[lille,bonn]", "ship[lille,paris]"]
    assert ship.T["rome", "lyon"].name == "ship[lyon,rome]"
    assert ship.sum(axis=1)[:, None].axes == (tuple(PLANTS), None)
    assert names(ship["lyon", COST.loc["lyon"][::-1] > 2]) == ["ship[lyon,bonn]"]
    assert ship[COST > 5].axes == ((("lille", "bonn"),),)
    assert dict(ship.items())["lyon", "bonn"].name == "ship[lyon,bonn]"
    with pytest.raises(IndexError, match="too many"):
        ship["lyon", "rome", 0]


def test_keyed_and_plain_axes_together(m):
    make = m.add_variables(PLANTS, 4, name="make")
    assert make["lille", -1].name == "make[lille,3]"
    assert str((make[:, 1:] - make[:, :-1])["lyon", 0]) == "make[lyon,1] - make[lyon,0]"
    assert (make * pd.Series([1, 2, 3, 4]))[:, 1:].shape == (2, 3)


@pytest.mark.parametrize(
    "cost",
    [
        COST.iloc[::-1, ::-1],
        COST.stack().iloc[::-1],
        COST.stack().iloc[::-1].to_dict(),
        COST.iloc[::-1, ::-1].to_dict("index"),
        COST.to_numpy().tolist(),
    ],
)
def test_tables_of_every_kind_match_by_label(m, ship, cost):
    m.minimize((cost * ship).sum())
    ship.upper = cost
    assert m.compile().c.tolist() == m.compile().upper.tolist() == [1, 2, 3, 4, 5, 6]


def test_numbered_data_on_an_axis_of_positions(m, v):
    assert list(map(str, (v * {2: 5, 0: 3, 1: 4})[:2])) == ["3 v[0]", "4 v[1]"]
    with pytest.warns(UserWarning, match="sort_index"):
        assert str((v * pd.Series([5, 3, 4], index=[2, 0, 1]))[0]) == "5 v[0]"
    grid = m.add_variables(2, 2, name="g")
    assert str((grid * {(1, 1): 4, (0, 1): 2, (1, 0): 3, (0, 0): 1})[-1, 0]) == "3 g[1,0]"


def test_tables_with_other_labels(ship):
    for cost in (COST.T.iloc[1:], COST.stack().iloc[1:], COST.iloc[:1], COST["rome"].iloc[1:]):
        with pytest.raises(lp.ModelError, match="missing"):
            ship * cost


def test_variables_match_by_key(m, keyed):
    other = m.add_variables(["c", "b", "a"], name="o")
    assert str((keyed - other)["a"]) == "k[a] - o[a]"
    assert names(np.stack([keyed, other])[1]) == ["o[a]", "o[b]", "o[c]"]


def test_product_with_a_frame(m):
    make = m.add_variables(PLANTS[::-1], name="make")
    assert str((make @ COST)["rome"]) == "5 make[lille] + 2 make[lyon]"


def test_sparse_keys(m):
    flow = m.add_variables(ARCS, name="f")
    assert flow["a", "t"].name == flow[("a", "t")].name == "f[a,t]"
    assert flow["a", :].axes == (("t", "b"),) and str(flow[:, "t"].sum()) == "f[a,t] + f[b,t]"
    assert str(flow["t", :].sum()) == "0"
    assert flow.sum_by(0).axes == (("s", "a", "b"),)
    nodes = ["s", "a", "b", "t"]
    balance = flow.sum_by(0, nodes) - flow.sum_by(1, nodes)
    assert str(balance["b"]) == "f[b,t] - f[s,b] - f[a,b]"
    with pytest.raises(lp.ModelError, match=r"lose.*'t'"):
        flow.sum_by(1, ["a", "b"])
    with pytest.raises(KeyError):
        flow["t", "s"]


def test_sparse_keys_beside_another_axis(m):
    arcs = pd.MultiIndex.from_tuples(ARCS, names=["tail", "head"])
    flow = m.add_variables(arcs, 2, name="f")
    assert (
        flow["a", "t", 1].name == flow[("a", "t"), 1].name == flow["a", "t"][1].name == "f[a,t,1]"
    )
    assert str(flow.sum_by("head")["t", 0]) == str(flow[:, "t", 0].sum()) == "f[a,t,0] + f[b,t,0]"
    flow.upper = {(*arc, t): 10 * k + t for t in (1, 0) for k, arc in enumerate(ARCS)}
    assert flow.upper[2].tolist() == [20, 21]


def test_values_as_pandas(m):
    ship = m.add_variables(COST.index.rename("plant"), MARKETS, lower=COST)
    cube = m.add_variables(ARCS, 2, ["p"], lower=1, upper=1)
    rows = m.add_constraints(ship.sum(axis=1) >= {"lille": 0, "lyon": 10})
    m.minimize((COST * ship).sum())
    s = m.optimize()
    frame = s.value(ship, as_pandas=True)
    assert isinstance(s.value(ship), np.ndarray)
    assert frame.index.name == "plant" and frame.loc["lyon", "paris"] == 5
    assert s.dual(rows, as_pandas=True).to_dict() == {"lyon": 1, "lille": 0}
    assert s.reduced_cost(ship, as_pandas=True).loc["lille", "bonn"] == 6
    assert s.value(cube, as_pandas=True)["a", "t", 1, "p"] == 1


def test_look_up_by_name(m, ship):
    rows = m.add_constraints(ship.sum(axis=0) >= 1, name="demand")
    assert m.variable("ship[lille,rome]") == ship["lille", "rome"]
    assert m.variable("ship").axes == ship.axes
    assert m.constraint("demand[bonn]") == rows["bonn"] == m.constraint("demand")["bonn"]
    with pytest.raises(lp.ModelError, match="Did you mean 'ship'"):
        m.variable("shop")
    with pytest.raises(KeyError):
        m.variable("x0")
