"""A neighbour is offered only when it is near, and an option set on a model is not ignored."""

import warnings

import pytest

import lpmodel as lp


@pytest.mark.parametrize(
    ("given", "ours"),
    [
        *[(name, "time_limit") for name in ("TimeLimit", "timeLimit", "tmlim", "time_limt")],
        *[(name, "mip_gap") for name in ("MIPGap", "gapRel", "mip_rel_gap", "mipgpa")],
        *[(name, "verbose") for name in ("msg", "OutputFlag", "disp", "verbos")],
        ("maxiter", "iteration_limit"),
        ("Threads", "threads"),
        ("gapAbs", "mip_absolute_gap"),
        ("feasibility", "feasibility_tolerance"),
    ],
)
def test_our_name_is_offered(m, given, ours):
    with pytest.raises(lp.ModelError, match=f"Did you mean '{ours}'"):
        m.optimize(**{given: 1})


@pytest.mark.parametrize("given", ["solver", "log_file", "memory_limit", "integer_tolerance", "x"])
def test_options_are_listed_if_none_is_near(m, given):
    with pytest.raises(lp.ModelError, match=rf"^Unknown option '{given}'\. The options are .*cuts"):
        m.optimize(**{given: 1})


def test_nothing_far_is_offered_anywhere(m, x, tmp_path):
    m.add_variable("shipment")
    m.minimize(x)
    for mistake in (
        lambda: m.optimize(engine="gurobi"),
        lambda: m.steps(solver=1),
        lambda: m.optimize(relax=True).exact(solver=1),
        lambda: m.write(tmp_path / "m.lp", names=1),
        lambda: m.write(tmp_path / "m", format="json"),
        lambda: m.variable("equipment"),
        lambda: lp.linprog([1], method="barrier"),
        lambda: lp.generate.dense_family("knapsack"),
    ):
        with pytest.raises(lp.ModelError, match=r"Unknown|no variable") as caught:
            mistake()
        assert "Did you mean" not in str(caught.value)


def test_two_models_of_one_name_are_told_apart():
    with pytest.raises(lp.ModelError, match="two different models are both named 'model'"):
        lp.Model().add_variable("x") + lp.Model().add_variable("y")


@pytest.mark.parametrize(
    ("name", "option"),
    [("time_limit", "time_limit"), ("MIPGap", "mip_gap"), ("verbose", "verbose")],
)
def test_option_set_on_a_model_warns(m, name, option):
    with pytest.warns(UserWarning, match=rf"optimize\({option}=") as caught:
        setattr(m, name, 10)
    assert caught[0].filename == __file__
    assert getattr(m, name) == 10


def test_other_attributes_are_free(m):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        m.customers = m.Workers = m._time_limit = 3
    assert m.customers == 3
