"""Other natural ways to write what the manual shows."""

import numpy as np
import pandas as pd
import pytest
import sympy

import lpmodel as lp


@pytest.fixture
def plan():
    m = lp.Model()
    ship = m.add_variables(["lyon", "nice"], ["paris", "rome"], name="ship", lower=0)
    m.add_constraints(ship.sum(axis=1) <= {"lyon": 3, "nice": 4}, name="supply")
    m.maximize((np.array([[2, 1], [1, 5]]) * ship).sum())
    return m, ship


def test_sum_takes_an_axis_or_a_single_term(plan):
    m, ship = plan
    s, x = m.optimize(), ship["lyon", "paris"]
    assert s.value(lp.sum(ship, axis=1)).tolist() == [3, 4]
    assert s.value(lp.sum([[x, 1], [x, 2]], axis=0)).tolist() == [6, 3]
    assert lp.sum(x).terms == {x: 1}
    with pytest.raises(TypeError, match="one iterable"):
        lp.sum(x, x)


def test_add_constraints_takes_what_a_vector_product_gives(plan):
    m, ship = plan
    row = m.add_constraints(np.ones(2) @ ship["nice"] <= 1, name="port")
    assert m.optimize().dual(row) == pytest.approx(5)


def test_in_finds_variables_and_constraints(plan):
    m, ship = plan
    x, row = ship["lyon", "rome"], m.constraint("supply[lyon]")
    assert x in ship and x in m.variables and x not in ship["nice"]
    assert row in m.constraints and row not in ship
    assert lp.Model().add_variable() not in ship
    m.remove(x)
    assert x not in m.variables
    with pytest.raises(TypeError, match="axes"):
        "lyon" in ship  # noqa: B015


def test_the_name_of_an_array_stands_for_it(plan):
    m, _ = plan
    s = m.optimize()
    assert s.value("ship").tolist() == [[3, 0], [0, 4]]
    assert s.dual("supply") == pytest.approx([2, 5])
    table = pd.DataFrame({"nice": [1, 0], "lyon": [0, 1]})
    assert m.scenarios(rhs={"supply": table}).objective == pytest.approx([5, 2])
    assert m.scenarios(upper={"supply": table}).objective == pytest.approx([5, 2])
    m.constraint("supply").rhs = -1
    assert m.least_violation({"supply": {"nice": 10, "lyon": 1}}).total == pytest.approx(11)
    m.add_variables(2, name="late")
    with pytest.raises(lp.NoSolutionError, match="after this solve"):
        s.value("late")


def test_a_solution_reads_sympy_expressions():
    a, b = sympy.symbols("a b")
    s = lp.from_sympy(a + b, [a >= 1, b >= 2]).optimize()
    assert (s.value(a), s.value(a / 2 + b)) == pytest.approx((1, 2.5))


def test_variables_align_as_text_but_have_no_digits(plan):
    x = plan[0].add_variable("x")
    assert f"{x:>3}|{x + 1:<6}|" == "  x|x + 1 |"
    with pytest.raises(TypeError, match=r"s\.value"):
        f"{x:.2f}"


def test_steps_take_the_options_that_say_what_they_do(plan):
    m, _ = plan
    assert m.steps(engine="tableau", method="primal", presolve=False)[-1].objective == 26
    with pytest.raises(lp.ModelError, match="always use method='primal'"):
        m.steps(method="dual")


def test_habits_from_other_libraries_get_advice(plan):
    m, ship = plan
    x, y = ship["lyon"]
    with pytest.raises(TypeError, match="add_constraint"):
        m += x <= 1
    with pytest.raises(TypeError, match="ExpressionArray"):
        m.add_constraints(np.eye(2) @ [x, y] <= 1)
    with pytest.raises(lp.ModelError, match=r"mean 'ship\[lyon,rome\]'"):
        m.variable("ship[lyon, rome]")


@pytest.mark.parametrize("shape", [(3,), (3, 3), (2, 3, 3)])
def test_a_stack_of_matrices_multiplies_as_in_numpy(shape):
    rng, m = np.random.default_rng(0), lp.Model()
    point, stack = rng.random(shape), rng.random((2, 3, 3))
    x = m.add_variables(*shape, lower=point, upper=point)
    s = m.optimize()
    assert s.value(stack @ x) == pytest.approx(stack @ point)
    assert s.value(x @ stack) == pytest.approx(point @ stack)
    with pytest.raises(lp.ModelError, match="shapes"):
        stack[:, :, :1] @ x


def test_the_values_of_a_dict_are_data():
    limits = {"a": 1, "b": 2}
    assert lp.Model().add_variables(2, upper=limits.values()).upper.tolist() == [1, 2]


def test_an_array_past_the_range_of_indices_is_refused_at_once():
    with pytest.raises(lp.ModelError, match="fewer than"):
        lp.Model().add_variables(10**8, 10**8)
