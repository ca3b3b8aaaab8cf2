"""Judge extreme integer problems: python -m tests.trust.numerics_campaign --count 100000.

The truth is the optimum of the problem as written, by enumeration in exact arithmetic. An answer
may be better than that, if its point meets the rows within the documented tolerance.
"""

import math
import random
import sys
from contextlib import nullcontext
from fractions import Fraction
from functools import partial

import lpmodel as lp
from lpbackend.core.options import choices
from lpbackend.mip.debug_solution import OptimumCutOffError, debug_solution
from tests.trust import campaign
from tests.trust.enumeration import optimum
from tests.trust.extreme_integers import make_problem
from tests.trust.hard_problems import Case

ABSOLUTE_GAP = Fraction(1, 10**6)
ROW_TOLERANCE = Fraction(1, 10**6)  # of 1 + the size of a row's continuous terms
ROW_ROUND_OFF = Fraction(1, 10**15)  # of the size of its integer terms
INTEGER_COST_ROUND_OFF = Fraction(1, 10**14)  # of the size of the objective's integer terms
REAL_COST_ROUND_OFF = Fraction(1, 10**9)  # and of its continuous terms


def random_options(rng):
    options = {"mip_gap": rng.choice([0, 0, 1e-4]), "node_limit": 20_000, "time_limit": 10}
    if rng.random() < 0.4:
        return options
    return options | {
        "presolve": rng.random() < 0.4,
        "cuts": [family for family in choices("cuts") if rng.random() < 0.6],
        **{name: rng.choice(choices(name)) for name in ("branching", "node_selection", "engine")},
    }


def sums(exact, entries, x):
    """Return the sum of the terms, the size of the integers' terms, and that of the reals'."""
    terms = [(a * x[j], exact.columns[j].values is None) for j, a in entries.items() if x[j]]
    of_reals = sum(abs(term) for term, is_real in terms if is_real)
    return sum(term for term, _ in terms), sum(abs(term) for term, _ in terms) - of_reals, of_reals


def as_stored(number):
    return Fraction(float(number))


def is_feasible(exact, x):
    for column, value in zip(exact.columns, x, strict=True):
        is_whole = column.values is None or value.denominator == 1
        if not is_whole or not float(column.lower) <= value <= float(column.upper):
            return False
    for row in exact.rows:
        activity, of_integers, of_reals = sums(
            exact, {j: as_stored(a) for j, a in row.entries.items()}, x
        )
        allowed = ROW_TOLERANCE * (1 + of_reals) + ROW_ROUND_OFF * of_integers
        if activity + allowed < float(row.lower) or activity - allowed > float(row.upper):
            return False
    return True


def cost_round_off(exact, x):
    costs = {j: column.cost for j, column in enumerate(exact.columns)}
    _, of_integers, of_reals = sums(exact, costs, x)
    return INTEGER_COST_ROUND_OFF * of_integers + REAL_COST_ROUND_OFF * of_reals


def cost_of_storage(exact, x):
    """Return what it can cost the reals near x that the rows' decimals become doubles."""
    total = 0
    for row in exact.rows:
        columns = ((exact.columns[j], a) for j, a in row.entries.items())
        price = sum(abs(Fraction(c.cost, a)) for c, a in columns if c.values is None)
        if price:
            sides = [(side, 1) for side in (row.lower, row.upper) if abs(side) < math.inf]
            terms = [(a, x[j]) for j, a in row.entries.items()]
            total += price * sum(abs((as_stored(a) - a) * value) for a, value in sides + terms)
    return 2 * total


def judge(exact, truth, solution, sign, gap):
    """Return "agrees", or what is wrong. `sign` is -1 if the problem was posed as a maximum."""
    if solution.status == "infeasible":
        return "agrees" if truth is None else "wrong verdict"
    if solution.status != "optimal":
        return (
            "wrong verdict" if solution.status == "unbounded" else f"no verdict ({solution.status})"
        )
    x = [int(value) if value.is_integer() else Fraction(value) for value in solution.x.tolist()]
    if not is_feasible(exact, x):
        return "infeasible point"
    objective = sum(column.cost * value for column, value in zip(exact.columns, x, strict=True))
    allowed = ABSOLUTE_GAP + cost_round_off(exact, x)
    if abs(Fraction(sign * solution.objective) - objective) > allowed:
        return "objective is not that of the point"
    if truth is None:
        return "agrees"
    least, best = truth.objective, truth.x
    allowed += cost_round_off(exact, best) + cost_of_storage(exact, best)
    if objective - least > allowed + Fraction(gap) * abs(objective):
        return "wrong optimum"
    return "invalid bound" if sign * solution.bound > least + allowed else "agrees"


def seeded_case(seed):
    """Return the family, the exact problem, the problem in doubles, and the options."""
    rng = random.Random(seed)
    family, exact = make_problem(rng)
    return family, exact, exact.rounded(maximize=rng.random() < 0.3), random_options(rng)


def judged_cases(seed, is_checked=False):
    """With `is_checked`, the solver holds the optimum and names any step that cuts it off."""
    family, exact, problem, options = seeded_case(seed)
    truth = optimum(exact)
    # The solver sees only doubles, so it can check only an optimum that survives in them.
    is_checked = is_checked and truth and cost_of_storage(exact, truth.x) <= ABSOLUTE_GAP
    try:
        with debug_solution(truth.x, truth.is_unique) if is_checked else nullcontext():
            solution = lp.solve(problem, **options)
        judgement = judge(exact, truth, solution, -1 if problem.maximize else 1, options["mip_gap"])
    except OptimumCutOffError as error:
        judgement = f"cut off by {error.step}"
    yield Case(family, problem, problem), judgement


checked_cases = partial(judged_cases, is_checked=True)

if __name__ == "__main__":
    sys.exit(campaign.main(judged_cases, __doc__, checked_cases))
