import pytest

import lpmodel as lp
from benchmarks.hard import check_honesty
from benchmarks.instances import instances
from tests.mip.problems import assert_integer_point

pytestmark = pytest.mark.instances
QUICK = [instance for instance in instances("miplib3") if instance.group == "quick"]
HARD = [instance for instance in instances("miplib3") if instance.group == "hard"]


@pytest.mark.parametrize("instance", QUICK, ids=str)
def test_a_quick_problem_is_proved(instance):
    problem = lp.read(instance.path).compile()
    solution = lp.solve(problem, node_limit=1_000_000)
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(instance.objective, rel=1e-4, abs=1e-6)
    assert solution.gap <= 1e-4
    assert_integer_point(problem, solution.x)
    check_honesty(instance, problem, solution)


@pytest.mark.parametrize("instance", HARD, ids=str)
def test_a_hard_problem_stops_with_a_valid_bound(instance):
    problem = lp.read(instance.path).compile()
    check_honesty(instance, problem, lp.solve(problem, time_limit=2))
