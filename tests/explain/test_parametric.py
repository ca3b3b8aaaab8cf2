"""A curve agrees with HiGHS at each kink, between the kinks, and where it has no optimum."""

import pickle
from xml.etree import ElementTree

import numpy as np
import pytest

import lpmodel as lp
from benchmarks.highs import solve_with_highs
from benchmarks.instances import instances
from tests.explain.test_ranges import plan


def assert_matches_solves(m, item, low, high, most=None):
    """Return the curve, or None if it rightly finds no optimum."""
    problem = m.compile()

    def solved(theta):
        if isinstance(item, lp.Variable):
            problem.c[item.index] = theta
        else:
            for bounds in (problem.row_lower, problem.row_upper):
                bounds[item.index] = (
                    theta if np.isfinite(bounds[item.index]) else bounds[item.index]
                )
        return solve_with_highs(problem, presolve="off")[1]

    try:
        curve = m.parametric(item, low, high)
    except lp.NoSolutionError:
        assert [solved(theta) for theta in np.linspace(low, high, 5)] == [None] * 5
        return None
    points, slopes = curve.points, curve.slopes
    assert (np.diff(points) > 0).all()
    assert {curve.below, curve.above} <= {None, "infeasible", "unbounded"}
    is_convex = isinstance(item, lp.Variable) == problem.maximize
    assert (np.diff(slopes) * (1 if is_convex else -1) > 0).all()
    scale = 1e-7 * (1 + np.abs(curve.objectives).max())
    assert np.diff(curve.objectives) == pytest.approx(slopes * np.diff(points), abs=scale)
    tried = np.concatenate([points[1:-1], (points[1:] + points[:-1]) / 2])
    for theta in tried[:: 1 if most is None else len(tried) // most + 1]:
        assert curve(theta) == pytest.approx(solved(theta), abs=scale)
    for end, point, status in ((low, points[0], curve.below), (high, points[-1], curve.above)):
        assert (status is None) == (point == end)
        if status is None:
            assert curve(end) == pytest.approx(solved(end), abs=scale)
        else:
            assert solved(point + 1e-2 * (end - point)) is None
    return curve


def random_model(seed):
    """Small whole numbers make ties and degenerate vertices common."""
    rng, m = np.random.default_rng(seed), lp.Model()
    lower, upper = rng.choice([0, 0, -2, -np.inf], 7), rng.choice([1, 4, np.inf], 7)
    x = m.add_variables(7, lower=lower, upper=upper)
    A = rng.integers(-2, 4, (6, 7)) * (rng.random((6, 7)) < 0.7)
    b = A @ rng.integers(0, 2, 7)
    m.add_constraints(A[:3] @ x <= b[:3] + rng.integers(0, 3, 3))
    m.add_constraints(A[3:5] @ x >= b[3:5] - rng.integers(0, 3, 2))
    m.add_constraint(A[5] @ x == b[5])
    (m.maximize if seed % 2 else m.minimize)(rng.integers(-3, 4, 7) @ x + 5)
    return m


def test_random_curves_match_solving_again():
    curves = [
        assert_matches_solves(m, item, -12, 15)
        for m in map(random_model, range(25))
        for item in (*m.constraints[[0, 3, 5]], *m.variables[:2])
    ]
    found = [curve for curve in curves if curve is not None]
    assert sum(len(curve.points) > 3 for curve in found) > 30
    for side in ("below", "above"):
        assert {getattr(curve, side) for curve in found} == {None, "infeasible", "unbounded"}


def test_the_textbook_curves():
    m, x, rows = plan()
    before = str(m)
    curve = m.parametric(rows[2], -5, 40)
    assert curve.points.tolist() == [0, 12, 24, 40] and curve.below == "infeasible"
    assert curve.objectives == pytest.approx([0, 30, 42, 42])
    assert curve.slopes == pytest.approx([2.5, 1, 0]) and np.isnan(curve(-1))
    assert curve.value(x) == pytest.approx(np.array([[0, 0], [0, 6], [4, 6], [4, 6]]))
    assert "2 kinks. Below 0 the status is infeasible." in str(curve)
    copy, doors = pickle.loads(pickle.dumps((m.parametric(x["doors"], -1, 10), x["doors"])))
    assert copy.points == pytest.approx([-1, 0, 7.5, 10])
    assert copy.value(doors) == pytest.approx([0, 2, 4, 4])
    assert m.parametric(rows[2], 18, 18).objectives == pytest.approx([36])
    assert str(m) == before


@pytest.mark.parametrize("unit", [1e-7, 1e7])
def test_the_units_do_not_matter(unit):
    m, x, rows = plan()
    m.remove(rows[2])
    row = m.add_constraint(unit * (x @ [3, 2]) <= 1)
    assert m.parametric(row, 0, 40 * unit).points / unit == pytest.approx([0, 12, 24, 40])
    assert m.parametric(row, 0, 1e9 * unit).points / unit == pytest.approx([0, 12, 24, 1e9])


def test_it_plots_itself_and_names_stay_text():
    m = lp.Model()
    x = m.add_variable("<b>&\x00", 0, 1)
    for curve in (m.parametric(x, -1, 1), m.parametric(x, 2, 2)):
        picture = ElementTree.fromstring(curve._repr_svg_())
        assert len(picture.findall("{*}circle")) == len(curve.points)
        assert "<svg" in curve._repr_html_() and "<b>" not in curve._repr_html_()


def test_a_limit_ends_the_curve_early():
    m, _, rows = plan()
    curve = m.parametric(rows[2], 1, 40, iteration_limit=2)
    assert curve.above == "iteration_limit" and curve.points[-1] < 40


def test_refusals():
    m, x, rows = plan()
    with pytest.raises(TypeError, match="one constraint"):
        m.parametric(rows, 0, 1)
    with pytest.raises(lp.ModelError, match="low <= high"):
        m.parametric(rows[0], 1, 0)
    with pytest.raises(lp.ModelError, match="two sides"):
        m.parametric(m.add_constraint(x.sum().between(0, 99)), 0, 1)
    with pytest.raises(lp.NoSolutionError, match="infeasible"):
        m.parametric(rows[0], -2, -1)
    x.integer = True
    with pytest.raises(lp.ModelError, match="relax=True"):
        m.parametric(rows[2], 0, 40)
    assert m.parametric(rows[2], 0, 40, relax=True).points == pytest.approx([0, 12, 24, 40])


@pytest.mark.instances
@pytest.mark.parametrize("instance", [i for i in instances("netlib") if i.rows <= 150], ids=str)
def test_curves_on_netlib(instance):
    m = lp.read(instance.path)
    s = m.optimize()
    row = m.constraints[int(np.abs(s.row_duals).argmax())]
    column = m.variables[int(np.abs(s.x).argmax())]
    for item, now in ((row, row.rhs), (column, column.cost)):
        reach = 3 * (1 + abs(now))
        assert assert_matches_solves(m, item, now - reach, now + reach, most=5) is not None


def test_functions_used_convexly_have_curves():
    m = lp.Model()
    x = m.add_variable("x", 0, 90)
    fuel, miss = m.add_piecewise(x, [0, 50, 90], [0, 100, 500]), m.add_abs(x - 70)
    need = m.add_constraint(x >= 0)
    m.minimize(fuel + miss)
    curve = m.parametric(need, 0, 100)
    assert curve.points == pytest.approx([0, 50, 70, 90]) and curve.above == "infeasible"
    assert curve.objectives == pytest.approx([70, 120, 300, 520])
    curve = m.parametric(miss, 0, 20)
    assert curve.points == pytest.approx([0, 2, 10, 20])
    assert curve.value(miss) == pytest.approx([70, 20, 0, 0])
    with pytest.raises(lp.ModelError, match="need integer variables"):
        m.parametric(miss, -1, 20)
    assert m.lexicographic([miss, fuel]).objective == pytest.approx(300)
    assert m.lexicographic([-miss, -fuel]).value(x) == pytest.approx(0)
