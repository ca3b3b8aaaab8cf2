import numpy as np
import pytest
import scipy.sparse

import lpmodel as lp
from benchmarks.highs import solve_with_highs
from benchmarks.instances import instances
from lpmodel.api.model import from_named
from lpmodel.core.named import with_default_names
from lpmodel.explain.deletion_filter import DeletionFilter
from tests.support.random_problems import random_problem
from tests.trust.campaign import exact_answer

# cplex2 is infeasible by 1e-11; the multipliers of the other two span twelve powers of ten.
BEYOND_TOLERANCES = ("cplex2", "qual", "vol1")


def as_model(problem):
    return from_named(with_default_names(problem))


def part_of(problem, members):
    rows = [index for kind, index in members if kind == "row"]
    A = scipy.sparse.csr_array(problem.A)[rows]
    part = lp.Problem(0 * problem.c, A, problem.row_lower[rows], problem.row_upper[rows])
    for kind, j in members:
        if kind != "row":
            getattr(part, kind)[j] = getattr(problem, kind)[j]
    return part


def highs_status(problem, members):
    """The verdict of HiGHS on these members alone."""
    return solve_with_highs(part_of(problem, members), presolve="off")[0]


def settled_status(problem, members):
    """Exact arithmetic decides where HiGHS cannot."""
    status, part = highs_status(problem, members), part_of(problem, members)
    return exact_answer(part, lp.solve(part).basis)[0] if status == "unknown" else status


def members_of(conflict):
    members = [("row", constraint.index) for constraint in conflict.constraints]
    members += [(side, variable.index) for variable, side in conflict.bounds]
    return members + [("integer", variable.index) for variable in conflict.integers]


def assert_irreducible(problem, conflict):
    members = members_of(conflict)
    assert conflict.irreducible and settled_status(problem, members) == "infeasible"
    for dropped in members:
        assert settled_status(problem, [m for m in members if m != dropped]) == "optimal", dropped


def clash():
    m = lp.Model()
    x, y = m.add_variable("x", lower=0, upper=4), m.add_variable("<y>", lower=0)
    m.add_constraint(x - y <= 50, name="idle")
    need = m.add_constraint(x + y >= 10, name="need")
    m.add_constraint(2 * y <= 6, name="cap")
    m.maximize(x)
    return m, x, need


def test_the_members_are_the_models_own_and_it_is_left_alone():
    m, x, need = clash()
    conflict = m.conflict()
    assert [(c.index, c.name) for c in conflict.constraints] == [(1, "need"), (2, "cap")]
    assert [(v.name, side) for v, side in conflict.bounds] == [("x", "upper")]
    assert x.upper == 4 and m.optimize().status == "infeasible"
    m.remove(need)
    assert "need" in str(conflict) and "x <= 4" in str(conflict) and "idle" not in str(conflict)
    assert "<y>" not in conflict._repr_html_()
    with pytest.raises(lp.NoSolutionError, match="feasible"):
        m.conflict()


def test_random_conflicts_are_irreducible():
    problems = [p for p in map(random_problem, range(200)) if lp.solve(p).status == "infeasible"]
    problems = [p for p in problems if len(p.c)]  # HiGHS has no verdict without columns
    problems += [lp.generate.planted(15, 10, kind="infeasible", seed=s).problem for s in range(5)]
    assert len(problems) > 15
    for problem in problems:
        assert_irreducible(problem, as_model(problem).conflict())


def test_crossed_bounds_are_a_conflict_by_themselves():
    found = as_model(lp.Problem([1, 1], [[1, 1]], lower=[0, 2], upper=1)).conflict()
    assert [(v.index, side) for v, side in found.bounds] == [(1, "lower"), (1, "upper")]
    found = as_model(lp.Problem([1], [[1], [1]], row_lower=[0, 2], row_upper=1)).conflict()
    assert [c.index for c in found.constraints] == [1] and not found.bounds


def test_integrality_is_named_when_it_is_the_cause():
    m = lp.Model()
    a, b = (m.add_variable(name, lower=0, upper=9, integer=True) for name in "ab")
    m.add_constraint(a + b <= 12, name="idle")
    m.add_constraint((2 * a).between(2.5, 3.5), name="gap")
    found = m.conflict()
    assert [c.name for c in found.constraints] == ["gap"] and not found.bounds
    assert [v.name for v in found.integers] == ["a"] and "integer" in str(found)
    with pytest.raises(lp.NoSolutionError, match="feasible"):
        m.conflict(relax=True)


def test_integer_conflicts_are_irreducible():
    causes = set()
    for seed in range(25):
        rng = np.random.default_rng(seed)
        A = np.vstack([rng.uniform(-3, 3, (3, 3)), np.eye(3)])
        low = rng.uniform(-2, 2, 6)
        problem = lp.Problem(np.ones(3), A, low - [0, 0, 0, 2, 2, 2], low + 1, -3, 3, [1, 1, 0])
        if lp.solve(problem).status == "infeasible":
            found = as_model(problem).conflict()
            assert_irreducible(problem, found)
            causes.add(bool(found.integers))
    assert causes == {True, False}


def test_a_limit_gives_an_infeasible_set_or_says_that_it_has_none(monkeypatch):
    problem = lp.generate.planted(30, 30, kind="infeasible").problem
    with pytest.raises(lp.NoSolutionError, match="iteration_limit"):
        as_model(problem).conflict(iteration_limit=0)

    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(DeletionFilter, "drop_what_can_go", interrupt)
    found = as_model(problem).conflict()
    assert not found.irreducible and "cut short" in str(found)
    assert highs_status(problem, members_of(found)) == "infeasible"


@pytest.mark.instances
@pytest.mark.filterwarnings("ignore:.*second BOUNDS set")
@pytest.mark.parametrize("instance", instances("infeasible"), ids=str)
def test_netlib_conflicts_are_irreducible(instance):
    model = lp.read(instance.path)
    problem, conflict = model.compile(), model.conflict()
    if instance.name in BEYOND_TOLERANCES:
        assert highs_status(problem, members_of(conflict)) != "optimal"
    else:
        assert_irreducible(problem, conflict)
