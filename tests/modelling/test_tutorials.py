"""The models of JuMP's linear tutorials, on our own data, written as a user would write them."""

import itertools
from dataclasses import dataclass
from enum import Enum

import numpy as np
import pandas as pd
import pytest

import lpmodel as lp
from benchmarks.highs import solve_with_highs


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def solved(m):
    s = m.optimize(mip_gap=0)
    assert s.objective == pytest.approx(solve_with_highs(m.compile(), mip_rel_gap=0)[1])
    return s


def test_diet(m):
    foods = pd.DataFrame(
        {"cost": [2.5, 0.9, 1.6], "energy": [410, 100, 330], "fat": [26, 2, 10]},
        index=["burger", "milk", "ice cream"],
    )
    limits = pd.DataFrame({"min": [0, 1800], "max": [50, None]}, index=["fat", "energy"])
    x = m.add_variables(foods.index, name="x", lower=0)
    foods["x"] = dict(x.items())
    m.minimize(x @ foods.cost)
    intake = x @ foods[limits.index]
    m.add_constraints(intake.between(limits["min"], limits["max"].fillna(np.inf)), name="need")
    s = solved(m)
    eaten = s.value(x, as_pandas=True)
    assert eaten @ foods.energy == pytest.approx(1800) and eaten @ foods.fat == pytest.approx(50)
    assert s.value((foods.cost * foods.x).sum()) == pytest.approx(s.objective)
    assert s.value(foods.x) == pytest.approx(eaten.to_numpy())
    dairy = m.add_constraint(x[foods.index.str.contains("milk|cream")].sum() <= 2, name="dairy")
    assert dairy in m.conflict().constraints


def test_cannery_and_transport_with_missing_routes(m):
    plants = {"north": {"capacity": 350}, "south": {"capacity": 600}}
    demand = {"a": 300, "b": 300, "c": 275}
    cost = pd.DataFrame({"a": [2.5, 2.6], "b": [1.7, None], "c": [1.8, 1.4]}, index=list(plants))
    x = m.add_variables(plants, demand, name="x", lower=0)
    x[cost.isna()].fix(0)
    m.add_constraints(x[p, :].sum() <= plants[p]["capacity"] for p in plants)
    m.add_constraints(x.sum(axis=0) >= demand)
    m.minimize((cost.fillna(0) * x).sum())
    assert solved(m).objective == pytest.approx(510 + 125 + 650 + 385)


def test_factory_schedule_from_a_long_table(m):
    table = pd.DataFrame(
        [
            (f, t, 20, 60 * (t != 2 or f == "A"), c, 50)
            for f, c in (("A", 10), ("B", 6))
            for t in (1, 2, 3)
        ],
        columns=["factory", "month", "least", "most", "unit_cost", "fixed_cost"],
    ).set_index(["factory", "month"])
    demand = pd.Series({1: 70, 2: 70, 3: 10})
    on = m.add_variables(table.index, name="on", binary=True)
    make = m.add_variables(table.index, name="make", lower=0)
    unmet = m.add_variables(demand.index, name="unmet", lower=0)
    m.add_constraints(make <= table.most * on)
    m.add_constraints(make >= table.least * on)
    m.add_constraints(make.sum(axis="factory") + unmet == demand)
    m.minimize((table.fixed_cost * on + table.unit_cost * make).sum() + 100 * unmet.sum())
    s = solved(m)
    assert s.value(unmet).tolist() == [0, 10, 10]
    assert s.value(make, as_pandas=True).unstack("factory").loc[1].tolist() == [20, 50]


def test_multi_commodity_flow(m):
    routes = pd.DataFrame(
        [
            (o, d, p, 1 + len(o + d + p) % 4)
            for o in ("x", "yy")
            for d in ("u", "vvv")
            for p in ("milk", "fruit")
        ],
        columns=["origin", "destination", "product", "cost"],
    )[:-1]
    supply = pd.Series(
        8, pd.MultiIndex.from_product([["x", "yy"], ["milk", "fruit"]], names=["origin", "product"])
    )
    routes["flow"] = list(m.add_variables(len(routes), name="flow", lower=0))
    for (origin, product), group in routes.groupby(["origin", "product"]):
        m.add_constraint(group.flow.sum() <= supply[origin, product])
    m.add_constraints(routes.groupby(["destination", "product"]).flow.sum().map(lambda e: e == 5))
    m.add_constraints(lp.ExpressionArray(routes.groupby(["origin", "destination"]).flow.sum()) <= 9)
    m.minimize(routes.cost @ routes.flow)
    by_rows = solved(m).objective

    m, cost = lp.Model(), routes.set_index(["origin", "destination", "product"]).cost
    flow = m.add_variables(cost.index, name="flow", lower=0)
    m.add_constraints(flow.sum(axis="destination") <= supply)
    m.add_constraints(flow.sum(axis="origin") == 5)
    m.add_constraints(flow.sum(axis="product") <= 9)
    m.minimize(flow @ cost)
    assert solved(m).objective == pytest.approx(by_rows)


def test_network_flows(m):
    G = np.array([[0, 9, 3, 0], [0, 0, 0, 1], [0, 2, 0, 8], [0, 0, 0, 0]])
    x = m.add_variables(*G.shape, name="x", binary=True)
    m.add_constraints(x[G == 0] == 0)
    m.add_constraints(x.sum(axis=1) - x.sum(axis=0) == [1, 0, 0, -1])
    m.minimize((G * x).sum())
    assert solved(m).objective == 6

    m = lp.Model()
    f = m.add_variables(4, 4, lower=0, upper=G)
    m.add_constraints((f.sum(axis=1) == f.sum(axis=0))[1:-1])
    m.maximize(f[0].sum())
    assert solved(m).objective == 4


def test_finance(m):
    months, need = range(1, 7), np.array([150, 100, -200, 200, -50, -300])
    credit = m.add_variables(months, name="credit", lower=0, upper=100)
    paper = m.add_variables(months, name="paper", lower=0)
    cash = m.add_variables(months, name="cash", lower=0)
    credit[6].fix(0)
    paper[[4, 5, 6]].fix(0)
    repaid = 1.01 * credit.shift(1) + 1.02 * paper.shift(3)
    m.add_constraints(credit + paper - repaid + 1.003 * cash.shift(1) - cash == need)
    m.maximize(cash[6])
    assert solved(m).objective == pytest.approx(92.4969, abs=1e-3)


def test_geographic_clustering(m, rng):
    n, k = 7, 2
    places, people = rng.random((n, 2)), rng.integers(1, 9, n)
    distance = np.linalg.norm(places[:, None] - places, axis=2)
    x, together = m.add_variables(n, k, binary=True), m.add_variables(n, n, binary=True)
    m.add_constraints(x.sum(axis=1) == 1)
    x[0, 0].fix(1)
    m.add_constraints((people @ x - people.sum() / k).between(-3, 3))
    m.add_constraints(together[:, :, None] >= x[:, None] + x - 1)
    m.minimize(np.tril(distance * together).sum())
    group = solved(m).value(x).argmax(axis=1)
    assert np.tril(distance * (group[:, None] == group)).sum() == pytest.approx(
        m.optimize().objective
    )


def test_queens(m):
    n = 6
    x = m.add_variables(n, n, binary=True)
    m.add_constraints([x.sum(axis=0) == 1, x.sum(axis=1) == 1])
    for board in (x, np.fliplr(x)):
        m.add_constraints(np.diag(board, k).sum() <= 1 for k in range(1 - n, n))
    rows, columns = np.nonzero(solved(m).value(x))
    assert len(set(rows + columns)) == len(set(rows - columns)) == n


def test_sports_scheduling(m):
    teams, weeks = list("ABCD"), range(6)
    x = m.add_variables(teams, teams, weeks, name="x", binary=True)
    m.add_constraints(x[t, t] == 0 for t in teams)
    m.add_constraints(x.sum(axis=0) + x.sum(axis=1) == 1)
    m.add_constraints({(h, a): x[h, a].sum() == 1 for h, a in itertools.permutations(teams, 2)})
    meet = x + x.transpose(1, 0, 2)
    m.add_constraints(meet + meet.shift(1, axis=2) <= 1)
    at_home = x.sum(axis=1)
    breaks = m.add_variables(teams, weeks, name="breaks", lower=0)
    m.add_constraints(breaks >= at_home + at_home.shift(1, axis=1) - 1)
    m.minimize(breaks.sum())
    assert solved(m).value(x).sum() == 12


def test_typed_indices(m):
    Shift = Enum("Shift", "EARLY LATE")

    @dataclass(frozen=True)
    class Worker:
        name: str
        wage: float

    workers = [Worker("Ann", 3), Worker("Bo", 2)]
    works = m.add_variables(workers, Shift, name="works", binary=True)
    m.add_constraints(works.sum(axis=0) == 1)
    m.add_constraints(works.sum(axis=1) <= 1)
    m.minimize(sum(w.wage * works[w, Shift.LATE] for w in workers))
    assert solved(m).value(works[workers[1], Shift.LATE]) == 1


def test_epsilon_constraints_give_the_front_of_a_knapsack(m, rng):
    weight, profit, wish = rng.integers(1, 20, (3, 8))
    wish = wish + 20 - profit
    x = m.add_variables(8, binary=True)
    m.add_constraint(weight @ x <= 35)
    wished, front = m.add_constraint(wish @ x >= 0), []
    while (s := m.lexicographic([-profit @ x, -wish @ x])).status == "optimal":
        front.append((s.value(profit @ x), s.value(wish @ x)))
        wished.rhs = front[-1][1] + 1
    picks = np.array(list(itertools.product((0, 1), repeat=8)))
    pairs = {(p @ profit, p @ wish) for p in picks if p @ weight <= 35}
    best = {a for a in pairs if not any(b != a and min(np.subtract(b, a)) >= 0 for b in pairs)}
    assert set(front) == best and len(best) > 1


def test_duals_of_an_integer_model_and_the_basis(m):
    g = m.add_variables(2, name="g", lower=0)
    on = m.add_variables(2, name="on", binary=True)
    m.add_constraints(g.between(0, 1000))
    m.add_constraints([g <= 1000 * on, g >= [0, 300] * on])
    demand = m.add_constraint(g.sum() == 1500)
    m.minimize([50, 100] @ g + [1000, 0] @ on)
    on.fix(solved(m).value(on))
    s = m.optimize(relax=True)
    assert s.dual(demand) == 100
    assert s.basis.columns[g[1].index] == lp.BasisStatus.BASIC
    assert pd.DataFrame(s.report().variables).set_index("name").status["g[1]"] == "basic"
    on.unfix()
    assert on.lower.tolist() == [0, 0]


def test_quadratic_terms_are_refused(m, x, y, v):
    for term in (lambda: x * y, lambda: x**2, lambda: v @ v, lambda: v * v.shift(1), lambda: v**2):
        with pytest.raises(TypeError, match="linear"):
            term()


def test_tips_and_tricks(m):
    """Absolute values, a disjunction, a semi-continuous variable and a set, against a grid."""
    x = m.add_variable("x", lower=3, upper=6, semicontinuous=True, integer=True)
    y = m.add_variables(3, name="y", lower=-2, upper=2, integer=True)
    is_low = m.add_variable("is_low", binary=True)
    m.add_indicator(is_low, x + y.sum() <= 1)
    m.add_indicator(is_low, x + y.sum() >= 7, active=False)
    m.add_sos(y, kind=1)
    m.maximize(m.add_max([y[0], y[1] - x]) + m.add_abs(y - 1).sum() - m.add_abs(x - 4))
    values = [
        max(y[0], y[1] - x) + np.abs(np.subtract(y, 1)).sum() - abs(x - 4)
        for x in (0, 3, 4, 5, 6)
        for y in itertools.product(range(-2, 3), repeat=3)
        if np.count_nonzero(y) <= 1 and not 1 < x + sum(y) < 7
    ]
    assert m.optimize().objective == pytest.approx(max(values))


@pytest.mark.filterwarnings("error")  # Each optimum must be taken as the start of the next solve.
def test_approximating_a_function(m):
    knots = np.linspace(0, 2 * np.pi, 9)
    x, share = m.add_variable("x"), m.add_variables(len(knots), lower=0)
    m.add_constraints([share.sum() == 1, x == knots @ share])
    m.add_sos(share, kind=2)
    by_hand, built_in = np.sin(knots) @ share, m.add_piecewise(x, knots, np.sin(knots))
    for at in (0.3, 2.0, 5.0):
        x.fix(at)
        s = m.lexicographic([by_hand, -built_in])
        assert s.value([by_hand, built_in]) == pytest.approx(np.interp(at, knots, np.sin(knots)))


def test_multiple_solutions(m):
    digit = m.add_variables(3, name="digit", lower=1, upper=4, integer=True)
    m.add_constraint(digit[0] + digit[1] == digit[2])
    s = m.optimize()
    found = {tuple(each.value(digit)) for each in [s, *s.alternatives(limit=20)]}
    assert found == {(a, b, a + b) for a in range(1, 4) for b in range(1, 5 - a)}


def test_lazy_constraints_also_bind_objectives_in_turn(m):
    x, y = m.add_variables(2, lower=0, upper=2.5, integer=True)

    def corners(point):
        return [y - x <= 0] if point.value(y - x) > 0.5 else [y + x <= 3]

    m.maximize(y)
    assert m.optimize(lazy=corners).objective == 1
    assert m.lexicographic([-y, -x], lazy=corners).value([x, y]).tolist() == [2, 1]
    with pytest.raises(lp.ModelError, match="lazy"):
        m.parametric(y, 0, 1, relax=True, lazy=corners)
