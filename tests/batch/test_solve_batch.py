import subprocess
import sys

import numpy as np
import pytest
import scipy.sparse

import lpmodel as lp
from lpbackend.batch import one_by_one, parameters
from tests.batch.problems import assert_agrees_with_highs, assignment_batch, mixed_batch


@pytest.fixture(params=["cpu", pytest.param("cuda", marks=pytest.mark.device)])
def device(request):
    if request.param == "cuda":
        request.getfixturevalue("gpu")
    return request.param


@pytest.fixture
def second_opinions(monkeypatch):
    """The sizes of the batches that went to the main solver."""
    counts, solve = [], one_by_one.solve_one_by_one

    def counted(batch, *arguments):
        counts.append(batch.count)
        return solve(batch, *arguments)

    monkeypatch.setattr(one_by_one, "solve_one_by_one", counted)
    return counts


@pytest.mark.parametrize("shared", [False, True])
@pytest.mark.parametrize("shape", [(1, 1), (6, 9), (11, 4)])
def test_mixed_batches_agree_with_highs_unaided(device, second_opinions, shape, shared):
    batch = mixed_batch(0, 80, *shape, shared)
    solution = lp.solve_batch(**batch, device=device)
    assert_agrees_with_highs(batch, solution)
    assert not second_opinions
    assert shape != (6, 9) or set(solution.status) == {"optimal", "infeasible", "unbounded"}


def test_degenerate_vertices_are_whole(device, second_opinions):
    batch = assignment_batch(0, 30, 6)
    solution = lp.solve_batch(**batch, device=device)
    assert_agrees_with_highs(batch, solution)
    assert set(solution.x.ravel()) == {0.0, 1.0}
    assert not second_opinions


def test_big_numbers_in_place_of_infinite_bounds_cost_no_accuracy(device, second_opinions):
    rng = np.random.default_rng(0)
    A = rng.normal(size=(30, 12, 4))
    batch = {"c": -A.sum(axis=1), "A": A, "row_upper": rng.uniform(-0.1, 1, (30, 12))}
    boxed = lp.solve_batch(**batch, lower=-1e12, upper=1e12, device=device)
    assert_agrees_with_highs(batch, boxed)
    assert sum(second_opinions) <= 3


def test_round_off_in_large_balanced_equations_is_no_violation(device, second_opinions):
    batch, rng = assignment_batch(0, 20, 4), np.random.default_rng(0)
    totals = rng.uniform(0, 1e9, (20, 16)) @ batch["A"].T
    solution = lp.solve_batch(batch["c"], batch["A"], totals, totals, 0, device=device)
    assert solution.x @ batch["A"].T == pytest.approx(totals, rel=1e-12)
    assert not second_opinions


def test_scaling_rows_columns_and_costs_changes_no_answer(device):
    batch = mixed_batch(1, 100, 6, 9)
    rng = np.random.default_rng(1)
    rows, columns = 10 ** rng.uniform(-4, 4, 6), 10 ** rng.uniform(-4, 4, 9)
    plain = lp.solve_batch(**batch)
    scaled = lp.solve_batch(
        1e-9 * batch["c"] * columns,
        rows[:, None] * batch["A"] * columns,
        rows * batch["row_lower"],
        rows * batch["row_upper"],
        batch["lower"] / columns,
        batch["upper"] / columns,
        maximize=batch["maximize"],
        device=device,
    )
    assert list(scaled.status) == list(plain.status)
    assert scaled.objective * 1e9 == pytest.approx(plain.objective, abs=1e-6, nan_ok=True)


def test_problems_that_run_out_of_pivots_go_to_the_main_solver(
    device, second_opinions, monkeypatch
):
    monkeypatch.setattr(parameters, "pivot_limit", lambda rows, columns: 4)
    batch = mixed_batch(2, 40, 6, 9)
    assert_agrees_with_highs(batch, lp.solve_batch(**batch, device=device))
    assert 0 < sum(second_opinions) < 40


@pytest.mark.parametrize(
    ("c", "A", "bounds"),
    [
        # The entry 1e-10 is too small to pivot on, so the tableau sees a ray ...
        ([-1, 0], [[1e-10, 1], [-1, 1]], {"row_upper": [1, 1]}),
        # ... or a row that cannot be repaired.
        ([1, 0], [[1e-10, -1], [1, 1]], {"row_lower": [1, 0]}),
        # The second cost is lost beside the first, but its variable can go far.
        ([1, -1e-12], [[1, 1]], {"row_upper": [1e13]}),
    ],
)
def test_false_verdicts_of_the_tableau_fail_their_proofs(device, second_opinions, c, A, bounds):
    solution = lp.solve_batch(c, A, lower=0, **bounds, device=device)
    assert second_opinions == [1]
    alone = lp.solve(lp.Problem(c, A, lower=0, **bounds))
    assert solution.objective == pytest.approx([alone.objective])


def test_a_problem_that_cycles_in_textbooks_is_solved(device):
    A = [[0.25, -8, -1, 9], [0.5, -12, -0.5, 3], [0, 0, 1, 0]]
    solution = lp.solve_batch([-0.75, 20, -0.5, 6], A, None, [0, 0, 1], 0, device=device)
    assert solution.objective == pytest.approx([-1.25])


def test_crossed_bounds_are_infeasible_and_huge_ones_infinite(device):
    solution = lp.solve_batch(
        [1.0],
        [[1.0]],
        row_lower=[[-1e20], [2], [-1e30], [-5]],
        row_upper=[[1], [1], [1], [1e25]],
        lower=[[2], [0], [-1e20], [-np.inf]],
        upper=1,
        device=device,
    )
    assert list(solution.status) == ["infeasible", "infeasible", "unbounded", "optimal"]
    assert solution.objective[3] == -5


@pytest.mark.parametrize("varied", ["c", "row_upper"])
def test_similar_problems_start_from_one_basis(device, varied):
    rng = np.random.default_rng(3)
    batch = {"c": -rng.random(20), "A": rng.random((10, 20)), "row_upper": np.ones(10), "lower": 0}
    batch[varied] = batch[varied] * rng.uniform(0.98, 1.02, (50, len(batch[varied])))
    warm = lp.solve_batch(**batch, device=device)
    cold = lp.solve_batch(**batch | {"A": np.tile(batch["A"], (50, 1, 1))})
    assert warm.objective == pytest.approx(cold.objective)
    assert warm.iterations.sum() < cold.iterations.sum() / 3


def test_many_pieces_on_many_threads_give_the_answers_of_each_alone():
    batch = mixed_batch(4, 3000, 6, 9)
    whole = lp.solve_batch(**batch)
    last = lp.solve_batch(**{name: array[-100:] for name, array in batch.items()})
    assert np.array_equal(whole.x[-100:], last.x, equal_nan=True)
    assert np.array_equal(whole.x, lp.solve_batch(**batch).x, equal_nan=True)


@pytest.mark.parametrize("shape", [(4, 5), (260, 400)])
def test_a_sparse_matrix_is_shared(shape):
    rng = np.random.default_rng(5)
    A = scipy.sparse.random_array(shape, density=4 / shape[1], rng=rng, format="csr")
    b = rng.uniform(-0.002, 1, (10, shape[0]))
    batch = {"c": -rng.random(shape[1]), "A": A, "row_upper": b, "lower": 0, "upper": 5}
    assert_agrees_with_highs(batch, lp.solve_batch(**batch))


@pytest.mark.parametrize(("count", "rows", "columns"), [(0, 2, 3), (2, 0, 3), (2, 2, 0), (1, 2, 3)])
def test_empty_shapes(device, count, rows, columns):
    c, A = np.ones((count, columns)), np.ones((count, rows, columns))
    solution = lp.solve_batch(c, A, row_upper=9, lower=1, device=device)
    assert list(solution.objective) == [columns] * count
    assert (solution.x.shape, solution.row_duals.shape) == ((count, columns), (count, rows))


def test_any_layout_is_read_and_nothing_is_written(device):
    batch = mixed_batch(6, 10, 4, 5)
    odd = {name: np.asfortranarray(array[::-1], dtype=np.float32) for name, array in batch.items()}
    for array in batch.values():
        array.setflags(write=False)
    expected = lp.solve_batch(**batch, device=device).objective
    assert lp.solve_batch(**odd, device=device).objective[::-1] == pytest.approx(
        expected, nan_ok=True
    )


def test_broadcast_arguments_keep_their_count():
    solution = lp.solve_batch(np.broadcast_to([1.0], (4, 1)), [[1]], row_lower=2)
    assert repr(solution) == "<BatchSolution: 4 optimal>"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"c": [[1, 1], [1, np.nan]]}, r"c\[1, 1\] is NaN"),
        ({"A": [[1, np.inf]]}, r"A\[0, 1\] is inf"),
        ({"upper": [[1, 1], [np.nan, 1]]}, r"upper\[1\]\[0\] is NaN"),
        ({"lower": np.inf}, "no value can meet"),
        ({"row_upper": [1, 2]}, r"row_upper has shape \(2,\), but A has 1 row\."),
        ({"row_upper": np.ones((3, 1))}, "c has 2, row_upper has 3"),
        ({"A": np.ones((1, 3))}, "c has 2 columns"),
        ({"c": np.ones((2, 2, 2))}, "c must have shape"),
        ({"c": ["a", "b"]}, "real numbers"),
        ({"maximize": "yes"}, "True or False"),
        ({"maximize": [1, 2]}, "True or False"),
        ({"device": "gpu"}, "Did you mean"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(lp.ModelError, match=message):
        lp.solve_batch(**{"c": np.ones((2, 2)), "A": np.ones((1, 2))} | change)


@pytest.mark.parametrize("count", [0, 2])
def test_an_absent_card_is_refused(count):
    with pytest.raises(lp.DeviceError):
        lp.solve_batch(np.ones((count, 1)), [[1]], device="cuda:99")


def test_numpy_input_does_not_load_torch():
    code = "import sys, lpmodel; lpmodel.solve_batch([1], [[1]], 0); print('torch' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
