"""SciPy's own tests of `linprog` and `milp`, with lpmodel's functions in their place.

The classes for SciPy's deprecated methods are left out, since they test those methods' insides.
"""

import pytest

from tests.support.foreign_suites import outcomes

pytestmark = pytest.mark.release

MESSAGES = "It reads HiGHS's status number in the message."
PRESOLVE = "It expects no pivot, as after HiGHS's presolve. A tiny LP is not presolved here."
FOR_EACH_METHOD = {
    "test_callback": "It expects a callback to be refused. Here it works.",
    "test_maxiter": "It expects HiGHS to need more pivots than the limit. Here fewer suffice.",
    "test_bounds_fixed": PRESOLVE,
    "test_singleton_row_eq_1": PRESOLVE,
    "test_singleton_row_ub_1": PRESOLVE,
}
LINPROG_EXCEPTIONS = {
    "test_highs_status_message": MESSAGES,
    "TestLinprogHiGHSIPM.test_crossover": "It counts the pivots of HiGHS's crossover.",
} | {
    f"TestLinprogHiGHS{method}.{name}": reason
    for method in ("SimplexDual", "IPM")
    for name, reason in FOR_EACH_METHOD.items()
}
MILP_EXCEPTIONS = {
    "test_result": MESSAGES,
    "test_milp_iv": "It reads SciPy's wording of each error. test_milp.py here checks their types.",
}


def test_linprog(tmp_path):
    chosen = "HiGHS or not (TestLinprog or TestAutoscale or TestRR)"
    passed, failed = outcomes("scipy", tmp_path, "scipy.optimize.tests.test_linprog", "-k", chosen)
    assert {name: failed[name] for name in failed.keys() - LINPROG_EXCEPTIONS.keys()} == {}
    assert len(passed) >= 180 and "test_deprecation" in passed


def test_milp(tmp_path):
    passed, failed = outcomes("scipy", tmp_path, "scipy.optimize.tests.test_milp")
    assert {name: failed[name] for name in failed.keys() - MILP_EXCEPTIONS.keys()} == {}
    assert len(passed) >= 12
