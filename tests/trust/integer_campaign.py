"""Judge seeded integer problems: python -m tests.trust.integer_campaign --count 10000.

The answer is compared with that of HiGHS. A disagreement is settled by enumeration, with
the real columns of each assignment solved in exact arithmetic.
"""

import itertools
import sys

import numpy as np

import lpmodel as lp
from lpbackend.core.options import choices
from tests.mip.against_highs import peer_answer, rescaled
from tests.mip.problems import assert_integer_point, changed
from tests.support.certificates import assert_unbounded
from tests.trust import campaign
from tests.trust.hard_problems import Case, around_a_point, pick, random_choices

BOX = 12  # an integer without a bound is enumerated this far
MOST_ASSIGNMENTS = 20_000


def small_problem(rng):
    """Halved bounds and uneven rows keep the relaxation's vertices fractional."""
    shape = rng.integers(1, 7), rng.integers(1, 8)
    A = rng.integers(-9, 10, shape) * (rng.random(shape) < 0.7).astype(float)
    problem = around_a_point(rng, A)
    widening = rng.integers(0, 8, (2, len(A))) / 2 * (problem.row_lower < problem.row_upper)
    shift = (rng.random(len(A)) < 0.15) * rng.integers(-2, 3, len(A)) / 2
    integer = rng.random(shape[1]) < pick(rng, [0.5, 0.8, 1])
    integer[0] = True
    return changed(
        problem,
        row_lower=problem.row_lower + shift - widening[0],
        row_upper=problem.row_upper + shift + widening[1],
        integer=integer,
    )


def boxed(problem, reach):
    reach = np.where(problem.integer, reach, np.inf)
    lower, upper = np.maximum(problem.lower, -reach), np.minimum(problem.upper, reach)
    return changed(problem, lower=lower, upper=upper)


def with_switches(rng, problem):
    """Binaries that lift inequalities by a big M, at a price; not all of them may do so."""
    problem = changed(problem, lower=problem.lower.clip(-9), upper=problem.upper.clip(max=9))
    side = 1.0 * np.isinf(problem.row_upper) - np.isinf(problem.row_lower)
    switches = np.diag(side)[:, np.flatnonzero(side)[:3]]
    count, columns = switches.shape[1], len(problem.c)

    def build(big):
        return lp.Problem(
            np.append(problem.c, 1 + 3 * np.arange(count)),
            np.block([[problem.A, big * switches], [np.zeros(columns), np.ones(count)]]),
            np.append(problem.row_lower, -np.inf),
            np.append(problem.row_upper, max(count - 1, 1)),
            np.append(problem.lower, np.zeros(count)),
            np.append(problem.upper, np.ones(count)),
            np.append(problem.integer, np.ones(count, dtype=bool)),
        )

    return build(10.0 ** rng.integers(4, 13)), build(1000.0)  # the bounds make 1000 enough


def make_case(rng):
    kind = pick(rng, ["boxed", "unbounded_integers", "big_m", "badly_scaled", "scaled_costs"])
    plain = small_problem(rng)
    if kind != "unbounded_integers":
        plain = boxed(plain, 3)
    if kind == "big_m":
        return Case(kind, *with_switches(rng, plain))
    if kind == "badly_scaled":
        return Case(kind, rescaled(plain, rng), plain)
    unit = 10.0 ** rng.integers(-4, 10) if kind == "scaled_costs" else 1.0
    unit *= pick(rng, [1, -1])
    return Case(kind, changed(plain, c=unit * plain.c, maximize=unit < 0), plain, unit)


def random_options(rng):
    if rng.random() < 0.25:
        return {}
    names = ("branching", "node_selection", "engine", "method")
    return random_choices(rng, names) | {
        "cuts": [family for family in choices("cuts") if rng.random() < 0.6],
        "presolve": rng.random() < 0.4,
        "workers": pick(rng, [1] * 9 + [2]),
    }


def enumerated_answer(problem):
    """Return None if there are too many assignments. Only those within `BOX` are tried."""
    box = boxed(problem, BOX)
    axes = list(map(np.arange, box.lower[box.integer], box.upper[box.integer] + 1))
    if np.prod([len(axis) for axis in axes], dtype=float) > MOST_ASSIGNMENTS:
        return None
    fixed, best = changed(problem, integer=None), np.inf
    for values in itertools.product(*axes):
        fixed.lower[box.integer] = fixed.upper[box.integer] = values
        status, objective = campaign.exact_answer(fixed, None)
        if status == "unbounded":
            return status, None
        best = min(best, np.inf if objective is None else objective)
    return ("optimal", best) if best < np.inf else ("infeasible", None)


def judge(case, solution):
    if solution.status not in ("optimal", "infeasible", "unbounded"):
        return str(solution.status)
    try:
        if solution.status != "infeasible":
            assert_integer_point(case.problem, solution.x)
        if solution.status == "unbounded":
            assert_unbounded(case.problem, solution)
            return "agrees"  # with its proof, which is complete
    except AssertionError:
        return f"{solution.status} without a proof"
    is_optimal = solution.status == "optimal"
    answer = solution.status, solution.objective / case.unit if is_optimal else None
    status, x = peer_answer(case.plain)
    peer = status, case.plain.c @ x if status == "optimal" else None
    if campaign.matches(answer, peer, noise=1e-4):  # HiGHS uses up its tolerances
        return "agrees"
    truth = enumerated_answer(case.plain)
    if truth is not None and campaign.matches(answer, truth, 0.0):
        return "agrees, and HiGHS errs"
    return f"{answer}, but HiGHS has {peer} and enumeration {truth}"


def judged_cases(seed):
    rng = np.random.default_rng(seed)
    case = make_case(rng)
    solution = lp.solve(case.problem, mip_gap=0, node_limit=20_000, **random_options(rng))
    yield case, judge(case, solution)


if __name__ == "__main__":
    sys.exit(campaign.main(judged_cases, __doc__))
