"""Small seeded programs, full of the structure that presolve looks for."""

import random

import numpy as np
import scipy.sparse

from lpbackend.core.matrix import SparseMatrix
from lpbackend.core.monitor import Monitor
from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.solve_tolerances import Tolerances
from lpbackend.presolve import all_rules, presolve_or_status
from lpbackend.solve import solve
from tests.support.random_problems import random_bounds


def make_program(cost, A, row_lower, row_upper, lower, upper, offset=0.0, integer=None):
    A = scipy.sparse.csc_array(A, dtype=float)
    A.eliminate_zeros()
    matrix = SparseMatrix(A.shape[0], A.indptr.astype(np.int32), A.indices.astype(np.int32), A.data)
    vectors = [np.array(v, dtype=float) for v in (cost, row_lower, row_upper, lower, upper)]
    mask = None if integer is None else np.array(integer, dtype=bool)
    return Program(vectors[0], matrix, *vectors[1:], offset, mask)


def matrix_of(program):
    matrix = program.matrix.to_sparse()
    arrays = tuple(map(np.asarray, (matrix.value, matrix.index, matrix.start)))
    return scipy.sparse.csc_array(arrays, shape=(matrix.row_count, matrix.column_count))


def rescaled(program, rng):
    """The same LP with its rows and columns shuffled, and scaled by 0.01 to 100."""
    A = matrix_of(program)
    rows, columns = (rng.permutation(count) for count in A.shape)
    row_scale, scale = (10 ** rng.uniform(-2, 2, count) for count in A.shape)
    A = scipy.sparse.diags_array(row_scale) @ A @ scipy.sparse.diags_array(scale)
    return make_program(
        (program.cost * scale)[columns],
        A.tocsr()[rows][:, columns],
        (program.row_lower * row_scale)[rows],
        (program.row_upper * row_scale)[rows],
        (program.lower / scale)[columns],
        (program.upper / scale)[columns],
        program.offset,
    )


def reduce(program, rules=None, **options):
    return presolve_or_status(program, Tolerances(), Monitor(Options(**options)), rules)


def some_rules(seed, share):
    """With all rules on, little is left for the late ones to do in a small problem."""
    draws = random.Random(seed)
    return {rule for rule in all_rules() if draws.random() < share}


def solve_plainly(program, **options):
    return solve(program, Options(presolve=False, **options))


def random_matrix(rng, rows, columns):
    """Short lines, and some that are multiples of others."""
    density = rng.uniform(1.5, 4) / max(rows, columns)
    A = rng.choice([-3, -2, -1, -1, 1, 1, 1, 2, 4], (rows, columns))
    A *= rng.random((rows, columns)) < density
    for lines in (A, A.T):
        for _ in range(rng.integers(3)):
            copy, source = rng.integers(len(lines), size=2)
            lines[copy] = rng.choice([-2, -1, 1, 1, 3]) * lines[source]
    return A.astype(float)


def random_network(rng, nodes, arcs):
    """Node rows, each with a scale of its own. They are dependent."""
    A = np.zeros((nodes, arcs))
    for arc in range(arcs):
        A[rng.choice(nodes, 2, replace=False), arc] = 1, -1
    return A * rng.choice([-2, 1, 1, 3], (nodes, 1))


def random_duals(rng, lower, upper):
    """Multipliers, many of them zero, that point at no infinite bound."""
    duals = rng.integers(-3, 4, len(lower)) * (rng.random(len(lower)) < 0.6)
    return np.where(np.isinf(np.where(duals > 0, lower, upper)), 0, duals)


def random_program(rng):
    """A degenerate LP. Most have an optimum by construction; the others any verdict."""
    rows, columns = rng.integers(1, 11), rng.integers(1, 15)
    A = random_matrix(rng, rows, columns)
    nodes = rng.integers(2, rows + 1) if rows > 2 and rng.random() < 0.2 else 0
    if nodes:
        A[:nodes] = random_network(rng, nodes, columns)
    x = rng.integers(-2, 3, columns) * (rng.random(columns) < 0.6) * 1.0
    lower, upper = random_bounds(rng, x, [0.45, 0.13, 0.3, 0.04, 0.08])
    is_wild = rng.random() < 0.15
    activity = A @ x + is_wild * rng.integers(-1, 2, rows)
    row_lower, row_upper = random_bounds(rng, activity, [0.26, 0.26, 0.13, 0.33, 0.02])
    row_lower[:nodes] = row_upper[:nodes] = activity[:nodes]
    cost = random_duals(rng, row_lower, row_upper) @ A + random_duals(rng, lower, upper)
    cost += (rng.random() < 0.15) * rng.integers(-2, 3, columns)
    cost *= rng.random(columns) < rng.choice([0.7, 1.0])
    return make_program(cost, A, row_lower, row_upper, lower, upper, float(rng.integers(3)))


def random_integer_program(rng):
    """Few enough whole points to list, with knapsacks, big-M links and some continuous columns."""
    rows, columns = rng.integers(1, 8), rng.integers(2, 9)
    A = random_matrix(rng, rows, columns)
    A *= np.where(rng.random(A.shape) < 0.25, rng.integers(1, 6, A.shape), 1)
    integer = rng.random(columns) < rng.choice([0.7, 1.0])
    integer[0] = True
    lower = rng.choice([0.0, 0.0, 0.0, -1.0, 1.0], columns)
    upper = lower + np.where(
        integer, rng.choice([1, 1, 1, 2], columns), rng.integers(1, 5, columns)
    )
    x = rng.integers(lower, upper + 1) * 1.0
    upper[~integer & (rng.random(columns) < 0.4)] = np.inf
    if rng.random() < 0.3:
        A[rng.integers(rows), 0] = rng.choice([-1000.0, -50.0, 50.0])
    activity = A @ x + (rng.random() < 0.2) * rng.integers(-1, 2, rows)
    row_lower, row_upper = random_bounds(rng, activity, [0.35, 0.35, 0.1, 0.2, 0.0])
    row_upper += 0.5 * (rng.random(rows) < 0.2)
    scale = rng.choice([1.0, 1.0, 0.1, 3.0], rows)
    cost = rng.integers(-4, 5, columns) * 1.0
    is_locked = np.isfinite(np.where(A > 0, row_upper[:, None], row_lower[:, None])) & (A != 0)
    if np.isinf(upper).sum() > 1 or not is_locked[:, np.isinf(upper)].any():  # keep it bounded
        cost = np.where(np.isinf(upper), abs(cost) * (rng.random(columns) < 0.7), cost)
    is_fixed = rng.random(columns) < 0.03
    lower[is_fixed] = upper[is_fixed] = x[is_fixed]
    A, row_lower, row_upper = A * scale[:, None], row_lower * scale, row_upper * scale
    return make_program(cost, A, row_lower, row_upper, lower, upper, 1.0, integer)
