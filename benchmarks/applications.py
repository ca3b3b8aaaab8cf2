"""Dense LPs with the structure and conditioning of real applications.

Each generator takes a size and a random generator, and returns a `Problem`.
"""

import numpy as np
import scipy.sparse as sp

import lpmodel as lp

INF = np.inf


def problem(c, A, row_lower, row_upper, lower, upper, maximize=False):
    A = sp.csc_array(A) if sp.issparse(A) else np.ascontiguousarray(A, float)
    c = np.full(A.shape[1], c, dtype=float)
    return lp.Problem(c, A, row_lower, row_upper, lower, upper, maximize=maximize)


def fir_filter(taps, rng):
    """A low-pass filter of least ripple."""
    frequency, edge = np.linspace(0, np.pi, 16 * taps), rng.uniform(0.25, 0.35) * np.pi
    frequency = frequency[(frequency <= edge) | (frequency >= edge + 8 / taps)]
    waves, wanted = np.cos(np.outer(frequency, np.arange(taps))), 1.0 * (frequency <= edge)
    one = np.ones((len(frequency), 1))
    A = np.block([[waves, -one], [-waves, -one]])
    return problem(np.r_[np.zeros(taps), 1], A, -INF, np.r_[wanted, -wanted], -INF, INF)


def svm(points, labels, width):
    """A support vector machine with a Gaussian kernel and an L1 penalty."""
    n = len(labels)
    kernel = labels[:, None] * np.exp(-((points[:, None] - points) ** 2).sum(axis=2) / width)
    A = np.hstack([kernel, -kernel, labels[:, None], np.eye(n)])
    lower = np.r_[np.zeros(2 * n), -INF, np.zeros(n)]
    return problem(np.r_[np.ones(2 * n), 0, np.full(n, 10)], A, 1, INF, lower, INF)


def kernel_svm(count, rng):
    X = rng.standard_normal((count, 6))
    return svm(X, np.sign(np.sin(2 * X[:, 0]) + X[:, 1] * X[:, 2] + rng.normal(0, 0.3, count)), 6)


def cvar(scenarios, rng):
    """The portfolio of least expected loss in the worst twentieth of the scenarios."""
    s, n = scenarios, scenarios // 20
    common = 0.4 * rng.standard_t(4, (s, 5)) @ rng.random((5, n))
    returns = 0.01 * (common + rng.standard_t(4, (s, n)) * rng.uniform(0.5, 2, n))
    returns += rng.uniform(0, 1e-3, n)
    budget = np.array([np.ones(n), returns.mean(axis=0)])
    A = sp.block_array([[returns, np.ones((s, 1)), sp.eye_array(s)], [budget, None, None]])
    rows = np.r_[np.zeros(s), 1, 6e-4], np.r_[np.full(s, INF), 1, INF]
    columns = np.r_[np.zeros(n), -INF, np.zeros(s)], np.r_[np.full(n, 0.05), np.full(s + 1, INF)]
    return problem(np.r_[np.zeros(n), 1, np.full(s, 20 / s)], A, *rows, *columns)


def least_deviations(X, y):
    (n, k), unit = X.shape, sp.eye_array(len(y))
    A, lower = sp.hstack([sp.csc_array(X), unit, -unit]), np.r_[np.full(k, -INF), np.zeros(2 * n)]
    return problem(np.r_[np.zeros(k), np.ones(2 * n)], A, y, y, lower, INF)


def median_regression(count, rng):
    """Sixty correlated, skewed features."""
    X = np.exp(0.5 * rng.standard_normal((count, 60)).cumsum(axis=1) / np.sqrt(np.arange(1, 61)))
    X[:, 0] = 1
    return least_deviations(X, X @ rng.standard_normal(60) + rng.standard_t(2, count))


def deconvolution(size, rng):
    """The sparsest spikes behind a blurred signal."""
    offset = np.linspace(0, 1, size // 2)[:, None] - np.linspace(0, 1, size)
    blur = 1 / (1 + (offset * size / 12) ** 2)
    spikes = rng.standard_normal(size) * (rng.random(size) < 0.02)
    y = blur @ spikes + rng.uniform(-0.003, 0.003, size // 2)
    return problem(1, np.hstack([blur, -blur]), y - 0.004, y + 0.004, 0, INF)


def markov_decisions(states, rng):
    """The best policy among eight actions, at a discount of 0.99."""
    aim = np.arange(states) + rng.integers(-30, 31, (8, states))
    moves = np.exp(-abs(np.arange(states) - aim[..., None]) / 40)
    moves /= moves.sum(axis=2, keepdims=True)
    A = (np.eye(states) - 0.99 * moves).reshape(8 * states, states).T
    return problem(rng.random(8 * states), A, 1, 1, 0, INF, maximize=True)


DENSE_SIZES = {
    fir_filter: 200,
    kernel_svm: 900,
    cvar: 5000,
    median_regression: 6000,
    deconvolution: 1200,
    markov_decisions: 500,
}
