import warnings

import numpy as np
import pytest
import scipy.sparse

import lpmodel as lp
from lpmodel.core.problem import to_program

A = np.array([[1.0, 0.0, 2.0, 0.0], [0.0, 3.0, 4.0, 5.0]])
C = np.ones(4)
FORMATS = ["csr", "csc", "coo", "bsr", "dia", "lil", "dok"]


def received(matrix):
    return to_program(lp.Problem(C, matrix)).matrix


@pytest.mark.parametrize("layout", FORMATS)
@pytest.mark.parametrize("kind", ["array", "matrix"])
def test_every_format_gives_the_same_matrix(layout, kind):
    make = getattr(scipy.sparse, f"{layout}_{kind}")
    for dense in (A, A.astype(np.int8), A > 2, 0 * A):
        assert np.array_equal(received(make(dense)).to_dense().array, dense)
    with pytest.raises(lp.ModelError, match=r"A\[1, 2\] is NaN"):
        received(make(np.where(A == 4, np.nan, A)))
    with pytest.raises(lp.ModelError, match="real number"):
        received(make(A * 1j))


@pytest.mark.parametrize("make", [scipy.sparse.csr_array, scipy.sparse.csc_array])
def test_repeats_add_up_zeros_go_and_the_original_is_untouched(make):
    values, indices = np.array([2.0, 0.0, 5.0, 1.0, -1.0]), np.array([3, 1, 3, 0, 0])
    matrix = make((values, indices, [0, 3, 5, 5, 5]), shape=(4, 4))
    matrix.has_canonical_format = True
    values.flags.writeable = False
    found = received(matrix)
    assert found.nonzero_count == 1 and np.array_equal(found.to_dense().array, matrix.toarray())
    assert matrix.indices.tolist() == [3, 1, 3, 0, 0]


def test_repeats_do_not_wrap_or_overflow_unseen():
    places = [0, 0], [1, 1]
    small = scipy.sparse.coo_array((np.int8([100, 100]), places), shape=(1, 4))
    assert received(small).value[0] == 200
    with pytest.raises(lp.ModelError, match=r"A\[0, 1\] is inf"):
        received(scipy.sparse.csr_array(([1e308, 1e308], [1, 1], [0, 2]), shape=(1, 4)))


def replaced(array, position, value):
    array = array.astype(np.int64)
    array[position] = value
    return array


COMPRESSED_DAMAGE = [
    ("indices", lambda m: replaced(m.indices, 0, 4)),
    ("indices", lambda m: replaced(m.indices, -1, -1)),
    ("indices", lambda m: replaced(m.indices, 0, 2**32)),
    ("indices", lambda m: m.indices[:-1]),
    ("indices", lambda m: m.indices + 0.5),
    ("indptr", lambda m: replaced(m.indptr, 0, 1)),
    ("indptr", lambda m: replaced(m.indptr, 1, 10**9)),
    ("indptr", lambda m: replaced(m.indptr, 1, -3)),
    ("indptr", lambda m: replaced(m.indptr, -1, 99)),
    ("indptr", lambda m: m.indptr[:-1]),
    ("indptr", lambda m: None),
    ("data", lambda m: m.data[:-1]),
    ("data", lambda m: m.data[np.newaxis]),
]
DAMAGE = [
    *((layout, *damage) for layout in ("csr", "csc", "bsr") for damage in COMPRESSED_DAMAGE),
    ("coo", "coords", lambda m: (replaced(m.row, 0, 2), m.col)),
    ("coo", "coords", lambda m: (m.row, replaced(m.col, 0, -(2**40)))),
    ("coo", "coords", lambda m: (m.row[:-1], m.col)),
    ("coo", "coords", lambda m: (m.row,)),
    ("dia", "offsets", lambda m: m.offsets[:-1]),
    ("dia", "data", lambda m: m.data.ravel()),
    ("lil", "rows", lambda m: [[0, 9], [1, 2, 3]]),
    ("lil", "rows", lambda m: [[0], [1, 2, 3]]),
    ("lil", "rows", lambda m: [None, [1, 2, 3]]),
    ("dok", "_dict", lambda m: {(2, 0): 1.0}),
    ("dok", "_dict", lambda m: {(0, 0): 1.0, 3: 1.0}),
]


@pytest.mark.parametrize(("layout", "attribute", "damaged"), DAMAGE)
def test_damage_is_refused_before_and_after_construction(layout, attribute, damaged):
    matrix = scipy.sparse.coo_array(A).asformat(layout)
    problem = lp.Problem(C, matrix)
    setattr(matrix, attribute, damaged(matrix))
    problem.A = matrix
    for attempt in (lambda: lp.Problem(C, matrix), lambda: to_program(problem)):
        with pytest.raises(lp.ModelError, match="sparse matrix A is damaged"):
            attempt()


def test_wide_indices_are_narrowed_and_an_impossible_shape_is_refused():
    matrix = scipy.sparse.csc_array(A)
    matrix.indices = matrix.indices.astype(np.uint64)
    assert np.array_equal(received(matrix).to_dense().array, A)
    with pytest.raises(lp.ModelError, match="rows and columns"):
        received(scipy.sparse.coo_array((2**33, 4)))


def test_tensors_of_every_layout():
    import torch

    tensor = torch.tensor(A)
    assert np.shares_memory(received(tensor).array, tensor.numpy())
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # torch calls its sparse layouts a beta
        tensors = [
            tensor.bfloat16(),
            tensor.clone().requires_grad_(),
            tensor.to_sparse(),
            tensor.to_sparse_csr(),
            tensor.to_sparse_csc(),
            tensor.to_sparse_bsr((1, 2)),
            tensor.to_sparse_bsc((1, 2)),
        ]
        damaged = torch.sparse_coo_tensor([[0], [9]], [1.0], (2, 4), check_invariants=False)
    for given in tensors:
        problem = lp.Problem(torch.ones(4), given, upper=torch.tensor(3))
        assert np.array_equal(to_program(problem).matrix.to_dense().array, A)
    for bad, words in ((damaged, "damaged"), (tensor * 1j, "complex"), (tensor.to("meta"), "read")):
        with pytest.raises(lp.ModelError, match=words):
            received(bad)


def test_tensors_on_a_device(gpu):
    import torch

    problem = lp.Problem(torch.ones(4, device="cuda"), torch.tensor(A, device="cuda"))
    assert np.array_equal(problem.A, A)
