"""Lazy constraints and the next best solutions, as a user meets them."""

import itertools
import pickle
import threading
import time
from fractions import Fraction

import numpy as np
import pytest

import lpmodel as lp
from benchmarks.logical import job_shop, tour_model


def knapsack(seed=0, size=10, **kind):
    rng = np.random.default_rng(seed)
    weight, value = rng.integers(5, 40, (4, size)), rng.integers(5, 40, size)
    m = lp.Model()
    x = m.add_variables(size, name="x", **(kind or {"binary": True}))
    m.maximize(value @ x + 3)
    return m, x, weight, weight.sum(axis=1) // 2, value


def all_objectives(weight, room, value):
    points = np.array(list(itertools.product([0, 1], repeat=len(value))))
    return np.sort(points[np.all(points @ weight.T <= room, axis=1)] @ value + 3)[::-1]


SPELLINGS = {
    "array": lambda rows, broken: rows[broken],
    "list": lambda rows, broken: list(rows[broken]),
    "one": lambda rows, broken: rows[broken.argmax()] if broken.any() else None,
    "generator": lambda rows, broken: (row for row in rows[broken]),
    "nested": lambda rows, broken: {"a": [rows[:2], None], "b": (rows[2], [rows[3]])},
}


@pytest.mark.parametrize("relax", [False, True])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_the_optimum_is_that_with_all_rows_written_out(spelling, relax):
    m, x, weight, room, value = knapsack()
    unused = m.add_variable()
    m.remove(unused)

    def rows(point):
        assert point.objective == pytest.approx(value @ point.x + 3)
        thirds = Fraction(1, 3) * (weight @ x + 1) + x[0] * Fraction(1, 7) - x[0] / 7
        return SPELLINGS[spelling](thirds <= (room + 1) / 3, weight @ point.value(x) > room + 1e-6)

    s = m.optimize(lazy=rows, relax=relax)
    assert len(m.constraints) == 0
    m.add_constraints(weight @ x <= room)
    assert s.objective == pytest.approx(m.optimize(relax=relax).objective)


@pytest.mark.parametrize("workers", [1, 3])
def test_tours_agree_with_enumeration(workers):
    m, no_subtours = tour_model(8, 1, is_directed=False)
    places = np.random.default_rng(1).random((8, 2))
    orders = [(0, *rest, 0) for rest in itertools.permutations(range(1, 8)) if rest[0] < rest[-1]]
    lengths = np.sort(np.linalg.norm(np.diff(places[orders], axis=1), axis=2).sum(axis=1))
    s = m.optimize(lazy=no_subtours, workers=workers)
    found = [s, *s.alternatives(limit=20, workers=workers)]
    assert [each.objective for each in found] == pytest.approx(lengths[:21])


def test_workers_share_rows_and_call_one_at_a_time():
    m, x, weight, room, _ = knapsack(size=24)
    turn, seen = threading.Lock(), []

    def first_broken(point):
        assert turn.acquire(blocking=False)
        time.sleep(0.001)
        turn.release()
        seen.append(point.x.tobytes())
        chosen = point.value(x) == 1
        is_broken = np.any(weight[1:] @ chosen > room[1:])
        return x[chosen].sum() <= chosen.sum() - 1 if is_broken else None

    m.add_constraints(weight[:3] @ x <= room[:3])
    s = m.optimize(lazy=first_broken, workers=4)
    assert len(set(seen)) == len(seen) > 5
    m.add_constraint(weight[3] @ x <= room[3])
    assert s.objective == m.optimize().objective


@pytest.mark.parametrize("options", [{}, {"workers": 3}, {"relax": True}], ids=str)
@pytest.mark.parametrize("error", [ZeroDivisionError, RuntimeError, StopIteration])
@pytest.mark.parametrize("failing_call", [1, 2, 6])
def test_an_exception_reaches_the_caller_and_leaves_the_model_usable(failing_call, error, options):
    m, x, weight, room, _ = knapsack(size=20)
    m.add_constraints(weight @ x <= room)
    expected, threads, calls = m.optimize(**options).objective, threading.active_count(), []

    def failing(point):
        calls.append(point)
        if len(calls) == failing_call:
            raise error("mine")
        if "relax" in options:
            return m.objective <= point.objective - 0.5
        return (1 - 2 * point.x) @ x >= 1 - point.x.sum()  # Only this point is refused.

    with pytest.raises(error, match="mine"):
        m.optimize(lazy=failing, **options)
    assert (len(calls), threading.active_count()) == (failing_call, threads)
    assert m.optimize(**options).objective == pytest.approx(expected)
    m.add_constraint(x.sum() <= 0)
    assert m.optimize(**options).objective == 3


@pytest.mark.parametrize("relax", [False, True])
def test_limits_end_a_function_that_refuses_for_ever(relax):
    m = lp.Model()
    x, y = m.add_variable(lower=0, upper=1e6), m.add_variable(binary=True)
    m.maximize(x + y)
    s = m.optimize(lazy=lambda point: x <= point.value(x) - 0.01, time_limit=0.1, relax=relax)
    assert s.status == "time_limit"
    with pytest.raises(lp.NoSolutionError):
        s.value(x)

    def interrupted(point):
        raise KeyboardInterrupt

    assert m.optimize(lazy=interrupted, relax=relax).status == "interrupted"


@pytest.mark.parametrize("relax", [False, True])
def test_a_constraint_that_cannot_hold_makes_the_model_infeasible(relax):
    m, x, *_ = knapsack()
    for never in (lp.sum([]) >= 1, x[0] - x[0] <= -1, x[0] >= 1e30, x.sum().between(3, 2)):
        assert m.optimize(lazy=lambda _, never=never: never, relax=relax).status == "infeasible"


@pytest.mark.parametrize("workers", [1, 2])
def test_lazy_rows_reach_columns_that_presolve_substituted(workers):
    m, x, weight, room, _ = knapsack(size=16)
    twice, rest = m.add_variables(16), m.add_variables(16, integer=True)
    m.add_constraints([twice == 2 * x + 1, rest == 5 - twice])
    s = m.optimize(lazy=lambda _: weight @ (twice - rest + 3) <= 4 * room, workers=workers)
    m.add_constraints(weight @ x <= room)
    assert s.objective == m.optimize().objective


def test_a_start_passes_the_function_too():
    m, x, weight, room, value = knapsack()
    with pytest.warns(UserWarning, match="start is ignored"):
        s = m.optimize(lazy=lambda point: weight @ x <= room, start={x: 1})
    assert s.objective == all_objectives(weight, room, value)[0]


def test_an_lp_keeps_its_duals_but_has_no_basis():
    m = lp.Model()
    x, y = m.add_variable("x"), m.add_variable("y")
    row = m.add_constraint(x + y <= 4)
    m.maximize(3 * x + 2 * y)
    s = m.optimize(lazy=lambda point: x <= 1)
    assert (s.objective, s.dual(row), s.basis) == (9, 2, None)
    assert "x" in str(s.report())
    for copy in (s, pickle.loads(pickle.dumps(s))):
        for ask in (copy.exact, copy.alternatives, lambda copy=copy: copy.cost_range("x")):
            with pytest.raises(lp.NoSolutionError, match="lazy"):
                ask()
    assert m.optimize(lazy=lambda point: y <= 1).status == "unbounded"
    refuted = m.optimize(lazy=lambda point: x + y >= 5)
    assert (refuted.status, refuted.farkas) == ("infeasible", None)


def test_a_function_stays_exact_under_lazy_constraints():
    m = lp.Model()
    x = m.add_variable(lower=-3, upper=5)
    size = m.add_abs(x)
    m.minimize(size + 0.1 * x)
    s = m.optimize(lazy=lambda point: size >= 2)
    assert s.value([x, size]) == pytest.approx([-2, 2])


def test_mistakes_are_named():
    m, x, *_ = knapsack()
    foreign = lp.Model("other").add_variable("z")
    for returned, error, words in [
        (True, TypeError, "must return the constraints"),
        ([x[0]], TypeError, "must return the constraints"),
        ("x <= 1", TypeError, "must return the constraints"),
        (foreign <= 1, lp.ModelError, "other"),
        (np.inf * x[1] <= 1, lp.ModelError, r"x\[1\] in a lazy constraint is inf"),
    ]:
        with pytest.raises(error, match=words):
            m.optimize(lazy=lambda point, returned=returned: returned)
    with pytest.raises(lp.ModelError, match="must be a function"):
        m.optimize(lazy=[x[0] <= 1])
    for edit in (lambda _: m.add_constraint(x[0] <= 0), lambda _: map(m.remove, x)):
        with pytest.raises(lp.ModelError, match="must return its constraints"):
            m.optimize(lazy=edit)
    assert (len(m.constraints), len(m.variables)) == (0, 10)


@pytest.mark.parametrize("seed", range(4))
def test_the_next_best_match_enumeration(seed):
    m, x, weight, room, value = knapsack(seed)
    m.add_constraints(weight @ x <= room)
    s, expected = m.optimize(), all_objectives(weight, room, value)
    others = s.alternatives(limit=25)
    assert [other.objective for other in others] == list(expected[1:26])
    assert len({each.x.tobytes() for each in [s, *others]}) == 26
    assert {(other.status, other.bound) for other in others} == {("optimal", s.bound)}
    near = s.alternatives(limit=2000, gap=0.1)
    assert [other.objective for other in near] == list(expected[expected >= 0.9 * expected[0]][1:])
    assert len(s.alternatives(gap=0)) == np.sum(expected == expected[0]) - 1


def test_the_next_best_of_integers_without_bounds_and_of_special_constraints():
    m = lp.Model()
    n, x = m.add_variable(integer=True), m.add_variable(lower=2, upper=5, semicontinuous=True)
    m.minimize(m.add_abs(n - 0.3) + m.add_abs(x - 1.5))
    others = m.optimize().alternatives(limit=4)
    assert [other.value(n) for other in others] == [1, -1, 2, -2]
    assert [other.objective for other in others] == pytest.approx([1.2, 1.8, 2.2, 2.8])


def test_alternatives_say_what_they_cannot_do():
    m, x, weight, room, _ = knapsack()
    s = m.optimize(lazy=lambda point: weight @ x <= room)
    assert s.alternatives(limit=0) == []
    for wrong in ({"limit": -1}, {"gap": -0.1}, {"gap": "wide"}, {"mip_gap": 0.1}):
        with pytest.raises(lp.ModelError, match=next(iter(wrong))):
            s.alternatives(**wrong)
    with pytest.raises(lp.NoSolutionError, match="lazy"):
        pickle.loads(pickle.dumps(s)).alternatives()
    with pytest.raises(lp.NoSolutionError, match="infeasible"):
        m.optimize(lazy=lambda point: x.sum() >= 11).alternatives()


def test_a_job_shop_has_one_optimum_however_it_is_written():
    forms = ("big M", "indicators", "no bounds")
    objectives = [job_shop(5, 4, 0, form).optimize().objective for form in forms]
    assert objectives == pytest.approx([objectives[0]] * 3)
