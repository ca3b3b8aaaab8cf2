"""The network simplex: what counts as a network, its verdicts, and when `auto` takes it."""

import numpy as np
import pytest
import scipy.sparse

import lpmodel as lp
from benchmarks import flows
from benchmarks.highs import solve_with_highs
from tests.support.certificates import assert_feasible, assert_proved
from tests.support.random_problems import random_bounds
from tests.support.rules import assert_proved_without_remedy

NETWORK = {"method": "network"}
SIZES = {
    flows.transport: 50,
    flows.grid_paths: 25,
    flows.assignment: 50,
    flows.distribution: 160,
    flows.min_cost_flow: 300,
    flows.max_flow: 28,
    flows.inventory: 1600,
}
EVERY_FAMILY = pytest.mark.parametrize("family", SIZES, ids=lambda family: family.__name__)


def example(family):
    return family(SIZES[family], np.random.default_rng(0))


def random_network(seed):
    """Any row signs, column sizes and bounds, with loose ends, and any of the three verdicts."""
    rng = np.random.default_rng(seed)
    rows = rng.integers(0, 12 if seed % 4 else 40)
    columns = rng.integers(0, 3 * rows + 3)
    tail, head = rng.integers(rows + rng.integers(2) or 1, size=(2, columns))
    A = flows.incidence(tail, head, rows + 1).toarray()[:rows] * rng.choice([-1, 1], (rows, 1))
    A *= rng.choice([1, 1, -1, 2, 0.3], columns)
    x = rng.integers(-3, 4, columns).astype(float)
    kinds = [0.35, 0.1, 0.35, 0.08, 0.12] if seed % 2 else [0.1, 0.04, 0.8, 0.03, 0.03]
    missed = rng.integers(-4, 5, rows) * (rng.random() < 0.3)
    return lp.Problem(
        rng.integers(-4, 5, columns) * rng.choice([1, 0.1]),
        scipy.sparse.csr_array(A) if rng.random() < 0.5 else A,
        *random_bounds(rng, A @ x + missed, [0.15, 0.15, 0.15, 0.5, 0.05]),
        *random_bounds(rng, x, kinds),
        maximize=bool(rng.integers(2)),
        offset=1.0,
    )


def solve_alone(problem, **options):
    """Solve, and require that the general simplex had no part in the answer."""
    with pytest.MonkeyPatch.context() as patch:
        patch.delattr("lpbackend.lp.simplex_run.build_simplex")
        solution = lp.solve(problem, **options)
    assert_proved_without_remedy(problem, solution)
    assert solution.stats.method == "network"
    return solution


def test_every_verdict_comes_with_its_proof():
    verdicts = []
    for problem in map(random_network, range(400)):
        solution = solve_alone(problem, **NETWORK)
        verdicts.append(solution.status)
        if solution.status == "optimal":
            again = lp.solve(problem, basis=solution.basis, method="dual")
            assert again.iterations == 0 and again.x == pytest.approx(solution.x)
    assert min(map(verdicts.count, ("optimal", "infeasible", "unbounded"))) > 40


def test_any_basis_is_a_start():
    rng = np.random.default_rng(0)
    for problem in map(random_network, range(400, 550)):
        basis = lp.Basis(*(rng.integers(0, 4, n, dtype=np.int8) for n in problem.A.shape[::-1]))
        solve_alone(problem, basis=basis, **NETWORK)


@EVERY_FAMILY
def test_a_warm_start_needs_few_pivots(family):
    problem, rng = example(family), np.random.default_rng(1)
    basis = solve_alone(problem).basis
    assert solve_alone(problem, basis=basis, **NETWORK).iterations == 0
    problem.c *= 1 + 0.01 * rng.random(len(problem.c))
    problem.upper *= 1 + 0.01 * rng.random(len(problem.c))
    cold, warm = solve_alone(problem), solve_alone(problem, basis=basis, **NETWORK)
    assert warm.iterations <= max(cold.iterations / 2, 20)


@EVERY_FAMILY
def test_auto_takes_it_and_says_why(family, capsys):
    problem = example(family)
    solution = solve_alone(problem, verbose=True)
    assert solution.objective == pytest.approx(solve_with_highs(problem)[1], rel=1e-9)
    assert "Starting by network: the matrix is that of a network" in capsys.readouterr().err
    assert "presolve" not in solution.stats.seconds
    assert lp.solve(problem, basis=solution.basis, method="dual").iterations == 0


def test_a_dense_array_is_seen_to_be_a_network():
    problem = example(flows.transport)
    problem.A = problem.A.toarray()
    solve_alone(problem)


def test_shortest_paths_need_no_pivots():
    problem = example(flows.grid_paths)
    assert solve_alone(problem).iterations == 0
    ends = np.zeros(len(problem.row_lower))
    ends[[3, -1]] = 1, -1
    assert solve_alone(lp.Problem(problem.c, problem.A, ends, ends, 0, 1)).iterations == 0


def test_auto_warm_starts_a_large_network():
    problem = flows.transport(160, np.random.default_rng(0))
    assert solve_alone(problem, basis=lp.solve(problem).basis).iterations == 0


def test_capacities_written_as_rows_are_seen_after_presolve():
    problem = example(flows.min_cost_flow)
    A = scipy.sparse.vstack([problem.A, scipy.sparse.eye_array(len(problem.c))])
    sides = np.r_[problem.row_lower, -problem.upper], np.r_[problem.row_upper, problem.upper]
    solution = solve_alone(lp.Problem(problem.c, A, *sides, lower=0))
    assert solution.objective == lp.solve(problem).objective


def test_the_general_simplex_goes_on_from_an_unfinished_tree(monkeypatch):
    monkeypatch.setattr("lpbackend.start.network.method.MOST_PIVOTS_PER_ARC", 0)
    problem = example(flows.transport)
    assert_proved_without_remedy(problem, lp.solve(problem))


@pytest.mark.parametrize("seed", range(40))
def test_extreme_numbers_never_give_a_wrong_verdict(seed):
    problem, rng = random_network(seed), np.random.default_rng(seed)
    problem.c *= 10.0 ** rng.integers(-8, 9, len(problem.c))
    problem.upper[np.isinf(problem.upper) & (rng.random(len(problem.c)) < 0.5)] = 1e9
    problem.lower[np.isinf(problem.lower) & (rng.random(len(problem.c)) < 0.5)] = -1e9
    solution, by_dual = lp.solve(problem, **NETWORK), lp.solve(problem, method="dual")
    assert_proved(problem, solution)
    assert solution.status == by_dual.status


@pytest.mark.parametrize("options", [{"engine": "dense"}, {"pricing": "devex"}, {"method": "dual"}])
def test_auto_leaves_the_simplex_to_whoever_steers_it(options):
    assert lp.solve(example(flows.transport), **options).stats.method == "dual"


@pytest.mark.parametrize(
    ("A", "fault"),
    [
        ([[1, 1], [0, 1], [0, -1]], "column 1 has 3 entries"),
        ([[1, 1], [-0.9, 0]], "column 0 has the entries 1.0 and -0.9, which differ in size"),
        ([[1, 0, 1], [1, 1, 0], [0, 1, 1]], "column 2 closes a cycle"),
    ],
)
@pytest.mark.parametrize("integer", [False, True])
def test_a_matrix_that_is_no_network_is_refused(A, fault, integer):
    problem = lp.Problem(np.ones(len(A[0])), A, row_lower=0, lower=0, integer=integer)
    with pytest.raises(lp.ModelError, match=f"no network, since {fault}"):
        lp.solve(problem, **NETWORK)


def test_one_odd_column_keeps_auto_from_it():
    problem = example(flows.transport)
    problem.A.data[-1] = 2.0
    problem.row_upper[:] = np.inf
    solution = lp.solve(problem)
    assert_proved_without_remedy(problem, solution)
    assert solution.stats.method != "network"


@pytest.mark.parametrize(("costs", "masses"), [(1e-9, 1.0), (1e12, 1.0), (1.0, 1e-6), (1.0, 1e9)])
def test_the_units_do_not_matter(costs, masses):
    problem = example(flows.transport)
    mass = masses * problem.row_lower
    scaled = lp.Problem(costs * problem.c, problem.A, mass, mass, lower=0)
    expected = costs * masses * lp.solve(problem).objective
    assert solve_alone(scaled).objective == pytest.approx(expected, rel=1e-9)


def test_a_prohibitive_cost_does_not_drown_the_others():
    problem = example(flows.transport)
    first = lp.solve(problem)
    problem.c[np.flatnonzero(first.x == 0)[::7]] = 1e15
    assert solve_alone(problem).objective == pytest.approx(first.objective, rel=1e-12)


def test_masses_that_do_not_balance_are_infeasible():
    problem = example(flows.transport)
    problem.row_lower[0] = problem.row_upper[0] = problem.row_lower[0] + 1e-4
    assert solve_alone(problem).status == "infeasible"


def test_the_answer_has_ranges_and_an_exact_form():
    m = lp.Model()
    ship = m.add_variables(2, 3, lower=0)
    m.add_constraints(ship.sum(axis=1) <= [35, 60])
    m.add_constraints(ship.sum(axis=0) >= [32, 30, 27])
    m.minimize((np.array([[25, 17, 18], [26, 18, 14]]) * ship).sum())
    solution, by_dual = m.optimize(**NETWORK), lp.solve(m.compile(), method="dual")
    assert float(solution.exact().objective) == by_dual.objective == solution.objective
    assert solution.cost_range(ship[1, 2]) == pytest.approx((0, 19))


@pytest.mark.parametrize("side", [1, 1.5])
def test_the_root_of_an_integer_problem(side):
    problem = example(flows.assignment)
    relaxed = lp.solve(problem)
    problem.integer[:], problem.row_upper[:] = True, side
    solution = lp.solve(problem)
    assert (solution.objective, solution.stats.method) == (relaxed.objective, "network")
    assert solution.nodes == 1 and solution.stats.recoveries == []


def press_ctrl_c(_):
    raise KeyboardInterrupt


@pytest.mark.parametrize(
    ("options", "status", "pivots"),
    [
        ({"iteration_limit": 5}, "iteration_limit", 5),
        ({"time_limit": 0}, "time_limit", 0),
        ({"callback": lambda _: True}, "interrupted", 1),
        ({"callback": press_ctrl_c}, "interrupted", 1),
    ],
)
def test_a_stop_leaves_the_feasible_point_so_far(options, status, pivots):
    problem = example(flows.max_flow)
    solution = lp.solve(problem, **options)
    assert (solution.status, solution.iterations) == (status, pivots)
    assert_feasible(problem, solution.x)


def test_a_derived_problem_need_not_be_a_network():
    m = lp.Model()
    ship = m.add_variables(12, 14, lower=0)
    m.add_constraints(ship.sum(axis=1) <= 14)
    m.add_constraints(ship.sum(axis=0) >= 12)
    assert m.lexicographic([ship.sum(), -ship[0, 0]], **NETWORK).objective == pytest.approx(-12)
    ship[0, 0].lower = 20
    assert len(m.conflict(**NETWORK).constraints) == 1
    assert m.least_violation(**NETWORK).total == pytest.approx(m.least_violation().total)
