"""Seeded small integer problems with huge entries, big M, huge penalties and huge bounds."""

import math
from fractions import Fraction

from tests.trust.enumeration import ExactProblem

MOST_POINTS = 256
LARGEST_SIZE = 10**15  # of a row's terms: beyond it a miss by one is within the tolerance


def decimal(rng, low, high, digits=None):
    scale = 10 ** (rng.choice([0, 0, 1, 2, 3]) if digits is None else digits)
    return Fraction(rng.randint(low * scale, high * scale), scale)


def margin(rng):
    """Return by how much a condition is met, or missed if negative."""
    return rng.choice([0, 1, 1, -1, -1]) * Fraction(rng.choice([1, 1, 4]), 10 ** rng.randint(0, 3))


def big_m(rng):
    return 10 ** rng.randint(4, 10) // rng.choice([1, 1, 1, 2, 3])


def add_integers(rng, problem, most_points=MOST_POINTS):
    """Add binaries, or also general integers of either sign. Return a point of their box."""
    is_general, digits = rng.random() < 0.4, rng.choice([0, 2])
    costs = rng.choice([(-30, -1), (-30, -1), (-20, 20), (1, 30)])
    point = {}
    for _ in range(rng.randint(2, 8)):
        lower = rng.choice([0, 0, 1, -1, -4]) if is_general else 0
        width = rng.choice([1, 1, 2, 3, 6]) if is_general else 1
        width = min(width, most_points - 1)
        if width > 0:
            most_points //= width + 1
            j = problem.add_integer(decimal(rng, *costs, digits), lower, lower + width)
            point[j] = rng.randint(lower, lower + width)
    return point


def activity(entries, point):
    return sum(a * point[j] for j, a in entries.items())


def add_inequality(rng, problem, entries, upper):
    """Add entries·x <= upper, written either way round."""
    if rng.random() < 0.7:
        problem.add_row(entries, upper=upper)
    else:
        problem.add_row({j: -a for j, a in entries.items()}, lower=-upper)


def huge_entries(rng, point):
    """Return whole entries that are alike, nearly equal, near multiples, or of every size."""
    top = 10 ** rng.randint(5, 14) // max(1, *map(abs, point.values()))
    draw = rng.choice(
        [
            lambda: rng.randint(top // 10, top),
            lambda: rng.randint(top // 2, top),
            lambda: top - rng.randint(0, 9),
            lambda: top // 10 * rng.randint(1, 9) + rng.randint(-1, 1),
            lambda: rng.randint(1, min(top, 10 ** rng.randint(1, 14))),
            lambda: rng.choice([top, rng.randint(1, 20)]),
        ]
    )
    negative, density = rng.choice([0, 0, 0.3]), rng.choice([1, 1, 0.7])
    return {
        j: draw() * (-1 if rng.random() < negative else 1) for j in point if rng.random() < density
    }


def add_plain_row(rng, problem, point):
    digits = rng.choice([0, 0, 2])
    entries = {j: decimal(rng, -10, 50, digits) for j in point if rng.random() < 0.8}
    add_inequality(rng, problem, entries, activity(entries, point) + rng.choice([0, 1, 5, 20]))


def add_huge_knapsack(rng, problem, point):
    entries = huge_entries(rng, point)
    room = rng.randint(0, max(map(abs, entries.values()), default=0))
    add_inequality(rng, problem, entries, activity(entries, point) + room)


def add_close_capacity(rng, problem, point):
    """Add a capacity that the point misses by one, meets, or meets with one to spare."""
    entries = huge_entries(rng, point)
    add_inequality(rng, problem, entries, activity(entries, point) + rng.choice([-1, -1, 0, 1]))


def add_huge_equation(rng, problem, point):
    entries = huge_entries(
        rng, {j: point[j] for j in rng.sample(list(point), rng.randint(2, len(point)))}
    )
    side = activity(entries, point) + rng.choice([0, 0, 0, 0, 0, 1, -1])
    problem.add_row(entries, side, side + rng.choice([0, 0, 0, 1, 1000]))


def add_parallel_rows(rng, problem, point):
    """Add two rows that are parallel, or would be but for a difference of one."""
    entries = huge_entries(rng, point)
    factor = rng.choice([1, -1, -1])
    other = {j: factor * a + rng.choice([0, 0, 0, 1, -1]) for j, a in entries.items()}
    for row in (entries, other):
        add_inequality(rng, problem, row, activity(row, point) + rng.choice([0, 0, 1, -1, 1000]))


def add_huge_mixed_row(rng, problem, point):
    """Add a huge capacity, and a real that extends it at a price or fills it for a reward."""
    entries = huge_entries(rng, point)
    top = max(map(abs, entries.values()), default=1)
    unit, sign = rng.choice([1, 1, rng.randint(1, top)]), rng.choice([1, -1])
    reach = Fraction(rng.choice([1, 1000, top]), unit)
    upper = activity(entries, point) + rng.choice([-1, 0, 1, rng.randint(0, top)])
    real = problem.add_real(-sign * rng.randint(0, 30) / reach, 0, math.ceil(reach))
    add_inequality(rng, problem, entries | {real: sign * unit}, upper)


def add_subset_sum(rng, problem, point):
    """Add a huge capacity, and make it the aim to fill it."""
    add_close_capacity(rng, problem, point)
    row = problem.rows[-1]
    for j, entry in row.entries.items():
        problem.columns[j].cost = -entry if row.upper < math.inf else entry


def add_switched_row(rng, problem, entries, upper, switch, when):
    """Add entries·x <= upper for when the binary `switch` has the value `when`."""
    M = big_m(rng)
    add_inequality(rng, problem, entries | {switch: M if when else -M}, upper + M * when)


def add_indicator(rng, problem, point):
    """Add a reward for a condition on the integers, which the point barely meets or misses."""
    unit = rng.choice([1, 1, Fraction(1, 100)])
    entries = {j: unit * rng.randint(-9, 9) for j in point if rng.random() < 0.7}
    when = rng.randint(0, 1)
    switch = problem.add_integer(rng.randint(1, 70) * (-1 if when else 1))
    add_switched_row(rng, problem, entries, activity(entries, point) + margin(rng), switch, when)


def add_threshold(rng, problem, point):
    """Add a reward for a real that reaches a threshold, which its stock barely allows or not."""
    stock, when = decimal(rng, 1, 100), rng.randint(0, 1)
    is_bound = rng.random() < 0.4
    x = problem.add_real(decimal(rng, -3, 3), 0, stock if is_bound else math.inf)
    if not is_bound:
        entries = {j: rng.randint(-5, 5) for j in point if rng.random() < 0.3}
        add_inequality(rng, problem, entries | {x: 1}, stock + activity(entries, point))
    switch = problem.add_integer(rng.randint(1, 99) * (-1 if when else 1))
    add_switched_row(rng, problem, {x: -1}, margin(rng) - stock, switch, when)


def add_fixed_charges(rng, problem, point):
    """Add flows that need their binaries, and a demand that one of them barely meets or not."""
    flows, capacities = {}, []
    for switch in (problem.add_integer(rng.randint(1, 99)) for _ in range(rng.randint(2, 3))):
        capacities.append(decimal(rng, 1, 50))
        x = problem.add_real(decimal(rng, 0, 5), 0, rng.choice([capacities[-1]] * 2 + [math.inf]))
        add_switched_row(rng, problem, {x: 1}, 0, switch, 0)
        flows[x] = 1
    entries = {j: rng.randint(-5, 5) for j in point if rng.random() < 0.3}
    demand = rng.choice([0, *capacities]) + activity(entries, point) - margin(rng)
    problem.add_row(flows | entries, demand, rng.choice([demand, math.inf]))


def add_either_or(rng, problem, point):
    """Add two jobs, of which one ends before the other starts, with a deadline that is close."""
    lengths = [decimal(rng, 1, 20), decimal(rng, 1, 20)]
    release = rng.choice([0, decimal(rng, 0, 5)])
    first = problem.add_real(decimal(rng, 0, 5), release, rng.choice([100, math.inf]))
    second = problem.add_real(decimal(rng, -2, 5), 0, release + lengths[0] + margin(rng))
    order = problem.add_integer(rng.randint(-20, 20))
    add_switched_row(rng, problem, {first: 1, second: -1}, -lengths[0], order, 1)
    add_switched_row(rng, problem, {second: 1, first: -1}, -lengths[1], order, 0)
    entries = {j: rng.randint(-5, 5) for j in point if rng.random() < 0.4}
    add_inequality(
        rng, problem, entries | {first: 1}, activity(entries, point) + rng.randint(0, 40)
    )


def add_penalised_shortfall(rng, problem, point):
    top = 10 ** rng.randint(1, 7)
    entries = {j: rng.randint(top // 10, top) for j in point if rng.random() < 0.6}
    need = activity(entries, point) - rng.choice([0, 1, -1, rng.randint(0, top)])
    penalty = 10 ** rng.randint(6, 15)
    entries[problem.add_real(penalty)] = 1
    if rng.random() < 0.25:
        entries[problem.add_real(rng.choice([0, 1, penalty]))] = -1
        problem.add_row(entries, need, need)
    else:
        problem.add_row(entries, need)


def add_penalised_binary(rng, problem, point):
    """Add a binary that waives a row at a huge price, or is the complement of one that does."""
    entries = {j: rng.randint(-9, 30) for j in point if rng.random() < 0.8}
    waiver = problem.add_integer(10 ** rng.randint(6, 15))
    upper = activity(entries, point) + rng.randint(-3, 9)
    add_inequality(rng, problem, entries | {waiver: -rng.choice([20, 1000, big_m(rng)])}, upper)
    if rng.random() < 0.4:
        problem.add_row({waiver: 1, problem.add_integer(decimal(rng, -9, 9)): 1}, 1, 1)


def widen_bounds(rng, problem):
    """Give integers huge bounds or none, and rows that keep them few enough to enumerate."""
    integers = [j for j, column in enumerate(problem.columns) if column.values is not None]
    anchor, *others = rng.sample(integers, min(len(integers), rng.randint(2, 3)))
    huge = rng.choice([10**9, 10**12, 10**15, 10**18, 2**63, math.inf])
    for j in others:
        column, held = problem.columns[j], problem.columns[anchor]
        reach = held.upper - held.lower
        problem.add_row({j: 1, anchor: 1}, column.lower + held.lower, column.upper + held.lower)
        column.values = range(column.lower - reach, column.upper + 1)
        column.lower, column.upper = -huge, rng.choice([huge, huge, column.upper])


def shift_integers(rng, problem):
    """Move some integers far from zero, as far as keeps the rows' terms below the largest size."""
    for j, column in enumerate(problem.columns):
        if column.values is None or rng.random() < 0.5:
            continue
        largest = max(1, abs(column.cost), *(abs(row.entries.get(j, 0)) for row in problem.rows))
        reach = min(10 ** rng.randint(3, 11), LARGEST_SIZE // (100 * math.ceil(largest)))
        shift = rng.randint(-reach, reach)
        column.values = range(column.values.start + shift, column.values.stop + shift)
        column.lower, column.upper = (
            bound + shift if abs(bound) < 10**9 else bound * rng.choice([1000, 10**6])
            for bound in (column.lower, column.upper)
        )
        for row in problem.rows:
            row.lower += shift * row.entries.get(j, 0)
            row.upper += shift * row.entries.get(j, 0)


def change_units(rng, problem):
    """Multiply some rows and some real columns by numbers that doubles may not hold exactly."""
    factors = [Fraction(1, 1000), Fraction(1, 10), Fraction(37, 100), Fraction(1, 3), 7, 1000]
    for row in problem.rows:
        factor = rng.choice([1, rng.choice(factors)])
        if factor * max(map(abs, row.entries.values()), default=0) <= LARGEST_SIZE // 10:
            row.entries = {j: factor * a for j, a in row.entries.items()}
            row.lower, row.upper = factor * row.lower, factor * row.upper
    for j, column in enumerate(problem.columns):
        factor = Fraction(rng.choice([1, rng.choice(factors)]))
        if column.values is None and factor * column.cost <= LARGEST_SIZE:
            column.cost *= factor
            column.lower, column.upper = column.lower / factor, column.upper / factor
            for row in (row for row in problem.rows if j in row.entries):
                row.entries[j] *= factor


ON_INTEGERS = [add_huge_knapsack, add_close_capacity, add_huge_equation, add_parallel_rows]
WITH_SWITCH = [add_indicator, add_penalised_binary]
WITH_REALS = [add_threshold, add_fixed_charges, add_either_or, add_penalised_shortfall]
FAMILIES = {
    "huge_entries": [[add_huge_knapsack], [add_huge_knapsack, add_plain_row, None, None]],
    "close_capacity": [[add_close_capacity], [*ON_INTEGERS[:2], add_plain_row, None]],
    "huge_equations": [[add_huge_equation], [*ON_INTEGERS, add_plain_row, None]],
    "parallel_rows": [[add_parallel_rows], [add_plain_row, None]],
    "subset_sums": [[add_subset_sum], [add_plain_row, None, None]],
    "huge_mixed_rows": [[add_huge_mixed_row], [add_huge_knapsack, add_plain_row, None]],
    "indicators": [[add_indicator], [add_indicator, add_plain_row, None]],
    "thresholds": [[add_threshold], [add_threshold, add_plain_row, None]],
    "fixed_charges": [[add_fixed_charges], [add_plain_row, None]],
    "either_or": [[add_either_or], [add_threshold, add_plain_row, None]],
    "penalties": [[add_plain_row], [add_penalised_shortfall], [add_penalised_binary, None, None]],
    "penalised_binaries": [[add_plain_row], [add_penalised_binary]],
    "huge_bounds": [[add_plain_row], [add_plain_row, add_huge_equation, add_threshold, None]],
    "mixtures": [ON_INTEGERS, [*WITH_SWITCH, add_plain_row], [*WITH_REALS, None]],
}  # each family takes one part from each of its lists


def make_problem(rng):
    """Return the name of a family, and a problem of it. `rng` is a `random.Random`."""
    family = rng.choice(list(FAMILIES))
    parts = [part for part in map(rng.choice, FAMILIES[family]) if part is not None]
    growth = math.prod(
        8 if p is add_fixed_charges else 2 if p in WITH_SWITCH + WITH_REALS else 1 for p in parts
    )
    problem = ExactProblem()
    point = add_integers(rng, problem, max(MOST_POINTS // growth, 16))
    for part in parts:
        part(rng, problem, point)
    share = 0.7 if family == "huge_bounds" else 0.05
    if rng.random() < share:
        widen_bounds(rng, problem)
    if rng.random() < share:
        shift_integers(rng, problem)
    if rng.random() < 0.2:
        change_units(rng, problem)
    return family, problem
