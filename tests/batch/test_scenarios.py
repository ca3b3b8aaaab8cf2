from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import lpmodel as lp


def plan(integer=False):
    m = lp.Model()
    make = m.add_variables(["desk", "chair"], name="make", lower=0, integer=integer)
    hire = m.add_variable("hire", lower=0, upper=3)
    hours = m.add_constraint(3 * make["desk"] + 2 * make["chair"] - hire <= 12, name="hours")
    orders = m.add_constraints(make >= 1, name="orders")
    sets = m.add_constraint(make["chair"] - make["desk"] == 1, name="sets")
    band = m.add_constraint(make.sum().between(0, 50), name="band")
    m.maximize(9 * make["desk"] + 4 * make["chair"] - hire + 7)
    return SimpleNamespace(**locals())


@pytest.mark.parametrize("integer", [False, True])
def test_scenarios_match_editing_and_solving_again(integer):
    p = plan(integer)
    hours, gaps = [12, 1, 20, 30], [1, 1, 0, 2]
    caps, bands, wages = [3, 0, 1, None], [50, 50, 50, 7.5], [-1, -1, -9, -2]
    before = p.m.optimize().objective
    found = p.m.scenarios(
        rhs={p.hours: hours, "sets": gaps},
        upper={p.hire: caps, "band": bands},
        cost={"hire": wages},
    )
    assert p.m.optimize().objective == before
    assert list(found.status) == ["optimal", "infeasible", "optimal", "optimal"]
    assert np.isnan([found.objective[1], found.value(0 * p.hire + 1)[1]]).all()
    for k in (0, 2, 3):
        p.hours.rhs, p.sets.rhs, p.hire.upper, p.band.upper = hours[k], gaps[k], caps[k], bands[k]
        p.m.maximize(9 * p.make["desk"] + 4 * p.make["chair"] + wages[k] * p.hire + 7)
        alone = p.m.optimize()
        assert found.objective[k] == pytest.approx(alone.objective)
        for item in (p.make, 2 * p.hire + 1, p.hours):
            assert found.value(item)[k] == pytest.approx(alone.value(item))
        if not integer:
            assert found.dual(p.hours)[k] == pytest.approx(alone.dual(p.hours))
            assert found.reduced_cost(p.hire)[k] == pytest.approx(alone.reduced_cost(p.hire))


def test_an_integer_model_has_no_duals():
    p = plan(integer=True)
    with pytest.raises(lp.NoSolutionError):
        p.m.scenarios(rhs={p.hours: [12]}).dual(p.hours)


def test_tables_are_matched_by_name_and_by_key():
    p = plan()
    orders = pd.DataFrame({"chair": [3, 1], "desk": [1, 3]})
    found = p.m.scenarios(rhs={p.orders: orders}, upper=pd.DataFrame({"hire": [2, 3]}))
    assert list(found.status) == ["optimal", "infeasible"]
    assert found.value(p.hire)[0] == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (lambda p: {}, "nothing to vary"),
        (lambda p: {"rhs": [1, 2]}, "dict or a DataFrame"),
        (lambda p: {"rhs": {"nowhere": [1]}}, "nowhere"),
        (lambda p: {"rhs": {p.band: [1]}}, "'band' has no single right-hand side"),
        (lambda p: {"rhs": {p.hours: [1, np.nan]}}, "'hours' cannot be nan, as in scenario 1"),
        (lambda p: {"rhs": {p.hours: [1]}, "cost": {p.hire: [1, 2]}}, "1 scenarios, but .* has 2"),
        (lambda p: {"cost": {p.make: [1, 2]}}, r"shape \(scenarios, 2\)"),
        (lambda p: {"cost": {p.make: pd.DataFrame({"desk": [1], "sofa": [2]})}}, "chair|sofa"),
        (lambda p: {"cost": {plan().hire: [1]}}, "model"),
    ],
)
def test_bad_tables_are_named(arguments, message):
    p = plan()
    with pytest.raises(lp.ModelError, match=message):
        p.m.scenarios(**arguments(p))
