"""A line means what it looks like, or it raises there and says what to write instead."""

import copy
import math
import operator
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import lpmodel as lp
from lpmodel.api.model import snapshot_of


def test_chained_comparison_and_conjunction(x, y, v):
    for line in (lambda: 1 <= x <= 2, lambda: (x <= 1) and (y <= 1), lambda: 1 <= v <= 2):
        with pytest.raises(TypeError, match=r"between\(1, 2\).*lower="):
            line()


def test_comparison_in_an_if(x, y):
    for condition in (x <= 1, x == y, x, x + 1):
        with pytest.raises(TypeError, match=r"s\.value\(x\)"):
            bool(condition)


def test_variable_in_a_list(x, y, v):
    for line in (lambda: x in [y], lambda: [y, x].index(x), lambda: x == y == v[0]):
        with pytest.raises(TypeError, match="set or dict"):
            line()
    assert v[0] == v[0] and x in [x]
    assert x not in [None, "x"]
    with pytest.raises(TypeError, match="axes"):
        operator.contains(v, 0)


def test_variables_are_keys(x, y, keyed):
    stranger = lp.Model().add_variable("x")
    table = {x: 1, y: 2, keyed["a"]: 3, stranger: 4}
    assert [table[x], table[y], table[keyed["a"]], table[stranger]] == [1, 2, 3, 4]
    assert len({hash(item) for item in (x, y, stranger, *keyed)}) == 6


@pytest.mark.parametrize("two", [np.float64(2), np.float32(2), np.int8(2), np.array(2.0)])
def test_numpy_scalar_on_the_left(x, v, two):
    for operation in (operator.mul, operator.add, operator.sub, operator.le, operator.eq):
        assert str(operation(two, x)) == str(operation(2.0, x))
        assert str(operation(two, v)) == str(operation(2.0, v))


def test_array_on_the_left(x):
    array = np.array([1.0, 2.0])
    assert isinstance(array * x, lp.ExpressionArray)
    assert list(map(str, array * x)) == ["x", "2 x"]
    assert list(map(str, array <= x)) == ["x >= 1", "x >= 2"]


def test_series_on_the_left(x):
    series = pd.Series({"a": 1, "b": 2})
    assert str((series * x)["b"]) == "2 x"
    assert str((series <= x)["b"]) == "x >= 2"


def test_tensor_on_the_left(x, v):
    import torch

    tensor = torch.tensor([1.0, 2.0, 3.0])
    for operation in (operator.mul, operator.sub, operator.le, operator.eq, operator.matmul):
        assert str(operation(tensor, v)) == str(operation(tensor.numpy(), v))
    assert str(tensor[1] * x) == "2 x"
    assert str(tensor[1] <= x) == "x >= 2"
    assert str(x + tensor[1]) == "x + 2"
    with pytest.raises(TypeError, match="detach"):
        v * tensor.requires_grad_()
    with pytest.raises(TypeError, match="detach"):
        tensor[0] * x


@pytest.mark.parametrize("kind", ["csr_array", "csc_array", "coo_matrix", "lil_array", "dia_array"])
def test_sparse_product_stays_sparse(m, kind):
    size = 100_000 if kind != "lil_array" else 50
    A = getattr(scipy.sparse, kind)(scipy.sparse.eye_array(size, k=1) * 2)
    z = m.add_variables(size)
    m.add_constraints(A @ z <= 1)
    m.add_constraints(z @ A <= 1)
    assert (scipy.sparse.vstack([A, A.T]) != m.compile().A).nnz == 0


def test_products_that_numpy_and_pandas_do_not_hand_over(v):
    c, frame = np.array([1.0, 2.0, 3.0]), pd.DataFrame(np.eye(3))
    assert str(np.dot(c, v)) == str(np.dot(v, c)) == str(c @ v)
    with pytest.raises(TypeError, match="c @ x"):
        c.dot(v)
    for data in (frame, frame[0]):
        assert str(np.dot(data, v)) == str(data.to_numpy() @ v)
        with pytest.raises(TypeError, match=r"np\.dot"):
            data.dot(v)
    with pytest.raises(TypeError, match="A @ x"):
        scipy.sparse.csr_matrix(np.eye(3)) * v
    with pytest.raises(TypeError, match=r"np\.sort"):
        np.sort(v)


def test_series_in_another_order(m, keyed):
    shuffled, ordered = pd.Series({"c": 3, "a": 1, "b": 2}), np.array([1, 2, 3])
    for name in ("mul", "add", "sub", "le", "ge", "eq"):
        operation = getattr(operator, name)
        assert list(map(str, operation(keyed, shuffled))) == list(
            map(str, operation(keyed, ordered))
        )
        assert list(map(str, operation(shuffled, keyed))) == list(
            map(str, operation(ordered, keyed))
        )
    assert str((keyed / shuffled)["c"]) == "1/3 k[c]"
    assert str(keyed @ shuffled) == str(np.dot(shuffled, keyed)) == str(keyed @ ordered)
    assert str(keyed.between(-shuffled, shuffled)["c"]) == "-3 <= k[c] <= 3"
    keyed.upper = shuffled
    assert keyed.upper.tolist() == m.add_variables(["a", "b", "c"], lower=shuffled).lower.tolist()
    assert keyed.upper.tolist() == [1, 2, 3]


def test_series_with_other_labels(m, keyed):
    series = pd.Series({"a": 1, "b": 2, "z": 3})
    for line in (
        lambda: series * keyed,
        lambda: keyed + series,
        lambda: keyed <= series,
        lambda: keyed @ series,
        lambda: m.add_variables(["a", "b", "c"], upper=series),
    ):
        with pytest.raises(ValueError, match="missing 'c'; extra 'z'"):
            line()
    with pytest.raises(ValueError, match="missing 'b', 'c'"):
        keyed * series[["a"]]


def test_sums_in_loops_have_no_depth_limit(m):
    z = m.add_variables(100_000)
    forward = backward = 0
    for variable in z:
        forward += 2 * variable
        backward = variable + backward
    m.add_constraints([sum(z) <= 1, forward <= 1, backward <= 1])
    assert m.compile().A.sum(axis=1).tolist() == [100_000, 200_000, 100_000]
    assert len(sum(z.reshape(2000, 50))[0].terms) == 2000


def test_repeated_doubling_does_not_explode(x, y, v):
    single, array = x + y, v + x
    for _ in range(200):
        single, array = single + single, array + array
    assert single.terms == {x: 2.0**200, y: 2.0**200}
    assert array[0].terms == {v[0]: 2.0**200, x: 2.0**200}


def test_nothing_changes_under_an_alias(m, x, y, v):
    e, array, bound, factor = x + 1, v + x + y, np.ones(3), np.ones(3)
    single, many = e <= 2, factor * v <= bound
    f, g = e, array
    f += y
    g += 1
    bound[:] = factor[:] = 7
    assert (str(e), str(e - x), str(f)) == ("x + 1", "1", "x + y + 1")
    assert (str((array + 5)[0]), str(g[0])) == ("v[0] + x + y + 5", "v[0] + x + y + 1")
    assert (str(single), str(many[0]), str(array[0])) == ("x + 1 <= 2", "v[0] <= 1", "v[0] + x + y")


def test_nonlinear_operators(x, y, v):
    for line, operands in (
        (lambda: x * y, "`x` . `y`"),
        (lambda: x**2, "`x` .. `2`"),
        (lambda: 1 / x, "`1` / `x`"),
        (lambda: x / y, "`x` / `y`"),
        (lambda: v * x, "`x`"),
        (lambda: x * v, "`x`"),
        (lambda: v @ v, "@"),
        (lambda: v**2, "`2`"),
        (lambda: 1 / v, "`1`"),
    ):
        with pytest.raises(TypeError, match=f"{operands}.*not linear"):
            line()


def test_division_by_zero(x, v):
    for line in (lambda: x / 0, lambda: x / np.float64(0), lambda: v / [1, 0, 2], lambda: v / 0.0):
        with pytest.raises(ZeroDivisionError):
            line()


def test_strict_inequalities(x, v):
    for line in (lambda: x < 1, lambda: x > 1, lambda: v < 1, lambda: np.ones(3) > v):
        with pytest.raises(TypeError, match=r"Use <=.*by one"):
            line()


def test_not_equal(x, v):
    for line in (lambda: x != 1, lambda: v != 1):
        with pytest.raises(TypeError, match="binary"):
            line()


def test_builtins_that_need_a_number(x, y, v):
    for line, advice in (
        (lambda: abs(x), "t >= -x"),
        (lambda: abs(v), "t >= -x"),
        (lambda: max(x, y), r"max\(\)(.|\n)*t >= y"),
        (lambda: min(x, 3), r"min\(\)"),
        (lambda: float(x), r"s\.value\(x\)"),
        (lambda: round(x + 1), r"s\.value\(x\)"),
    ):
        with pytest.raises(TypeError, match=advice):
            line()


@pytest.mark.parametrize("truth", [True, False, np.True_])
def test_truth_is_no_constraint(m, x, truth):
    with pytest.raises(TypeError, match=r"no variable.*sum\(\[\]\)"):
        m.add_constraint(truth)
    for collection in ([x <= 1, truth], np.array([truth]), {"a": truth}):
        with pytest.raises(TypeError, match="no variable"):
            m.add_constraints(collection)
    assert len(m.constraints) == 0


def test_empty_and_cancelled_sums_keep_their_rows(m, x, v):
    rows = m.add_constraints([lp.sum([]) <= 1, x - x <= 1, v[:0].sum() <= 1])
    m.maximize(x)
    assert m.optimize().dual(rows).tolist() == [0, 0, 0]
    m.add_constraint(lp.sum([]) >= 1, name="nothing")
    s = m.optimize()
    assert s.status == "infeasible"
    assert np.flatnonzero(s.farkas).tolist() == [m.constraint("nothing").index]


@pytest.mark.parametrize("bad", [math.nan, math.inf, -math.inf])
def test_coefficients_must_be_finite(m, x, v, bad):
    row = m.add_constraint(x <= 1, name="row")
    for line, place in (
        (lambda: m.add_constraint(bad * x <= 1, name="c"), "'x' in constraint 'c'"),
        (lambda: m.add_constraint(x + bad <= 1), "constant term"),
        (lambda: m.minimize(bad * x), "'x' in the objective"),
        (lambda: m.minimize(v @ [1, bad, 1]), r"'v\[1\]' in the objective"),
        (lambda: m.add_constraints([1, 1, bad] * v <= 1, name="c"), r"'v\[2\]' in constraint c\[2"),
        (lambda: m.add_constraints(v + np.array([0, bad, 0]) <= 1), r"constant.*\[1\]"),
        (lambda: m.set_coefficient(row, x, bad), "'x' in constraint 'row'"),
        (lambda: m.add_variable(column={row: bad}), "constraint 'row'"),
    ):
        with pytest.raises(ValueError, match=place):
            line()
    assert m.compile().A.shape == (1, 4)


def test_bounds_may_be_infinite_only_on_the_open_side(m, x, v):
    for line, place in (
        (lambda: m.add_variable("z", lower=math.nan), "lower bound of variable 'z' is NaN"),
        (lambda: m.add_variable("z", lower=1e20), "lower bound of variable 'z' is inf"),
        (lambda: m.add_variables(2, name="z", upper=[1, math.nan]), r"z\[1\] is NaN"),
        (lambda: m.add_constraint(x <= math.nan, name="c"), "'c' is NaN"),
        (lambda: m.add_constraint(x <= -math.inf), "-inf"),
        (lambda: m.add_constraint(x == math.inf), "inf"),
        (lambda: m.add_constraints(v >= [0, math.inf, 0], name="c"), r"c\[1\] is inf"),
        (lambda: x.fix(math.inf), "'x' is inf"),
        (lambda: setattr(v, "upper", [1, 1, math.nan]), r"v\[2\]"),
    ):
        with pytest.raises(ValueError, match=place):
            line()
    assert m.add_constraint(x + 1e9 <= 1e20).upper == math.inf
    assert m.add_constraints(v - 1e9 >= -1e20).lower.tolist() == [-math.inf] * 3
    assert m.compile().upper.tolist() == [4] * 4


def test_variable_of_another_model(m, x, v):
    other = lp.Model("other")
    z, w = other.add_variable("z"), other.add_variables(3, name="w")
    row, s = m.add_constraint(x <= 1), m.optimize()
    for line in (
        lambda: x + z,
        lambda: v + z,
        lambda: v <= w,
        lambda: m.add_constraint(z <= 1),
        lambda: m.add_constraints(w <= 1),
        lambda: m.minimize(z),
        lambda: m.set_coefficient(row, z, 1),
        lambda: m.remove(z),
        lambda: s.value(z),
        lambda: s.value(w + 1),
        lambda: s.value([x, z]),
        lambda: s.reduced_cost(w),
    ):
        with pytest.raises(lp.ModelError, match=r"`(z|w\[0\]).*another model"):
            line()


def test_duplicate_names(m, x, v):
    m.add_constraint(x <= 1, name="c")
    m.add_variable("w[1]")
    for line in (
        lambda: m.add_variable("x"),
        lambda: m.add_variable("v[0]"),
        lambda: m.add_variables(2, name="x"),
        lambda: m.add_variables(2, name="w"),
        lambda: m.add_variables(["a", "a"]),
        lambda: m.add_constraint(x <= 2, name="c"),
        lambda: m.add_constraints([x <= 2], name="c"),
    ):
        with pytest.raises(ValueError, match="uplicate"):
            line()
    assert m.compile().A.shape == (1, 5)


def test_generated_names_never_collide(m):
    for name in ("x1", None, None, "x2", "x2_", "x6[a]"):
        m.add_variable(name)
    m.add_variables(["a", "b"])
    m.add_variables([1, "1"], name="mixed")
    m.add_variables(["a,b", "a"], ["c", "b,c"], name="commas")
    m.add_variables([("a", "b"), "a"], [("b", "c"), "c"], name="ragged")
    names = [variable.name for variable in m.variables]
    assert len(set(names)) == len(names) and names == list(snapshot_of(m).named.column_names)
    assert [m.variable(name).index for name in names] == list(range(len(names)))


def test_reading_after_an_edit(m, x, y):
    row = m.add_constraint(x + y <= 5)
    m.maximize(2 * x + y)
    s = m.optimize()
    x.upper, row.rhs = 1, 2
    m.remove(y)
    z, late = m.add_variable("z"), m.add_constraint(x <= 9)
    assert (s.value(x), s.value(y), s.dual(row), s.objective) == (4, 1, 1, 9)
    for line in (lambda: s.value(z), lambda: s.value(x + z), lambda: s.dual(late)):
        with pytest.raises(lp.NoSolutionError, match=r"optimize\(\) again"):
            line()
    for array in (s.x, s.row_duals, s.reduced_costs, s.basis.columns):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1


@pytest.mark.parametrize(("status", "advice"), [("infeasible", "conflict"), ("unbounded", "ray")])
def test_reading_without_an_optimum(m, x, status, advice):
    row = m.add_constraint(x >= (5 if status == "infeasible" else 1))
    m.maximize(m.add_variable() if status == "unbounded" else x)
    s = m.optimize()
    assert s.status == status
    for line in (lambda: s.objective, lambda: s.value(x), lambda: s.dual(row), lambda: s.row_duals):
        with pytest.raises(lp.NoSolutionError, match=f"{status}.*{advice}"):
            line()


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda item: pickle.loads(pickle.dumps(item))])
def test_copies(m, x, v, clone):
    row, rows, total = m.add_constraint(x <= 3), m.add_constraints(v <= 2), x + v.sum()
    m.maximize(total)
    assert clone(m).optimize().objective == 9
    s = m.optimize()
    parts = m, x, v, row, rows, total, 2 * v + x + 1, {x: "key"}, x <= 1, v <= 1, s
    m2, x2, v2, row2, rows2, total2, array2, table2, single2, many2, s2 = clone(parts)
    assert (s2.value(total2), s2.dual(row2), table2[x2]) == (9, 1, "key")
    assert s2.value(array2).tolist() == [8] * 3 and s2.dual(rows2).tolist() == [1] * 3
    m2.add_constraints([single2, many2])
    assert (m2.optimize().value(x2 + v2[0]), m.optimize().objective) == (2, 9)
    for line in (lambda: x + x2, lambda: s2.value(x), lambda: s.value(x2)):
        with pytest.raises(lp.ModelError, match="another model"):
            line()
    assert clone(s).value(x) == 3  # alone, as when it comes back from another process


def test_iterables_are_read_once(m):
    keys = (key for key in "ab")
    assert m.add_variables(keys, 2).shape == (2, 2)
    with pytest.raises(ValueError, match="empty iterator"):
        m.add_variables(keys)
    assert m.add_variables([]).shape == (0,)
    assert len(m.add_constraints(m.add_variable() <= k for k in range(3))) == 3


def test_strings_sets_and_integers_as_keys(m):
    with pytest.raises(TypeError, match="name="):
        m.add_variables("abc")
    assert m.add_variables({"c", "a", "b"}, {10, 2}).axes == (("a", "b", "c"), (2, 10))
    z = m.add_variables([10, 20], name="z")
    assert z[20].name == "z[20]"
    with pytest.raises(KeyError, match="never a position"):
        z[0]
    with pytest.raises(TypeError, match="slice"):
        z[1:]


def test_integer_values_are_whole_and_have_no_duals(m):
    z = m.add_variables(3, lower=-5, upper=5, integer=True)
    row = m.add_constraint(0.1 * z[0] + 0.3 * z[1] == 0.7)
    m.add_constraint(z[2] >= -0.5)
    m.minimize(z[1] + z[2])
    s = m.optimize()
    assert s.x.tolist() == [4, 1, 0] and not np.signbit(s.value(-z[2]))
    with pytest.raises(lp.NoSolutionError, match="integer solve"):
        s.dual(row)
    assert m.optimize(relax=True).dual(row) == pytest.approx(1 / 0.3)


@pytest.mark.parametrize("sense", ["minimize", "maximize"])
@pytest.mark.parametrize(
    "write",
    [
        lambda x, y, step: 2 * x <= y + step,
        lambda x, y, step: 2 * x <= (y + step if step else y),
        lambda x, y, step: y >= 2 * x + step,
        lambda x, y, step: 2 * x == (y + step if step else y),
        lambda x, y, step: 3 + step >= x,
        lambda x, y, step: 2 * x <= np.ones(1) * y + step,
        lambda x, y, step: np.ones(1) * x * 2 <= y + step,
    ],
)
def test_dual_is_the_slope_in_the_right_hand_side(sense, write):
    def solve(step):
        m = lp.Model()
        x, y = m.add_variables(2, lower=0, upper=4)
        rows = m.add_constraints([write(x, y, step)])
        getattr(m, sense)(x if sense == "maximize" else -x)
        s = m.optimize()
        return s.objective, s.dual(rows).item()

    (objective, dual), (moved, _) = solve(0), solve(0.01)
    assert dual != 0 and dual == pytest.approx((moved - objective) / 0.01)


def test_a_small_model_loads_no_heavy_library():
    program = """
import sys
import lpmodel as lp
m = lp.Model()
x = m.add_variables(["a", "b"], lower=0, upper={"a": 1, "b": 2})
m.add_constraint(x.sum() / 3 <= 1)
m.maximize(x @ [1, 2])
print(m, m.optimize())
assert not {"torch", "sympy", "pandas", "xarray", "scipy.optimize"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", program], check=True, capture_output=True)
