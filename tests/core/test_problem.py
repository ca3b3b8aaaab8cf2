import copy
import pickle
import subprocess
import sys
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest

import lpmodel as lp
from benchmarks.highs import solve_with_highs
from lpmodel.core.problem import to_program
from tests.support.certificates import assert_feasible
from tests.support.random_problems import random_problem

inf, nan = np.inf, np.nan
A = np.array([[1.0, 0.0, 2.0], [0.0, 3.0, 4.0]])
C = [1, 2, 3]


def test_defaults_are_free_continuous_and_a_minimum():
    problem = lp.Problem(C, A)
    assert problem.row_lower.tolist() == [-inf] * 2 and problem.row_upper.tolist() == [inf] * 2
    assert problem.lower.tolist() == [-inf] * 3 and problem.upper.tolist() == [inf] * 3
    assert problem.integer.dtype == bool and not problem.integer.any()
    assert (problem.maximize, problem.offset) == (False, 0.0)
    assert to_program(problem).integer is None
    assert repr(problem) == "<Problem: minimize, 2 x 3 dense>"


def test_numbers_spread_and_huge_bounds_are_infinite():
    problem = lp.Problem(
        C,
        A,
        row_upper=5,
        lower=[-1e20, None, Fraction(1, 2)],
        upper=[9e19, 1e30, 10**400],
        integer=1,
    )
    assert problem.row_upper.tolist() == [5, 5]
    assert problem.lower.tolist() == [-inf, -inf, 0.5]
    assert problem.upper.tolist() == [9e19, inf, inf]
    assert problem.integer.tolist() == [True] * 3


def test_a_maximum_is_negated_for_the_backend_only():
    problem = lp.Problem(C, A, maximize=True, offset=7)
    program = to_program(problem)
    assert (program.cost.tolist(), program.offset, program.sense) == ([-1, -2, -3], -7, -1)
    assert problem.c.tolist() == C


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"c": [1, nan, 3]}, r"c\[1\] is NaN"),
        ({"c": [1, 2, -inf]}, r"c\[2\] is -inf"),
        ({"c": [C]}, r"c must have one dimension"),
        ({"c": [1, 2]}, r"shape \(2, 3\), but c has length 2"),
        ({"c": [1, 2, 3j]}, "not complex numbers"),
        ({"c": ["1", "2", "3"]}, "not text"),
        ({"c": [1, None, 3]}, r"c\[1\] must be a real number, not None"),
        ({"c": np.array([1, "2", 3], dtype=object)}, r"c\[1\] must be a real number"),
        ({"c": np.ma.array(C, mask=[0, 1, 0])}, "masked"),
        ({"A": [[1, 2, 3], [4, 5, inf]]}, r"A\[1, 2\] is inf"),
        ({"A": np.asfortranarray([[1, nan, 3], [4, 5, 6]])}, r"A\[0, 1\] is NaN"),
        ({"A": [[1, 2, 3], [4, 5]]}, "rectangular"),
        ({"A": C}, "A must have two dimensions"),
        ({"A": None}, "A must be a real number"),
        ({"A": A.astype("datetime64[s]")}, "not datetime64"),
        ({"row_lower": [0, nan]}, r"row_lower\[1\] is NaN"),
        ({"row_upper": [0, 1, 2]}, "A has 2 rows"),
        ({"lower": [0]}, "A has 3 columns"),
        ({"lower": np.zeros((3, 1))}, r"shape \(3, 1\)"),
        ({"lower": 1e20}, "no value can meet"),
        ({"upper": [1, 2, -inf]}, r"upper\[2\] is -inf"),
        ({"integer": [0, 1, 2]}, r"integer\[2\] is 2"),
        ({"integer": [0, 1]}, "A has 3 columns"),
        ({"maximize": "no"}, "True or False"),
        ({"offset": inf}, "offset is inf"),
        ({"offset": [1, 2]}, "one number"),
    ],
)
def test_bad_input_is_named_at_construction_and_after_it(change, words):
    with pytest.raises(lp.ModelError, match=words):
        lp.Problem(**{"c": C, "A": A, **change})
    problem = lp.Problem(C, A)
    setattr(problem, *next(iter(change.items())))
    with pytest.raises(lp.ModelError, match=words):
        to_program(problem)


def test_edits_are_seen_by_the_next_program_and_not_by_the_last():
    problem = lp.Problem(C, A.copy())
    before = to_program(problem)
    problem.c[0], problem.upper = 9, 4
    after = to_program(problem)
    assert (before.cost[0], after.cost[0], after.upper.tolist()) == (1, 9, [4, 4, 4])
    problem.A[1, 1] = nan
    with pytest.raises(lp.ModelError, match=r"A\[1, 1\]"):
        to_program(problem)
    with pytest.raises(AttributeError):
        problem.uper = 3


@pytest.mark.parametrize("writeable", [True, False])
def test_a_dense_matrix_is_neither_copied_nor_mirrored(writeable):
    large = np.ones((1000, 1000))
    large.flags.writeable = writeable
    tracemalloc.start()
    program = to_program(lp.Problem(np.ones(1000), large))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert np.shares_memory(program.matrix.array, large) and peak < large.size / 4
    assert large.flags.writeable == writeable


def test_a_fault_deep_in_a_large_matrix_is_placed():
    large = np.ones((300, 300))
    large[298, 7] = nan
    with pytest.raises(lp.ModelError, match=r"A\[298, 7\]"):
        lp.Problem(np.ones(300), large)


def test_any_layout_of_the_same_numbers_is_the_same_matrix():
    unaligned = np.frombuffer(b"\0" + A.tobytes(), offset=1).reshape(A.shape)
    strided = np.repeat(A, 2, axis=1)[:, ::2]
    for given in (
        A.tolist(),
        A.astype(">f8"),
        A.astype(np.uint8),
        A.T.copy().T,
        strided,
        unaligned,
    ):
        matrix = to_program(lp.Problem(np.broadcast_to(1.0, 3), given)).matrix
        assert matrix.array.flags.aligned and np.array_equal(matrix.array, A)
    assert to_program(lp.Problem(C, [])).matrix.row_count == 0


def test_problems_pickle_and_copy():
    for problem in map(random_problem, range(6)):
        for twin in (pickle.loads(pickle.dumps(problem)), copy.deepcopy(problem)):
            assert solve_with_highs(twin) == solve_with_highs(problem)


def test_a_dense_problem_loads_no_heavy_package():
    code = (
        "import sys, lpmodel as lp; lp.Problem([1], [[1]]); lp.linprog([1], [[1]], [1]);"
        "print([name for name in ('torch', 'scipy.optimize', 'pandas') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_the_standard_form_has_the_same_answer():
    for problem in map(random_problem, range(120)):
        form = problem.standard_form()
        plain = lp.Problem(form.c, form.A, form.b, form.b, lower=0, offset=form.offset)
        original, found = lp.solve(problem), lp.solve(plain)
        assert found.status == original.status
        if found.status == "optimal":
            x = form.recover(found.x)
            assert_feasible(problem, x)
            assert problem.c @ x + problem.offset == pytest.approx(original.objective)
            sense = -1 if problem.maximize else 1
            assert sense * found.objective == pytest.approx(original.objective)


def test_the_standard_form_of_a_textbook_problem_only_adds_slacks():
    form = lp.Problem(C, A, row_lower=[-inf, 1], row_upper=[5, inf], lower=0).standard_form()
    assert form.A.toarray().tolist() == [[1, 0, 2, 1, 0], [0, 3, 4, 0, -1]]
    assert (form.b.tolist(), form.c.tolist()) == ([5, 1], [1, 2, 3, 0, 0])
    with pytest.raises(lp.ModelError, match="5 columns"):
        form.recover([1, 2, 3])
