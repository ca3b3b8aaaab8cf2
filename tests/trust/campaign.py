"""Solve seeded hard LPs and judge each answer: python -m tests.trust.campaign --count 100000.

Every certificate is checked. The answer is compared with that of HiGHS, and exact arithmetic
settles any disagreement, as well as the kinds on which both solvers might err alike.
"""

import argparse
import sys
import warnings
from collections import Counter

import numpy as np

import lpmodel as lp
from benchmarks.highs import solve_with_highs
from lpbackend.exact.deadline import Deadline
from lpbackend.exact.program import to_rational
from lpbackend.exact.proof import prove
from lpmodel.core.problem import to_program
from tests.support.certificates import assert_proved
from tests.trust.edits import edited_cases
from tests.trust.hard_problems import EXTREME, make_case, random_options

SOUND = (
    "agrees",
    "agrees, and HiGHS errs",
    "borderline: another verdict, with a proof",
    "right, with a proof too fine for floats",
)
ALWAYS_EXACT = {make.__name__ for make in EXTREME}
OBJECTIVE_ERROR = 1e-6
ROUNDING = 1e-14  # of the terms of the objective


def exact_answer(problem, basis):
    program = to_rational(to_program(problem))
    proof = prove(program, basis, Deadline())
    if proof.status != "optimal":
        return proof.status, None
    return proof.status, float(sum(c * x for c, x in zip(program.cost, proof.x, strict=True)))


def matches(answer, truth, noise):
    if answer[0] == truth[0] == "optimal":
        return abs(answer[1] - truth[1]) <= OBJECTIVE_ERROR * max(1, abs(truth[1])) + noise
    return answer[0] == truth[0]


def has_proof(problem, solution):
    try:
        assert_proved(problem, solution)
    except AssertionError:
        return False
    return True


def is_lost_in_rounding(problem, solution):
    """Say whether the check itself may be what fails, by rounding sums of huge terms."""
    if solution.status == "optimal":
        terms = abs(problem.c) + abs(problem.A).T @ abs(solution.row_duals)
        hides_gap = ROUNDING * terms @ abs(solution.x) > 1e-5 * max(1, abs(solution.objective))
        return hides_gap or ROUNDING * terms.max() > 1e-6 * (1 + abs(problem.c).max())
    bounds = abs(np.concatenate([problem.lower, problem.upper]))
    return solution.status == "infeasible" and np.any(np.isfinite(bounds) & (bounds >= 1e9))


def judge(case, solution):
    """Return one of `SOUND`, or what is wrong."""
    if solution.status not in ("optimal", "infeasible", "unbounded"):
        return str(solution.status)
    is_proved = has_proof(case.problem, solution)
    if not is_proved and not is_lost_in_rounding(case.problem, solution):
        return f"{solution.status} without a proof"
    answer, noise = (solution.status, None), 0.0
    if solution.status == "optimal":
        answer = (solution.status, solution.objective / case.unit)
        noise = ROUNDING * (abs(case.problem.c) @ abs(solution.x)) / abs(case.unit)
    peer = solve_with_highs(case.plain, presolve="off", time_limit=5.0)
    if is_proved and matches(answer, peer, noise) and case.kind not in ALWAYS_EXACT:
        return "agrees"
    truth = exact_answer(case.plain, solution.basis)
    if not is_proved and matches(answer, truth, noise):
        return "right, with a proof too fine for floats"
    if matches(answer, truth, noise):
        return "agrees" if matches(peer, truth, noise) else "agrees, and HiGHS errs"
    if case.is_borderline and is_proved and answer[0] != truth[0]:
        return "borderline: another verdict, with a proof"
    return f"{answer[0]}, but {'at another value' if answer[0] == truth[0] else truth[0]}"


def solved_cases(seed):
    """Yield the seed's case and its solution; for some seeds, then those of edits of the model."""
    rng = np.random.default_rng(seed)
    case = make_case(rng)
    options = random_options(rng, case.problem)
    yield case, lp.solve(case.problem, **options)
    if rng.random() < 0.04 and case.kind != "badly_scaled" and not case.is_borderline:
        options.pop("basis", None)
        yield from edited_cases(rng, case, options)


def judged_cases(seed):
    for case, solution in solved_cases(seed):
        yield case, judge(case, solution)


def run(judged_cases, seeds):
    """Return how often each judgement was given, and the faults by seed."""
    counts, faults = Counter(), {}
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        for seed in seeds:
            for case, judgement in judged_cases(seed):
                counts[judgement] += 1
                if judgement not in SOUND:
                    faults[seed] = f"{case.kind} {case.problem.A.shape}: {judgement}"
    return counts, faults


def main(judged_cases, description, checked_cases=None):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.set_defaults(cases=judged_cases)
    if checked_cases is not None:
        parser.add_argument(
            "--check",
            dest="cases",
            action="store_const",
            const=checked_cases,
            help="have the solver check each step against the known optimum",
        )
    arguments = parser.parse_args()
    first = arguments.first_seed
    counts, faults = run(arguments.cases, range(first, first + arguments.count))
    for seed, fault in faults.items():
        print(f"seed {seed}: {fault}")
    for judgement in dict.fromkeys([*SOUND, *counts]):
        print(f"{counts[judgement]:8} {judgement}")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(judged_cases, __doc__))
