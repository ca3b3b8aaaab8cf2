"""Small seeded LPs with the features that trip a simplex code."""

import numpy as np
import scipy.sparse

import lpmodel as lp


def random_bounds(rng, centre, kinds):
    """Bounds around `centre`, often touching it, so that vertices are degenerate."""
    kind = rng.choice(["lower", "upper", "boxed", "fixed", "free"], size=len(centre), p=kinds)
    lower = centre - rng.integers(0, 3, len(centre)) * (kind != "fixed")
    upper = centre + rng.integers(0, 3, len(centre)) * (kind != "fixed")
    lower[np.isin(kind, ["upper", "free"])] = -np.inf
    upper[np.isin(kind, ["lower", "free"])] = np.inf
    return lower, upper


def random_problem(seed, size=8):
    """Empty, repeated and dependent rows, every kind of bound, and any of the three verdicts."""
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(0, size + 1, 2)
    A = rng.integers(-4, 5, (rows, columns)) * (rng.random((rows, columns)) < rng.uniform(0.2, 1))
    A = A.astype(float)
    if rows > 2 and rng.random() < 0.4:
        A[-1] = A[0] + rng.integers(0, 3) * A[1]
    x = rng.integers(-3, 4, columns).astype(float)
    lower, upper = random_bounds(rng, x, [0.35, 0.1, 0.35, 0.08, 0.12])
    missed = rng.integers(-4, 5, rows) * (rng.random() < 0.3)
    row_lower, row_upper = random_bounds(rng, A @ x + missed, [0.25, 0.25, 0.15, 0.3, 0.05])
    return lp.Problem(
        rng.integers(-4, 5, columns).astype(float),
        scipy.sparse.csr_array(A) if rng.random() < 0.5 else A,
        row_lower=row_lower,
        row_upper=row_upper,
        lower=lower,
        upper=upper,
        maximize=bool(rng.integers(2)),
        offset=float(rng.integers(-2, 3)),
    )
