"""Which axis labels land on, what rearranged arrays remember, and which lines are in doubt."""

import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import lpmodel as lp

pytestmark = pytest.mark.filterwarnings("error")

PLANTS, MONTHS = ["lyon", "lille"], ["jan", "feb", "mar"]
SRC, DST = pd.Index(["a", "b"], name="src"), pd.Index(["a", "b"], name="dst")
INFLOW = pd.Series({"feb": 2, "jan": 1, "mar": -3})


def texts(array):
    return [str(item) for item in array.ravel()]


@pytest.fixture
def level(m):
    return m.add_variables(MONTHS, name="v", lower=0)


@pytest.fixture
def ship(m):
    return m.add_variables(SRC, DST, name="s", lower=0)


def test_level_names_tell_the_ends_of_arcs_apart(m):
    arcs = pd.MultiIndex.from_tuples([("a", "b"), ("b", "a")], names=["src", "dst"])
    cost, flow = pd.Series([1, 9], arcs), m.add_variables(arcs, name="f")
    m.minimize((cost.swaplevel() * flow).sum())
    assert flow.cost.tolist() == [1, 9]
    assert texts(flow[arcs[:1].swaplevel()]) == ["f[a,b]"]
    flow.upper = pd.Series({"b": 5, "a": 7}).rename_axis("dst")
    assert flow.upper.tolist() == [5, 7]
    is_open = m.add_variables(SRC, name="y")
    assert texts(is_open - flow) == ["y[a] - f[a,b]", "y[b] - f[b,a]"]


def test_axis_names_tell_equal_keys_apart(ship):
    ship.upper = pd.Series([10, 20], SRC)
    assert ship.upper.tolist() == [[10, 10], [20, 20]]
    ship.T.upper = ship.upper.T + pd.Series([2, 1], DST[::-1])
    assert ship.upper.tolist() == [[11, 12], [21, 22]]
    ship.upper = xr.DataArray([[1, 2], [3, 4]], dims=["dst", "src"])
    assert ship.upper.tolist() == [[1, 3], [2, 4]]


def test_a_closed_plant_makes_nothing(m):
    make, is_open = m.add_variables(PLANTS, 2, lower=0), m.add_variables(PLANTS, binary=True)
    m.add_constraints(make <= 100 * is_open)
    is_open["lyon"].fix(0)
    m.maximize(make.sum())
    assert m.optimize().value(make).tolist() == [[0, 0], [100, 100]]


@pytest.mark.parametrize("periods", [1, 2, 3])
def test_capacity_by_plant_is_not_laid_along_time(m, periods):
    make = m.add_variables(PLANTS, periods, upper={"lille": 20, "lyon": 10})
    assert make.upper.tolist() == [[10] * periods, [20] * periods]
    with pytest.raises(lp.ModelError, match="missing 'lille'; extra 'lile'"):
        make.upper = {"lile": 20, "lyon": 10}


def test_a_slip_in_integer_labels_is_not_laid_along_time(m):
    with pytest.raises(lp.ModelError, match="missing 30; extra 31"):
        m.add_variables([10, 20, 30], 3, upper={10: 1, 20: 2, 31: 3})


def test_editing_in_place_goes_by_label(m):
    x = m.add_variables(["paris", "rome"], lower=0)
    served = m.add_constraints(x >= {"paris": 100, "rome": 5})
    served.rhs += pd.Series({"rome": 1, "paris": 0})
    assert served.rhs.tolist() == [100, 6]
    served.rhs = np.where(pd.Series({"rome": True, "paris": False}), 7, served.rhs)
    assert served.rhs.tolist() == [100, 7]
    with pytest.raises(lp.ModelError, match="missing 'paris'"):
        served.rhs += pd.Series({"rome": 1, "bonn": 0})
    assert served.rhs.tolist() == [100, 7]


def test_what_is_read_is_still_a_numpy_array(level):
    level.upper = [1, 2, 3]
    upper, series = level.upper, pd.Series([1.0, 1, 1], MONTHS)
    assert isinstance(upper, np.ndarray) and repr(upper * 2) == "array([2., 4., 6.])"
    assert type(upper.sum()) is np.float64 and upper @ upper == 14 and upper[1:].tolist() == [2, 3]
    assert pickle.loads(pickle.dumps(upper)).tolist() == [1, 2, 3]
    with pytest.raises(ValueError, match="read-only"):
        upper[0] = 5
    alias = doubled = upper * 2
    doubled += 1
    assert alias.tolist() == [3, 5, 7]
    edited = upper.round().astype(int)
    edited[INFLOW == 2] = 0
    assert edited.tolist() == [1, 0, 3] and upper[INFLOW == 1].tolist() == [1]
    series += upper
    assert series.tolist() == [2, 3, 4]
    assert (INFLOW - upper).to_dict() == {"feb": 0, "jan": 0, "mar": -6}
    assert (upper + pd.Series([1, 1, 1])).tolist() == [2, 3, 4]


def test_rolling_keeps_the_keys_in_place(m, level):
    before = np.roll(level, 1)
    m.add_constraints(level == before + INFLOW)
    assert m.optimize().value(level["feb"] - level["jan"]) == 2
    assert before.axes == (None,) and texts(before[:2]) == ["v[mar]", "v[jan]"]
    assert str(before[0]) == str(before["jan"]) == "v[mar]"
    assert m.add_constraints(before <= 9, name="cap")[0].name == "cap[0]"
    assert m.add_constraints([level <= 9, before <= 9]).axes == (None, None)
    assert texts(before[INFLOW == 2]) == ["v[jan]"]
    assert texts(pickle.loads(pickle.dumps(before)) * INFLOW) == texts(before * INFLOW)


def test_joined_arrays_keep_their_keys(m, level):
    more = m.add_variables(["apr"], name="w")
    data = {"apr": 4, "mar": 3, "feb": 2, "jan": 1}
    assert texts(np.concatenate([level, more]) * data) == [
        "v[jan]",
        "2 v[feb]",
        "3 v[mar]",
        "4 w[apr]",
    ]
    assert texts(np.column_stack([level, INFLOW])[0]) == ["v[jan]", "1"]
    assert texts(np.tile(level, 2) * pd.concat([INFLOW, 2 * INFLOW]))[::3] == ["v[jan]", "2 v[jan]"]
    assert texts(np.concatenate([level, more])[2:] * {"apr": 4, "mar": 3}) == [
        "3 v[mar]",
        "4 w[apr]",
    ]
    assert texts(level.reshape(3) * INFLOW) == ["2 v[jan]", "v[feb]", "-3 v[mar]"]


def test_spellings_by_position_keep_their_meaning(m, level, ship):
    assert texts(level - np.flip(level))[0] == "v[jan] - v[mar]"
    assert str((level[:, None] - level)["jan", "feb"]) == "v[jan] - v[feb]"
    order = m.add_variables(SRC, name="u")
    assert str((order[:, None] - order[None, :] + ship)["a", "b"]) == "u[a] - u[b] + s[a,b]"
    assert str((ship - order[None, :])["a", "b"]) == "s[a,b] - u[b]"
    assert str((ship.sum(axis=0) - ship.sum(axis=1))["a"]) == "s[b,a] - s[a,b]"
    grid, table = m.add_variables(range(2), 2, name="g"), pd.DataFrame([[1, 2], [3, 4]])
    assert str((grid * table)[0, 1]) == "2 g[0,1]"
    assert texts(grid @ table) == texts(grid @ table.to_numpy())
    edge = m.add_variables(["a", "b"], ["a", "b"], name="e")
    assert str((edge + edge.T)["a", "b"]) == "e[a,b] + e[b,a]"


DOUBTS = {
    "could mean axis 0": (
        lambda m, v, s: (m.add_variables(MONTHS, MONTHS, name="x") * INFLOW)["jan", "feb"],
        "2 x[jan,feb]",
    ),
    "laid along axis 1": (
        lambda m, v, s: (m.add_variables(range(2), 2, name="x") * {0: 3, 1: 4})[0, 1],
        "4 x[0,1]",
    ),
    "which has no keys": (
        lambda m, v, s: (np.tile(v[:, None], 3) - v)[0, "feb"],
        "v[jan] - v[feb]",
    ),
    "length 1": (
        lambda m, v, s: (m.add_variables(MONTHS, 1, name="x") - v)["jan", "feb"],
        "x[jan,0] - v[feb]",
    ),
    "as they were arranged": (lambda m, v, s: (s + s.T)["a", "b"], "s[a,b] + s[b,a]"),
    "flattened or joined": (lambda m, v, s: (s.ravel() + s.T.ravel())[1], "s[a,b] + s[b,a]"),
    "stayed in place": (lambda m, v, s: (np.flip(v) * INFLOW)["jan"], "v[mar]"),
    "put in another order": (
        lambda m, v, s: (np.concatenate([v[["mar"]], v[MONTHS[:2]]]) + INFLOW - v)["feb"],
        "v[jan] - v[feb] + 2",
    ),
    "add the data last": (
        lambda m, v, s: (v - (np.concatenate([[0], v[MONTHS[:2]]]) + INFLOW))["feb"],
        "v[feb] - 2",
    ),
    "taken in its order": (
        lambda m, v, s: (np.roll(v, 1) * {"p": 2, "q": 3, "r": 4})["p"],
        "2 v[mar]",
    ),
    "point to another": (
        lambda m, v, s: np.dot(
            pd.DataFrame([[1, 2], [3, 4]], SRC, DST), m.add_variables(SRC, name="x")
        )["a"],
        "x[a] + 2 x[b]",
    ),
    "belong to axis 1": (
        lambda m, v, s: m.add_variables(3, MONTHS, name="x")[INFLOW == 2, "jan"][0],
        "x[0,jan]",
    ),
    "A diagonal": (
        lambda m, v, s: np.diagonal(m.add_variables(PLANTS, PLANTS[::-1], name="x"))[0],
        "x[lyon,lille]",
    ),
    "three axes": (
        lambda m, v, s: v.__rmatmul__(xr.DataArray([[INFLOW]], [[0], [0], INFLOW.index]))[0, 0],
        "2 v[jan] + v[feb] - 3 v[mar]",
    ),
    "not a shape": (lambda m, v, s: m.add_variables(v.shape).axes, "((3,),)"),
    "read under the keys": (
        lambda m, v, s: m.add_variables(MONTHS[::-1], lower=v.lower + np.arange(3)).lower,
        "[0. 1. 2.]",
    ),
}


@pytest.mark.parametrize("message", DOUBTS)
def test_a_doubtful_line_keeps_its_meaning_and_warns_there(m, level, ship, message):
    line, meaning = DOUBTS[message]
    with pytest.warns(UserWarning, match=message) as seen:
        assert str(line(m, level, ship)) == meaning
    assert [warning.filename for warning in seen] == [__file__]


def test_differences_with_ends(m, level):
    assert texts(np.diff(level, prepend=5) - INFLOW)[:2] == ["v[jan] - 6", "v[feb] - v[jan] - 2"]
    assert str(np.diff(level, append=level["jan"])["mar"]) == "v[jan] - v[mar]"
    assert np.diff(level, prepend=0, append=0).shape == (4,)
    stock = m.add_variables(PLANTS, 2, name="s")
    for first in ({"lille": 2, "lyon": 1}, [[1], [2]], pd.DataFrame({0: {"lille": 2, "lyon": 1}})):
        assert texts(np.diff(stock, prepend=first)[:, 0]) == ["s[lyon,0] - 1", "s[lille,0] - 2"]
    assert str(np.diff(stock, prepend=stock[:, -1])["lyon", 0]) == "s[lyon,0] - s[lyon,1]"
    with pytest.raises(lp.ModelError, match="shapes"):
        np.diff(stock, prepend=[1, 2, 3])


def test_numpy_keywords(v):
    assert str(np.sum(v, where=[True, False, True], initial=2)) == "v[0] + v[2] + 2"
    assert str(np.mean(v, where=[True, False, True])) == "1/2 v[0] + 1/2 v[2]"
    assert str(np.sum(a=v, dtype=None)) == str(v.sum())
    for call, keyword in (
        (lambda: np.sum(v, dtype=int), "dtype"),
        (lambda: np.cumsum(v, out=np.empty(3)), "out"),
        (lambda: np.concatenate([v, v], dtype=float), "dtype"),
        (lambda: np.take(v, [0], out=np.empty(1, int)), "out"),
    ):
        with pytest.raises(TypeError, match=rf"np\.\w+ does not take {keyword}="):
            call()


def test_variables_as_a_column_of_a_frame(m, level):
    frame = INFLOW.to_frame("cost")
    with pytest.raises(TypeError, match=r"dict\(x.items"):
        frame["x"] = level
    frame["x"] = dict(level.items())
    assert list(map(str, frame["x"])) == ["v[feb]", "v[jan]", "v[mar]"]
    m.minimize(lp.sum(frame["cost"] * frame["x"]))
    assert level.cost.tolist() == [1, 2, -3]
    for holder in (pd.Series, pd.DataFrame, lambda x: pd.Series(x, dtype=object)):
        with pytest.raises(TypeError, match="items"):
            holder(level)
    assert pd.Series({"all": level})["all"] is level
    assert texts(INFLOW.map(lambda factor: factor * level)["feb"]) == texts(2 * level)


def test_tables_on_the_left_of_a_product(m, level):
    frame = pd.DataFrame({"feb": [2, 0], "mar": [3, 0], "jan": [1, 5]}, index=PLANTS)
    for table in (frame, frame.T, xr.DataArray(frame)):
        assert (
            texts(np.dot(table, level))
            == texts(level @ table)
            == texts(frame[MONTHS].values @ level)
        )
    for table in (frame, INFLOW):
        with pytest.raises(TypeError, match=r"np\.dot\(data, x\)"):
            table @ level
    with pytest.raises(TypeError, match="DataArrays"):
        xr.DataArray(frame) @ level


def test_xarray(m, level, x):
    price = xr.DataArray(INFLOW.rename_axis("month"))
    assert str((x * price)["jan"]) == "x"
    assert m.add_variables(price.month, upper=price).upper.tolist() == [2, 1, -3]
    with pytest.raises(lp.ModelError, match="missing 'mar'; extra 'dec'"):
        level * price.assign_coords(month=["feb", "jan", "dec"])


def test_xarray_on_the_left_is_never_wrong_in_silence(level, x):
    price = xr.DataArray(INFLOW)
    for line in (lambda: price * level, lambda: price <= level, lambda: price + x):
        with pytest.raises(TypeError, match="variables on the left"):
            line()
    level.upper = [1, 2, 3]
    with pytest.warns(UserWarning, match="by position"):
        assert (price + level.upper).values.tolist() == [3, 3, 0]
    assert (level.upper + price).values.tolist() == [4, 2, 0]


def test_pandas_and_xarray_are_not_patched(level):
    for method in (pd.Series.__matmul__, pd.DataFrame.__matmul__, xr.DataArray.__array_ufunc__):
        assert "lpmodel" not in method.__code__.co_filename.split("site-packages")[-1]


def test_scenarios_match_one_another_by_label(m, level):
    m.maximize(level.sum())
    upper = {
        "mar": {"wet": 3, "dry": 30},
        "jan": {"dry": 10, "wet": 1},
        "feb": {"wet": 2, "dry": 20},
    }
    found = m.scenarios(upper={level: upper}, cost={level["jan"]: pd.Series({"dry": 0, "wet": 1})})
    assert found.objective.tolist() == [6, 50]
    cube = xr.DataArray(pd.DataFrame(upper).rename_axis(index="case", columns="month"))
    assert m.scenarios(upper={"v": cube.T}).value(level).tolist() == [[1, 2, 3], [10, 20, 30]]
