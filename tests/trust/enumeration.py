"""The exact optimum of a small integer problem, found without the solver.

Fourier-Motzkin elimination projects the continuous columns out of the rows and of
`cost·x <= t`. What remains is tested at every integer point, in whole numbers.
"""

import itertools
import math
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

import lpmodel as lp


@dataclass
class Column:
    cost: Fraction
    lower: Fraction
    upper: Fraction
    values: range | None  # all that an integer can take in a feasible point; None for a real


@dataclass
class Row:
    entries: dict
    lower: Fraction
    upper: Fraction


@dataclass
class ExactProblem:
    """A minimisation as its author wrote it, in whole numbers and decimals. It is bounded."""

    columns: list = field(default_factory=list)
    rows: list = field(default_factory=list)

    def add_integer(self, cost, lower=0, upper=1):
        self.columns.append(Column(cost, lower, upper, range(lower, upper + 1)))
        return len(self.columns) - 1

    def add_real(self, cost, lower=0, upper=math.inf):
        self.columns.append(Column(cost, lower, upper, None))
        return len(self.columns) - 1

    def add_row(self, entries, lower=-math.inf, upper=math.inf):
        self.rows.append(Row({j: a for j, a in entries.items() if a}, lower, upper))

    def rounded(self, maximize=False):
        """Return the problem in doubles; a maximisation has its costs negated."""
        A = np.zeros((len(self.rows), len(self.columns)))
        for i, row in enumerate(self.rows):
            A[i, list(row.entries)] = [float(a) for a in row.entries.values()]
        return lp.Problem(
            [float(-column.cost if maximize else column.cost) for column in self.columns],
            A,
            row_lower=[float(row.lower) for row in self.rows],
            row_upper=[float(row.upper) for row in self.rows],
            lower=[float(column.lower) for column in self.columns],
            upper=[float(column.upper) for column in self.columns],
            integer=np.array([column.values is not None for column in self.columns]),
            maximize=maximize,
        )


@dataclass
class Optimum:
    objective: Fraction
    x: list
    is_unique: bool  # whether it is known that every other point is worse


def optimum(problem):
    """Return the `Optimum`, or None if there is no point."""
    best = list(itertools.islice(ranked_points(problem), 2))
    is_tied = len(best) == 2 and best[0][0] == best[1][0]
    has_reals = any(column.values is None for column in problem.columns)
    return Optimum(*best[0], not (is_tied or has_reals)) if best else None


def ranked_points(problem):
    """Yield (objective, x) for each feasible choice of the integers, the best first."""
    count = len(problem.columns)
    reals = [j for j, column in enumerate(problem.columns) if column.values is None]
    axes = [(j, c.values) for j, c in enumerate(problem.columns) if c.values is not None]
    systems = [_inequalities(problem, reals)]
    for eliminated, j in enumerate(reals, start=1):
        systems.append(_without(systems[-1], j, eliminated))

    def excesses(row):
        """Return the row's activity less its side, at t = 0 and each integer point."""
        sums = [-row[-1]]
        for j, values in axes:
            terms = [row[j] * value for value in values]
            sums = [partial + term for partial in sums for term in terms]
        return sums

    feasible = range(math.prod(len(values) for _, values in axes))
    for row in (row for row, _ in systems[-1] if row[count] == 0):
        excess = excesses(row)
        feasible = [k for k in feasible if excess[k] <= 0]
        if not feasible:
            return
    on_objective = [row for row, _ in systems[-1] if row[count] != 0]
    denominator = math.lcm(*(row[count] for row in on_objective))
    bounds = [excesses([a * denominator // -row[count] for a in row]) for row in on_objective]
    for numerator, k in sorted((max(bound[k] for bound in bounds), k) for k in feasible):
        point = [0] * count + [Fraction(numerator, denominator)]
        for j, values in reversed(axes):
            k, place = divmod(k, len(values))
            point[j] = values[place]
        for j, system in reversed(list(zip(reals, systems, strict=False))):
            point[j] = _least_value(system, j, point)
        yield point[count], point[:count]


def _inequalities(problem, reals):
    """Return the rows [a, a_t, b] of a·x + a_t t <= b, each with the set of its origins."""
    count = len(problem.columns)
    costs = {j: column.cost for j, column in enumerate(problem.columns)}
    bounds = [Row({j: 1}, problem.columns[j].lower, problem.columns[j].upper) for j in reals]
    system = []
    for row in (*problem.rows, *bounds, Row(costs | {count: -1}, -math.inf, 0)):
        for sign, side in ((1, row.upper), (-1, row.lower)):
            if abs(side) < math.inf:
                numbers = [row.entries.get(j, 0) for j in range(count + 1)] + [side]
                scale = sign * math.lcm(*(a.denominator for a in numbers))
                whole = [a.numerator * scale // a.denominator for a in numbers]
                system.append((whole, {len(system)}))
    return system


def _without(system, j, eliminated):
    """Eliminate column j. A row with too many origins is implied, by Chernikov's rule."""
    above = [(row, origins) for row, origins in system if row[j] > 0]
    below = [(row, origins) for row, origins in system if row[j] < 0]
    return [(row, origins) for row, origins in system if row[j] == 0] + [
        ([b * up[j] - a * down[j] for a, b in zip(up, down, strict=True)], these | those)
        for (up, these), (down, those) in itertools.product(above, below)
        if len(these | those) <= eliminated + 1
    ]


def _least_value(system, j, point):
    """Every real has a lower bound, and `point` holds 0 for it and for those eliminated before."""
    return max(
        Fraction(row[-1] - sum(a * x for a, x in zip(row, point, strict=False) if a), row[j])
        for row, _ in system
        if row[j] < 0
    )
