"""LPs on networks. Each generator takes a size and a random generator, and returns a `Problem`."""

import numpy as np
import scipy.sparse as sp

from benchmarks.applications import INF, problem


def incidence(tail, head, node_count):
    arcs = np.arange(len(tail))
    entries = np.repeat([1.0, -1.0], len(arcs)), (np.r_[tail, head], np.r_[arcs, arcs])
    return sp.coo_array(entries, shape=(node_count, len(arcs)))


def marginals(rows, columns):
    """The matrix that sums the rows, and then the columns, of a table."""
    by_row = sp.kron(sp.eye_array(rows), np.ones((1, columns)))
    return sp.vstack([by_row, sp.kron(np.ones((1, rows)), sp.eye_array(columns))])


def grid(side):
    """The tails and heads of the arcs, both ways, between neighbours in a square grid."""
    node = np.arange(side * side).reshape(side, side)
    near = np.r_[node[:-1].ravel(), node[:, :-1].ravel()]
    far = np.r_[node[1:].ravel(), node[:, 1:].ravel()]
    return np.r_[near, far], np.r_[far, near]


def transport(size, rng):
    """Optimal transport between two weighted clouds of points."""
    left, right = rng.random((2, size, 2))
    mass = size * rng.dirichlet(np.ones(size), 2).ravel()
    cost = ((left[:, None] - right) ** 2).sum(axis=2).ravel()
    return problem(cost, marginals(size, size), mass, mass, 0, INF)


def grid_paths(side, rng):
    """The shortest paths from a corner of a grid to every node."""
    A = incidence(*grid(side), side * side)
    supply = np.r_[side * side - 1, -np.ones(side * side - 1)]
    return problem(rng.uniform(1, 10, A.shape[1]), A, supply, supply, 0, INF)


def assignment(size, rng):
    """The best matching of workers to jobs, with at most one of each for the other."""
    value = rng.integers(1, 1000, size * size)
    return problem(value, marginals(size, size), -INF, 1, 0, 1, maximize=True)


def distribution(customers, rng):
    """Depots with stock to spare serve ten times as many customers."""
    depots = customers // 10
    cost = np.linalg.norm(rng.random((depots, 1, 2)) - rng.random((customers, 2)), axis=2)
    demand = rng.integers(1, 100, customers)
    stock = 1.2 * demand.sum() * rng.dirichlet(np.full(depots, 5))
    lower, upper = np.r_[np.full(depots, -INF), demand], np.r_[stock, np.full(customers, INF)]
    return problem(cost.ravel(), marginals(depots, customers), lower, upper, 0, INF)


def min_cost_flow(nodes, rng):
    """Supplies and demands on a random graph with capacities. A dear ring keeps it feasible."""
    ring, tail = np.arange(nodes), rng.integers(nodes, size=7 * nodes)
    head = (tail + rng.integers(1, nodes, len(tail))) % nodes
    A = incidence(np.r_[tail, ring], np.r_[head, np.roll(ring, 1)], nodes)
    amounts = rng.integers(1, 2000, int(nodes**0.5))
    supply = rng.permutation(np.r_[amounts, -amounts, np.zeros(nodes - 2 * len(amounts))])
    cost = np.r_[rng.integers(1, 10000, len(tail)), np.full(nodes, 10000)]
    capacity = np.r_[rng.integers(1, 1000, len(tail)), np.full(nodes, INF)]
    return problem(cost, A, supply, supply, 0, capacity)


def max_flow(side, rng):
    """The most flow across a grid, from its first row to its last."""
    A = sp.csr_array(incidence(*grid(side), side * side))
    capacity = rng.integers(1, 100, A.shape[1])
    return problem(A[:side].sum(axis=0), A[side:-side], 0, 0, 0, capacity, maximize=True)


def inventory(periods, rng):
    """Production with limits, and stock that is carried from each period to the next."""
    stock = incidence(np.arange(1, periods), np.arange(periods - 1), periods)
    demand = rng.uniform(0, 100, periods)
    cost = np.r_[rng.uniform(5, 15, periods), np.full(periods - 1, 0.05)]
    upper = np.r_[np.full(periods, 100), np.full(periods - 1, INF)]
    return problem(cost, sp.hstack([sp.eye_array(periods), stock]), demand, demand, 0, upper)


NETWORK_SIZES = {transport: 600, grid_paths: 130}
OTHER_SIZES = {
    assignment: 300,
    distribution: 1000,
    min_cost_flow: 5000,
    max_flow: 100,
    inventory: 20000,
}
