"""A batch on the CPU: the compiled loop, on all cores."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from lpbackend.batch.data import OPTIMAL, Batch, BatchResult
from lpbackend.batch.host.simplex import BatchSimplex
from lpbackend.batch.host.tableau import BatchTableau
from lpbackend.core.threads import share_among_cores

PIECE_CELLS = 100_000  # A millisecond of work gives the threads even shares, and a prompt Ctrl-C.
SETUP_CELLS = 100  # A problem costs this much whatever its size.
MOST_TRIALS = 8
PROBLEMS_PER_TRIAL = 32  # A trial of the shared start costs two solves.


def solve_on_host(batch: Batch) -> BatchResult:
    results = BatchResult.allocate(batch)
    start = shared_start(batch)
    size = 1 + PIECE_CELLS // (SETUP_CELLS + batch.row_count * batch.column_count)

    def work(firsts: Iterator[int]) -> None:
        simplex = BatchSimplex(batch, results)
        for first in firsts:
            simplex.solve(first, first + size, start)

    share_among_cores(work, range(0, batch.count, size))
    return results


def shared_start(
    batch: Batch, fetch: Callable[[Batch], Batch] | None = None
) -> BatchTableau | None:
    """Return the optimal tableau of an early problem, if it is a good start for the others.

    That needs a shared matrix. Even then the problems may differ so much that the basis of all
    logicals is nearer, so a large batch tries both starts on a few. `fetch` brings those from a
    device.
    """
    trial_count = min(MOST_TRIALS, batch.count // PROBLEMS_PER_TRIAL)
    bounds = (batch.row_lower, batch.row_upper, batch.lower, batch.upper)
    # If only costs or only bounds vary, the basis stays primal or dual feasible.
    is_promising = len(batch.cost) == 1 or all(len(array) == 1 for array in bounds)
    if len(batch.matrix) > 1 or batch.count == 1 or not (is_promising or trial_count):
        return None
    sample = batch.take(slice(1 + trial_count))
    sample = sample if fetch is None else fetch(sample)
    results = BatchResult.allocate(sample)
    leader, follower = BatchSimplex(sample, results), BatchSimplex(sample, results)
    for k in range(sample.count):
        leader.solve(k, k + 1, None)
        if results.status[k] == OPTIMAL:
            break
    else:
        return None

    def pivots_from(start: BatchTableau | None) -> int:
        follower.solve(k + 1, sample.count, start)
        return int(results.iterations[k + 1 :].sum())

    return leader.tableau if pivots_from(leader.tableau) <= pivots_from(None) else None
