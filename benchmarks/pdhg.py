"""PDHG on large sparse LPs: the bandwidth of a step, and whole solves against HiGHS's PDLP."""

from functools import partial

import numpy as np
import scipy.sparse

import lpmodel as lp
from benchmarks.highs import highs_answer, load_highs
from benchmarks.instances import instances
from benchmarks.measure import (
    geometric_mean,
    one_thread,
    print_header,
    print_row,
    require_same,
    timed,
)
from lpbackend.core.monitor import Monitor
from lpbackend.core.options import Options
from lpbackend.start.pdhg.restarts import RestartedPdhg
from lpbackend.start.pdhg.saddle import SparseSaddle
from lpmodel.core.problem import to_program

STEPS = 40
MEMORY_FLOATS = 1 << 25  # in each of two arrays, far beyond any cache
MOST_SECONDS = 30.0
LARGEST = ("ken-18", "osa-30", "pds-20", "pds-40", "genx1_lp", "tulipa-p2x-672h_lp", "rail507")
SOLVED = (
    "ken-11",
    "ken-13",
    "osa-07",
    "pds-06",
    "pds-10",
    "f2000_lp",
    "lp22",
    "qap12",
    "ramos3_lp",
)


def covering(rows: int, columns: int, per_column: int) -> lp.Problem:
    """Each column covers rows drawn at random, so a product reads its vector in no order."""
    rng, count = np.random.default_rng(0), columns * per_column
    entries = rng.uniform(0.5, 1.5, count), rng.integers(rows, size=count)
    A = scipy.sparse.csc_array((*entries, np.arange(0, count + 1, per_column)), (rows, columns))
    A.sum_duplicates()
    return lp.Problem(rng.uniform(1, 2, columns), A, row_lower=A.sum(axis=1) / 20, lower=0)


def grid_flow(side: int) -> lp.Problem:
    """A minimum-cost flow between neighbours on a square grid."""
    rng = np.random.default_rng(0)
    path = scipy.sparse.eye_array(side, side - 1) - scipy.sparse.eye_array(side, side - 1, k=-1)
    same = scipy.sparse.eye_array(side)
    arcs = scipy.sparse.hstack([scipy.sparse.kron(path, same), scipy.sparse.kron(same, path)])
    A = scipy.sparse.hstack([arcs, -arcs], format="csc")
    supply = A @ rng.random(A.shape[1])
    return lp.Problem(rng.uniform(1, 2, A.shape[1]), A, supply, supply, lower=0, upper=2)


def public(names: tuple[str, ...]) -> dict[str, lp.Problem]:
    listed = instances("kennington") + instances("modern-lp")
    return {each.name: lp.read(each.path).compile() for each in listed if each.name in names}


def memory_bandwidth() -> float:
    """Return the bytes a second that one core reads, in a dot product."""
    left, right = np.ones((2, MEMORY_FLOATS))
    return 2 * left.nbytes / timed(lambda: left @ right)[0]


def step_seconds_and_bytes(problem: lp.Problem) -> tuple[float, int]:
    """Count each array once for each pass that must read or write it, however it is reached."""
    program = to_program(problem)
    pdhg = RestartedPdhg(SparseSaddle(program, Monitor(Options()), None))
    pdhg.restart()
    matrix = program.matrix
    floats = 8 * matrix.column_count + 6 * matrix.row_count
    return timed(partial(pdhg.advance, STEPS))[
        0
    ] / STEPS, 2 * 12 * matrix.nonzero_count + 8 * floats


def kkt_error(problem: lp.Problem, x: np.ndarray, y: np.ndarray) -> float:
    """Return the largest of PDLP's three relative errors, for a minimum."""
    activity, reduced = problem.A @ x, problem.c - problem.A.T @ y
    sides = np.nan_to_num([problem.row_lower, problem.row_upper], posinf=0, neginf=0)
    missed = activity - activity.clip(problem.row_lower, problem.row_upper)
    duals = np.concatenate([reduced, y])
    lower = np.concatenate([problem.lower, problem.row_lower])
    bound = np.where(duals > 0, lower, np.concatenate([problem.upper, problem.row_upper]))
    is_wrong, objective = np.isinf(bound), problem.c @ x
    dual_objective = duals[~is_wrong] @ bound[~is_wrong]
    return max(
        np.linalg.norm(missed) / (1 + np.linalg.norm(abs(sides).max(axis=0))),
        np.linalg.norm(duals[is_wrong]) / (1 + np.linalg.norm(problem.c)),
        abs(objective - dual_objective) / (1 + abs(objective) + abs(dual_objective)),
    )


def speed_up(name: str, problem: lp.Problem) -> float:
    """PDLP is asked for the error that our point has. At the limit a time counts as the limit."""
    options = {"method": "pdhg", "crossover": False, "device": "cpu", "time_limit": MOST_SECONDS}
    seconds, solution = timed(partial(lp.solve, problem, **options))
    is_solved = solution.status == "optimal" and not solution.stats.recoveries
    seconds = seconds if is_solved else MOST_SECONDS
    error = kkt_error(problem, solution.x, solution.row_duals) if is_solved else 1e-6

    def run_peer(highs):
        highs.run()
        return highs_answer(highs)[1], highs.getInfo().pdlp_iteration_count

    peer = {"solver": "pdlp", "presolve": "off", "kkt_tolerance": max(error, 1e-10)}
    load = partial(load_highs, problem, time_limit=MOST_SECONDS, **peer)
    peer_seconds, (objective, peer_steps) = timed(run_peer, load)
    if objective is None:
        peer_seconds = MOST_SECONDS if peer_steps > 0 else np.nan
    elif is_solved:
        require_same(name, solution.objective, objective, 1e-4)
    ratio = peer_seconds / seconds
    print_row(name, error, solution.iterations, seconds, peer_steps, peer_seconds, ratio)
    return ratio


@one_thread()
def run() -> dict[str, float]:
    bandwidth, shares = memory_bandwidth(), []
    print(f"One core reads {bandwidth / 1e9:.1f} GB/s from memory.\n")
    print_header("problem", "MB a step", "ms a step", "GB/s", "share")
    large = {"covering": covering(100_000, 500_000, 10), "grid flow": grid_flow(600)}
    for name, problem in (large | public(LARGEST)).items():
        seconds, size = step_seconds_and_bytes(problem)
        shares.append(size / seconds / bandwidth)
        print_row(name, size / 1e6, 1e3 * seconds, size / seconds / 1e9, shares[-1])
    print()
    print_header("problem", "error", "steps", "lpmodel s", "PDLP steps", "PDLP s", "speed-up")
    problems = {"covering": covering(5000, 20_000, 10), "grid flow": grid_flow(100)} | public(
        SOLVED
    )
    speed_ups = [speed_up(name, problem) for name, problem in problems.items()]
    return {
        "share of the memory bandwidth, geometric mean": geometric_mean(shares),
        "share of the memory bandwidth, least": min(shares),
        "speed-up over PDLP, geometric mean": geometric_mean(speed_ups),
        "speed-up over PDLP, least": min(speed_ups),
    }
