"""Labelled data gives the model that a plain array gives, whatever its order, form and route."""

import operator

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import lpmodel as lp
from lpmodel.api.model import snapshot_of

pytestmark = pytest.mark.filterwarnings("error")

ABC, XYZ = ["b", "c", "a"], ["y", "x", "z"]
ARCS = [("a", "b"), ("b", "a"), ("a", "c")]
# Each axis is a length or its keys. The flag says whether only names can tell the axes apart.
LAYOUTS = {
    "one axis": ([ABC], False),
    "equal lengths": ([ABC, XYZ], False),
    "other lengths": ([ABC, XYZ[:2]], False),
    "same keys": ([ABC, ABC[::-1]], True),
    "integer keys": ([[30, 10, 20], [2, 3, 1]], False),
    "numbers as keys": ([[2, 0, 1], 3], True),
    "positions last": ([ABC, 3], False),
    "positions first": ([3, ABC], False),
    "integer keys and positions": ([[3, 1, 2], 3], False),
    "three axes": ([ABC, 3, XYZ], False),
    "same keys and positions": ([ABC, ABC, 3], True),
    "arcs and positions": ([ARCS, 3], True),
    "arcs and keys": ([XYZ, ARCS], True),
}


class Case:
    """Axes for variables, and random numbers over some of them, plain and in labelled forms."""

    def __init__(self, layout, rng):
        self.rng = rng
        axes, needs_names = LAYOUTS[layout]
        self.is_named = needs_names or rng.random() < 0.3
        self.indexes = [self.index(k, axis) for k, axis in enumerate(axes)]
        self.axes = [
            n if isinstance(n, int) else i for n, i in zip(axes, self.indexes, strict=True)
        ]
        self.shape = tuple(map(len, self.indexes))
        self.keyed = [k for k, axis in enumerate(axes) if not isinstance(axis, int)]
        self.used = list(range(len(axes)))
        if rng.random() < 0.4:
            self.used = sorted(rng.permutation(self.keyed)[: rng.integers(len(self.keyed)) + 1])
        shape = [n if k in self.used else 1 for k, n in enumerate(self.shape)]
        self.numbers = rng.permutation(np.prod(shape)).reshape(shape) + 1.0
        self.plain = np.broadcast_to(self.numbers, self.shape)

    def index(self, k, axis):
        if isinstance(axis, int):
            return pd.RangeIndex(axis)
        if isinstance(axis[0], tuple):
            return pd.MultiIndex.from_tuples(axis, names=["tail", "head"])
        return pd.Index(axis, name=f"axis{k}" if self.is_named else None)

    def forms(self, numbers=None):
        """Yield the numbers with their axes and keys shuffled, in each form that can say so."""
        values = np.squeeze(self.numbers if numbers is None else numbers)
        order = self.rng.permutation(len(self.used))
        values, indexes = values.transpose(order), []
        for place, k in enumerate(self.used[j] for j in order):
            index = self.indexes[k]
            if k in self.keyed:
                shuffle = self.rng.permutation(len(index))
                values, index = values.take(shuffle, axis=place), index[shuffle]
            indexes.append(index.swaplevel() if index.nlevels > 1 else index)
        grid = np.indices(values.shape).reshape(values.ndim, -1)
        levels = [
            index.get_level_values(level)[places]
            for index, places in zip(indexes, grid, strict=True)
            for level in range(index.nlevels)
        ]
        flat = pd.Series(values.ravel(), index=levels if len(levels) > 1 else levels[0])
        flat = flat.iloc[self.rng.permutation(len(flat))]
        yield flat
        if values.ndim == 2:
            yield pd.DataFrame(values, *indexes)
        if values.ndim == 3:
            yield flat.unstack()
        if all(index.nlevels == 1 for index in indexes):
            dims = [index.name or f"dim{k}" for k, index in enumerate(indexes)]
            pairs = zip(dims, indexes, strict=True)
            coords = {dim: list(i) for dim, i in pairs if not isinstance(i, pd.RangeIndex)}
            yield xr.DataArray(values, coords, dims)
        if not self.is_named:
            yield flat.to_dict()
            yield nested(values, indexes)
            if values.ndim == 2:
                rows = zip(indexes[0], values, strict=True)
                yield {key: pd.Series(row, indexes[1]) for key, row in rows}


def nested(values, indexes):
    if not indexes:
        return values.item()
    return {key: nested(row, indexes[1:]) for key, row in zip(indexes[0], values, strict=True)}


def edit(attribute, operation=None):
    def route(m, x, data):
        rows = m.add_constraints(x <= np.arange(x.size).reshape(x.shape) + 50)
        x.lower, x.upper, x.cost = -rows.rhs, 2 * rows.rhs, rows.rhs + 1
        target = rows if attribute == "rhs" else x
        setattr(
            target, attribute, operation(getattr(target, attribute), data) if operation else data
        )

    return route


def rows_of(make):
    """Add constraints in the order of x, which rearranging by position has kept."""
    return lambda m, x, data: m.add_constraints(make(x, data))


ROUTES = {
    "product": rows_of(lambda x, d: x * d <= 1),
    "product on the left": rows_of(lambda x, d: d * x <= 1),
    "quotient": rows_of(lambda x, d: x / d <= 1),
    "sum": rows_of(lambda x, d: x + d <= 1),
    "difference on the left": rows_of(lambda x, d: d - x <= 1),
    "at most": rows_of(lambda x, d: x <= d),
    "at most on the left": rows_of(lambda x, d: d <= x),
    "equal on the left": rows_of(lambda x, d: d == x),
    "between": rows_of(lambda x, d: x.between(d, d)),
    "transposed": rows_of(lambda x, d: (x.T * (d.T if type(d) is np.ndarray else d)).T <= 1),
    "roll": rows_of(lambda x, d: x == np.roll(x, 1, axis=0) + d),
    "roll on the left": rows_of(lambda x, d: d * np.roll(x, 1, axis=-1) <= x),
    "stack": rows_of(lambda x, d: np.stack([x, 2 * x]) <= d),
    "stack with data": rows_of(lambda x, d: np.stack([x, 0 * x + d]).sum(axis=0) <= x * d),
    "concatenate": rows_of(lambda x, d: np.concatenate([x[None], -x[None]]) * d <= 1),
    "tile": rows_of(lambda x, d: np.tile(x, (2,) + (1,) * x.ndim) >= d),
    "cumsum": rows_of(lambda x, d: np.cumsum(x, axis=0) >= d),
    "diff": rows_of(lambda x, d: np.diff(x, axis=0, prepend=0) == d),
    "slice": rows_of(lambda x, d: np.roll(x, 1)[:] >= d),
    "lower": edit("lower"),
    "cost": edit("cost"),
    "rhs": edit("rhs"),
    "rhs +=": edit("rhs", operator.iadd),
    "lower -=": edit("lower", operator.isub),
    "upper *=": edit("upper", operator.imul),
    "cost /=": edit("cost", operator.itruediv),
    "rhs = data + rhs": edit("rhs", lambda old, d: d + old),
    "upper = 2 * upper - data": edit("upper", lambda old, d: 2 * old - d),
    "upper = minimum": edit("upper", lambda old, d: np.minimum(d, old - 100)),
    "fix": lambda m, x, d: x.fix(d),
    "column": lambda m, x, d: m.add_variable(column={m.add_constraints(x <= 1): d}),
}
# xarray drops its labels there, so these are refused, or warn that they go by position.
XARRAY_ON_THE_LEFT = {name for name in ROUTES if name.endswith("on the left")}
XARRAY_ON_THE_LEFT |= {"rhs = data + rhs", "upper = minimum"}


def numbers_of(m):
    p = m.compile()
    A = p.A.toarray() if hasattr(p.A, "toarray") else p.A
    return [part.tolist() for part in (p.c, A, p.lower, p.upper, p.row_lower, p.row_upper)]


def built(case, route, data):
    m = lp.Model()
    route(m, m.add_variables(*case.axes), data)
    return numbers_of(m)


def cases(layout, count=2):
    return (Case(layout, np.random.default_rng([seed, len(layout)])) for seed in range(count))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_route_builds_the_same_problem(layout):
    for case in cases(layout):
        for name, route in ROUTES.items():
            expected = built(case, route, case.plain)
            for data in case.forms():
                if isinstance(data, xr.DataArray) and name in XARRAY_ON_THE_LEFT:
                    with pytest.raises((TypeError, UserWarning), match=r"xarray .* left"):
                        built(case, route, data)
                else:
                    assert built(case, route, data) == expected, (name, data)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_bounds_masks_and_starts(layout):
    for case in cases(layout):
        m = lp.Model()
        for data in case.forms():
            x = m.add_variables(*case.axes, lower=data, upper=data)
            assert (x.lower == case.plain).all() and (x.upper == case.plain).all()
            assert (snapshot_of(m).matched(data, x, "variable") == case.plain).all()
        for mask in case.forms(case.numbers > 2):
            assert str(np.sum(x, where=mask)) == str(x[case.plain > 2].sum())
            assert set(x[mask].ravel()) == set(x[case.plain > 2])


@pytest.mark.parametrize("layout", LAYOUTS)
def test_arrays_of_variables_match_like_data(layout):
    for case in cases(layout):
        m = lp.Model()
        x = m.add_variables(*case.axes, lower=0, upper=100)
        axes = [case.axes[k] for k in case.rng.permutation(case.used)]
        axes = [a if isinstance(a, int) else a[case.rng.permutation(len(a))] for a in axes]
        y = m.add_variables(*axes)
        y.fix(next(case.forms()))
        m.add_constraints(x <= y)
        m.add_constraints(y <= x)
        assert (m.optimize().value(x) == case.plain).all()


@pytest.mark.parametrize("layout", LAYOUTS)
def test_flattened_arrays_match_flat_tables(layout):
    for case in cases(layout, 6):
        if len(case.used) == len(case.shape) and (case.is_named or "integer" not in layout):
            flat = rows_of(lambda x, d: x.ravel() * d <= 1)
            assert built(case, flat, next(case.forms())) == built(case, flat, case.plain.ravel())


@pytest.mark.parametrize("layout", LAYOUTS)
def test_products_sum_over_the_matching_axis(layout):
    for case in cases(layout, 8):
        if len(case.used) == 1 and len(case.shape) < 3:
            x = lp.Model().add_variables(*case.axes)
            expected = str((x * case.plain).sum(axis=case.used[0]))
            for data in case.forms():
                assert str(x @ data) == str(np.dot(data, x)) == expected


@pytest.mark.parametrize("layout", LAYOUTS)
def test_scenarios(layout):
    for case in cases(layout, 6):
        if len(case.used) < len(case.shape):
            continue
        m = lp.Model()
        x = m.add_variables(*case.axes, lower=0)
        m.maximize(x.sum())
        first = next(case.forms())
        table = pd.DataFrame([first, 2 * first], index=["low", "high"])
        for data in (table, table.T, [first, 2 * first[::-1]]):
            found = m.scenarios(upper={x: data}).value(x)
            assert found.tolist() == [case.plain.tolist(), (2 * case.plain).tolist()]
