"""Compare with HiGHS on seeded integer problems: python -m tests.mip.against_highs 10000."""

import sys

import numpy as np
import scipy.sparse

import lpmodel as lp
from benchmarks.highs import load_highs
from lpbackend.core.options import choices
from tests.mip import problems
from tests.support.certificates import assert_unbounded


def rescaled(problem, rng):
    """Scale the rows and the reals over eight powers of ten."""
    rows = 10.0 ** rng.integers(-4, 5, problem.A.shape[0])
    columns = np.where(problem.integer, 1.0, 10.0 ** rng.integers(-3, 4, problem.A.shape[1]))
    return problems.changed(
        problem,
        c=problem.c * columns,
        A=scipy.sparse.csr_array(problem.A).toarray() * rows[:, None] * columns,
        row_lower=problem.row_lower * rows,
        row_upper=problem.row_upper * rows,
        lower=problem.lower / columns,
        upper=problem.upper / columns,
    )


def with_big_m(problem, rng):
    """Leave each flow's capacity to its own bound, and make its switch's coefficient huge."""
    A = problem.A.toarray()
    A[:, problem.integer] *= 10.0 ** rng.integers(3, 13)
    return problems.changed(problem, A=A)


def with_huge_bounds(problem, rng):
    huge = 10.0 ** rng.integers(6, 13)
    lower, upper = np.maximum(problem.lower, -huge), np.minimum(problem.upper, huge)
    return problems.changed(problem, lower=lower, upper=upper)


def make_case(seed):
    """Return a tame problem for the peer, one with the same optimum for us, and our options."""
    rng = np.random.default_rng([seed, 1])
    kind = seed % 5
    if kind == 0:
        tame = problems.boxed_problem(seed, rng.integers(4, 20), rng.integers(0, 4))
    elif kind == 1:
        nodes = rng.integers(2, 7)
        tame = problems.fixed_charge_problem(seed, nodes * rng.integers(2, 5), nodes, 20)
    elif kind == 4:
        tame = problems.mixed_problem(seed)
    else:
        tame = problems.loose_problem(seed, 8 if kind == 2 else 14)
    problem = tame
    if kind == 1 and rng.random() < 0.4:
        problem = with_big_m(tame, rng)
    elif rng.random() < 0.3:
        problem = rescaled(tame, rng)
    options = {name: str(rng.choice(choices(name))) for name in ("branching", "node_selection")}
    options["method"] = str(rng.choice([name for name in choices("method") if name != "network"]))
    options["engine"] = str(rng.choice(choices("engine"), p=[0.55, 0.15, 0.15, 0.15]))
    options["cuts"] = [family for family in choices("cuts") if rng.random() < 0.7]
    options["presolve"], options["scale"] = rng.random() < 0.5, rng.random() < 0.9
    options["workers"] = 2 if rng.random() < 0.05 else 1
    return tame, problem, options


def peer_answer(problem):
    """Return HiGHS's status and point. It has to be asked twice to tell two verdicts apart."""
    highs = load_highs(problem, mip_rel_gap=0.0, time_limit=2.0, presolve="off")
    highs.run()
    status = highs.modelStatusToString(highs.getModelStatus()).lower()
    if "unbounded" in status:
        status = peer_answer(problems.changed(problem, c=np.zeros_like(problem.c)))[0]
        return status.replace("optimal", "unbounded"), None
    return status, np.array(highs.getSolution().col_value)


def disagreement(seed):
    """Return what is wrong with our answer, if anything. A checked point outranks the peer."""
    tame, problem, options = make_case(seed)
    if not problem.integer.any():
        return None
    status, x = peer_answer(tame)
    if status == "optimal" and seed % 3 == 0 and problem is tame:
        problem = with_huge_bounds(tame, np.random.default_rng(seed))
    unit = 10.0 ** np.random.default_rng(seed).integers(-8, 7) if seed % 2 else 1.0
    problem = problems.changed(problem, c=problem.c * unit, offset=problem.offset * unit)
    solution = lp.solve(problem, mip_gap=0, node_limit=100_000, **options)
    if solution.status in ("optimal", "unbounded"):
        problems.assert_integer_point(problem, solution.x)
    if solution.status == "unbounded":
        assert_unbounded(problem, solution)
        return None
    if solution.status == status == "optimal":
        expected = tame.c @ x + tame.offset
        if abs(solution.objective / unit - expected) > 2e-5 * max(1.0, abs(expected)):
            return f"objective {solution.objective / unit}, but HiGHS has {expected}"
    elif solution.status != status and status != "time limit reached":
        return f"{solution.status}, but HiGHS says {status}"
    return None


if __name__ == "__main__":
    for seed in range(*map(int, sys.argv[1:])):
        if fault := disagreement(seed):
            print(f"seed {seed}: {fault}; {make_case(seed)[2]}", flush=True)
