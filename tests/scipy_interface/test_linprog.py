import inspect
import pickle
from itertools import product

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse

import lpmodel as lp

inf = np.inf
pytestmark = pytest.mark.filterwarnings("ignore:`method=:DeprecationWarning")
PLAN = {"c": [-3, -5], "A_ub": [[1, 0], [0, 2], [3, 2]], "b_ub": [4, 12, 18]}
PARTS = ("lower", "upper", "eqlin", "ineqlin")


def random_arguments(seed):
    """Real-valued data, so that the optimum and its duals are unique."""
    rng = np.random.default_rng(seed)
    n, inequalities, equations = rng.integers(3, 7), rng.integers(0, 5), rng.integers(0, 3)
    pairs = [(0, None), (None, None), (-2, 3), (None, 4), (0.5, 0.5), (-1, 1)]
    arguments = {"c": rng.normal(size=n), "bounds": [pairs[k] for k in rng.integers(0, 6, n)]}
    for kind, rows in (("ub", inequalities), ("eq", equations)):
        if rows:
            A = rng.normal(size=(rows, n))
            arguments[f"A_{kind}"] = scipy.sparse.csr_array(A) if rng.random() < 0.3 else A
            arguments[f"b_{kind}"] = 2 * rng.normal(size=rows)
    return arguments


def assert_same(found, expected, duals=True):
    assert set(found) >= set(expected)
    assert (found.status, found.success) == (expected.status, expected.success)
    assert expected.message.startswith(found.message) or "Model error" in expected.message
    pairs = [(found[name], expected[name]) for name in ("x", "fun", "slack", "con")]
    fields = ("residual", "marginals") if duals else ("residual",)
    pairs += [(found[part][name], expected[part][name]) for part in PARTS for name in fields]
    for ours, theirs in pairs:
        assert np.shape(ours) == np.shape(theirs)
        assert ours is None if theirs is None else ours == pytest.approx(theirs, abs=1e-6)


def test_the_signature_is_scipys():
    def defaults(function):
        return [(name, p.default) for name, p in inspect.signature(function).parameters.items()]

    assert defaults(lp.linprog) == defaults(scipy.optimize.linprog)


def test_every_field_matches_scipy():
    statuses = set()
    for arguments in map(random_arguments, range(120)):
        expected = scipy.optimize.linprog(**arguments, options={"presolve": False})
        assert_same(lp.linprog(**arguments), expected)
        statuses.add(expected.status)
    assert statuses == {0, 2, 3}


@pytest.mark.parametrize(
    "arguments",
    [
        {"c": 2},
        {"c": [[1], [2]], "A_ub": [[-1, -1]], "b_ub": -1},
        {**PLAN, "b_ub": [[4], [12], [18]]},
        {**PLAN, "b_ub": [4, 1e30, 18]},
        {**PLAN, "A_eq": np.empty((0, 2)), "b_eq": []},
        *({**PLAN, "bounds": b} for b in (None, [], [[]], [(0, 3)], [[0], [3]], (None, 1), (3, 1))),
        *({**PLAN, "bounds": b} for b in ((inf, None), (None, -inf), [(np.nan, 1), (0, np.nan)])),
        {**PLAN, "bounds": np.array([[0, 1], [2, 5]])},
        {**PLAN, "integrality": [0, 0]},
        {**PLAN, "options": {"maxiter": 0, "presolve": False}},
    ],
)
def test_the_shapes_that_scipy_accepts(arguments):
    assert_same(lp.linprog(**arguments), scipy.optimize.linprog(**arguments))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"c": []}, "c is empty"),
        ({"c": None}, "not None"),
        ({"c": [1, None]}, r"c\[1\] is NaN"),
        ({"c": [[1, 2], [3, 4]]}, "one dimension"),
        ({"c": ["a", "b"]}, "text"),
        ({"A_ub": [[1, 2, 3]]}, "A_ub has shape"),
        ({"A_ub": [1, 2]}, "two dimensions"),
        ({"A_ub": [[1, 2], [3]]}, "rectangular"),
        ({"A_ub": None}, "rows in A_ub is 0"),
        ({"b_ub": None}, "without b_ub"),
        ({"b_ub": [1, 2, inf]}, r"b_ub\[2\] is inf"),
        ({"A_eq": [[1, np.nan]], "b_eq": 1}, r"A_eq\[0, 1\] is NaN"),
        ({"bounds": [(0, 1)] * 3}, r"shape \(3, 2\)"),
        ({"bounds": [(0, 1), (2,)]}, "a pair"),
        ({"method": "hihgs"}, "Did you mean 'highs'"),
        ({"x0": [1, 2, 3], "method": "revised simplex"}, "x0 has length 3"),
        ({"integrality": [1, 1, 1]}, "integrality has length 3"),
    ],
)
def test_bad_input_raises_what_scipy_raises(change, words):
    with pytest.raises((TypeError, ValueError)) as theirs:
        scipy.optimize.linprog(**PLAN | change)
    with pytest.raises(theirs.type, match=words) as ours:
        lp.linprog(**PLAN | change)
    assert isinstance(ours.value, lp.ModelError)


@pytest.mark.filterwarnings("error")
def test_scipys_methods_and_options_are_understood(capsys):
    options = {
        "maxiter": 100,
        "time_limit": None,
        "presolve": 0,
        "bland": True,
        "primal_feasibility_tolerance": 1e-14,
        "simplex_dual_edge_weight_strategy": "steepest",
        "mip_rel_gap": 0,
        "engine": "sparse",
    }
    for method in ("highs", "HiGHS-ds", "highs-ipm", "dual"):
        assert lp.linprog(**PLAN, method=method, options=options).fun == pytest.approx(-36)
    for method in ("simplex", "revised simplex", "interior-point"):
        with pytest.warns(DeprecationWarning, match="deprecated in SciPy"):
            found = lp.linprog(**PLAN, method=method, options=options | {"tol": 1e-9})
        assert found.fun == pytest.approx(-36)
    assert capsys.readouterr().err == ""
    lp.linprog(**PLAN, options={"disp": True})
    assert capsys.readouterr().err != ""


def test_an_unknown_option_warns_at_the_callers_line():
    with pytest.warns(UserWarning, match="Did you mean 'maxiter'") as caught:
        assert lp.linprog(**PLAN, options={"maxitre": 0}).success
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    "options",
    [{"maxiter": -1}, {"time_limit": -1}, {"simplex_dual_edge_weight_strategy": "x"}, {"tol": 1}],
)
def test_a_bad_option_gives_scipys_warning_and_the_answer(options):
    for linprog in (scipy.optimize.linprog, lp.linprog):
        with pytest.warns(scipy.optimize.OptimizeWarning):
            assert linprog(**PLAN, options=options).fun == pytest.approx(-36)


def test_a_start_at_the_optimum_needs_no_pivot_and_a_poor_one_does_no_harm():
    assert lp.linprog(**PLAN, x0=[2, 6]).nit == 0
    for start in ([1, 1], [-50, 50]):
        assert lp.linprog(**PLAN, x0=start).x == pytest.approx([2, 6])


def test_the_callback_sees_feasible_points_that_improve():
    problem = lp.generate.dense_family("packing", 12, 12)
    steps = []
    result = lp.linprog(-problem.c, problem.A, problem.row_upper, callback=steps.append)
    assert result.fun == pytest.approx(-lp.solve(problem).objective)
    assert len(steps) > 1 and [step.complete for step in steps[-2:]] == [False, True]
    assert all(step.slack.min() > -1e-7 and step.x.min() > -1e-7 for step in steps)
    assert np.all(np.diff([step.fun for step in steps]) <= 1e-9)
    for arguments in map(random_arguments, range(30)):
        assert_same(lp.linprog(**arguments, callback=steps.append), lp.linprog(**arguments))


def test_integrality_matches_scipy():
    pairs = [(1.5, 4.2), (0, 3), (2, None), (2.5, 1e5), (0.5, 2.5)]
    for seed in range(30):
        rng = np.random.default_rng(seed)
        data = rng.normal(size=4), rng.uniform(0.5, 2, (2, 4)) * [[1], [-1]], [12, -2]
        bounds, codes = [pairs[k] for k in rng.integers(0, 5, 4)], np.r_[rng.integers(0, 4, 3), 1]
        # SciPy misses some semi-continuous optima, so it is given each case on its own.
        choices = [
            [pair, (0, 0)][: 1 + code // 2] for pair, code in zip(bounds, codes, strict=True)
        ]
        cases = [
            scipy.optimize.linprog(*data, bounds=case, integrality=codes % 2)
            for case in product(*choices)
        ]
        best = min(cases, key=lambda case: inf if case.fun is None else case.fun)
        found = lp.linprog(*data, bounds=bounds, integrality=codes)
        assert (found.status, found.fun) == pytest.approx((best.status, best.fun), abs=1e-5)
        if codes.max() == 1:
            assert_same(found, best)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_semi_continuous_variable_needs_no_far_bound(sign):
    bounds = (3, None) if sign > 0 else (None, -3)
    for least, expected in ((0, 0), (1, 3), (1e7 + 0.5, 1e7 + 0.5)):
        result = lp.linprog([sign], [[-sign]], [-least], bounds=bounds, integrality=2)
        assert result.x == pytest.approx([sign * expected])


def test_other_methods_say_that_they_ignore_integrality():
    with pytest.warns(UserWarning, match="ignores integrality"):
        assert lp.linprog([-1], [[2]], [3], integrality=1, method="highs-ds").fun == -1.5
    assert lp.linprog([-1], [[2]], [3], integrality=1, x0=[0]).fun == -1


def test_the_result_is_a_dict_with_attributes():
    result = lp.linprog(**PLAN)
    assert result.x is result["x"] and result["ineqlin"].marginals is result.ineqlin["marginals"]
    assert not hasattr(result, "nothing") and "fun" in dir(result)
    assert pickle.loads(pickle.dumps(result)).fun == result.fun
    assert "fun: -36" in repr(result)


@pytest.mark.filterwarnings("ignore:.*deprecated in SciPy")
@pytest.mark.parametrize("method", ["highs-ipm", "interior-point"])
def test_scipys_interior_point_names_run_ours(method, capsys):
    found = lp.linprog(**PLAN, method=method, options={"disp": True})
    assert found.x == pytest.approx([2, 6]) and "Interior point on" in capsys.readouterr().err


def test_a_trivial_verdict_takes_no_interior_iteration():
    found = lp.linprog([1], [[2]], [4], bounds=(5, 6), method="highs-ipm")
    assert (found.status, found.nit) == (2, 0)
