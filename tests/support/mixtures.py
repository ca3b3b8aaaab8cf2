"""Random small models that mix all the special constraints, and their optima by enumeration.

Each special constraint is also written as a list of cases, of which one must hold. A case is a list
of linear rows. HiGHS solves the LP of every combination of cases.
"""

import itertools
import math
from dataclasses import dataclass, field

import highspy
import numpy as np

import lpmodel as lp

INF = math.inf
MOST_CASES = 150
WIDTH = 16  # No mixture has more columns.


def row(*terms, lower=-INF, upper=INF):
    """Return a row from pairs of a factor and a vector, whose last entry is a constant."""
    vector = sum(factor * part for factor, part in terms)
    return vector[:-1], lower - vector[-1], upper - vector[-1]


def unit(j):
    return np.eye(WIDTH + 1)[j]


def fixed(j, value):
    return row((1, unit(j)), lower=value, upper=value)


@dataclass
class Mixture:
    """A model, and in `members` the cases of each of its constraints, bounds and integralities."""

    rng: np.random.Generator
    model: lp.Model = field(default_factory=lp.Model)
    members: dict = field(default_factory=dict)
    variables: list = field(default_factory=list)
    cost: np.ndarray = field(default_factory=lambda: np.zeros(WIDTH))

    def expression(self):
        """Return a random expression, and the same as a vector."""
        chosen = self.rng.choice(len(self.variables), self.rng.integers(1, 3), replace=False)
        factors = self.rng.choice([-2, -1, 1, 1, 2, 3], len(chosen)).tolist()
        constant = int(self.rng.integers(-3, 4))
        pairs = list(zip(factors, chosen, strict=True))
        vector = sum(a * unit(j) for a, j in pairs) + constant * unit(WIDTH)
        return lp.sum(a * self.variables[j] for a, j in pairs) + constant, vector

    def comparison(self):
        expression, vector = self.expression()
        level = int(self.rng.integers(-4, 5))
        sides = [(-INF, level + 2), (level - 2, INF), (level, level), (level - 3, level + 3)]
        lower, upper = sides[self.rng.choice(4, p=[0.35, 0.35, 0.1, 0.2])]
        return expression.between(lower, upper), row((1, vector), lower=lower, upper=upper)

    def add_variable(self, lower, upper, integer=False, semicontinuous=False):
        j = len(self.variables)
        flags = {"integer": integer, "semicontinuous": semicontinuous}
        x = self.model.add_variable(None, lower, upper, **flags)
        self.variables.append(x)
        for side, bound in (("lower", lower), ("upper", upper)):
            if math.isfinite(bound):
                cases = [[row((1, unit(j)), **{side: bound})]]
                self.members[x.name, side] = cases + [[fixed(j, 0)]] * semicontinuous
        if integer:
            values = {*range(lower, upper + 1), *[0] * semicontinuous}
            self.members[x.name, "integer"] = [[fixed(j, value)] for value in sorted(values)]
        return x

    def add_row(self):
        comparison, linear = self.comparison()
        self.members[self.model.add_constraint(comparison).name] = [[linear]]

    def add_semicontinuous(self):
        near, sign = int(self.rng.integers(1, 4)), self.rng.choice([1, 1, -1]).item()
        integer = bool(self.rng.random() < 0.25)
        far = near + 1 if integer else self.rng.choice([near + 4, INF]).item()
        self.add_variable(*sorted([sign * near, sign * far]), integer, True)

    def add_indicator(self):
        binaries = [x for x in self.variables if x.integer and (x.lower, x.upper) == (0, 1)]
        is_shared = binaries and self.rng.random() < 0.6
        b = binaries[-1] if is_shared else self.add_variable(0, 1, True)
        (comparison, linear), active = self.comparison(), bool(self.rng.integers(2))
        added = self.model.add_indicator(b, comparison, active=active)
        self.members[added.name] = [[fixed(b.index, active), linear], [fixed(b.index, 1 - active)]]

    def add_sos(self):
        kind = int(self.rng.integers(1, 3))
        size = min(kind + int(self.rng.integers(1, 3)), len(self.variables))
        order = self.rng.permutation(len(self.variables))[:size].tolist()
        added = self.model.add_sos([self.variables[j] for j in order], kind)
        outside = (order[:k] + order[k + kind :] for k in range(size - kind + 1))
        self.members[added.name] = [[fixed(j, 0) for j in zeros] for zeros in outside]

    def define(self, result, pieces):
        """Record pairs of the vector that a result equals, and the rows under which it does."""
        self.variables.append(result)
        t = unit(result.index)
        cases = [[row((1, t), (-1, e), lower=0, upper=0), *rows] for e, rows in pieces]
        self.members[result.name] = cases

    def add_abs(self):
        expression, e = self.expression()
        pieces = [(sign * e, [row((sign, e), lower=0)]) for sign in (1, -1)]
        self.define(self.model.add_abs(expression), pieces)

    def add_extreme(self):
        sign = self.rng.choice([1, -1])
        pairs = [self.expression() for _ in range(self.rng.integers(2, 4))]
        given, vectors = zip(*pairs, strict=True)
        pieces = [(e, [row((sign, e), (-sign, f), lower=0) for f in vectors]) for e in vectors]
        self.define((self.model.add_max if sign > 0 else self.model.add_min)(list(given)), pieces)

    def add_piecewise(self):
        expression, e = self.expression()
        xs = np.cumsum(self.rng.integers(2, 8, self.rng.integers(2, 5))) - 10
        ys = self.rng.integers(-6, 7, len(xs))
        pieces = [
            (slope * e + (y - slope * x) * unit(WIDTH), [row((1, e), lower=x, upper=end)])
            for x, end, y, slope in zip(xs, xs[1:], ys, np.diff(ys) / np.diff(xs), strict=False)
        ]
        self.define(self.model.add_piecewise(expression, xs, ys), pieces)

    def case_count(self):
        return math.prod(map(len, self.members.values()))

    def holds(self, x):
        point = np.append(x, np.zeros(WIDTH - len(x)))
        return all(
            any(all(low - 1e-6 <= a @ point <= high + 1e-6 for a, low, high in c) for c in cases)
            for cases in self.members.values()
        )

    def optimum(self, members=None, cost=None):
        """Return the minimum: inf if the members cannot hold, and -inf if there is no end."""
        chosen = self.members.values() if members is None else map(self.members.get, members)
        cost = self.cost if cost is None else cost
        combinations = itertools.product(*chosen)
        return min(_minimum(cost, list(itertools.chain(*cases))) for cases in combinations)


def mixture(seed, is_bounded=True, row_count=2):
    rng = np.random.default_rng([seed, is_bounded, row_count])
    made = Mixture(rng)
    for _ in range(3):
        lower, upper = -int(rng.integers(0, 6)), int(rng.integers(1, 7))
        is_open = rng.random(2) < (0 if is_bounded else 0.7)
        made.add_variable(-INF if is_open[0] else lower, INF if is_open[1] else upper)
    kinds = ["semicontinuous", "sos", "abs", "piecewise", *["indicator", "extreme"] * 2]
    for kind in rng.choice(kinds, rng.integers(1, 6)):
        if made.case_count() <= MOST_CASES // 4:
            getattr(made, f"add_{kind}")()
    for _ in range(row_count):
        made.add_row()
    count = len(made.variables)
    made.cost[:count] = rng.integers(-3, 4, count) * (rng.random(count) < 0.7)
    made.model.minimize(made.cost[:count] @ made.model.variables)
    return made


_highs = highspy.Highs()
_highs.setOptionValue("output_flag", False)
_highs.setOptionValue("presolve", "off")
_highs.setOptionValue("threads", 1)  # HiGHS has one pool of threads, and other tests ask for one.


def _minimum(cost, rows):
    _highs.clearModel()
    _highs.addVars(WIDTH, np.full(WIDTH, -INF), np.full(WIDTH, INF))
    for a, lower, upper in rows:
        used = np.flatnonzero(a)
        _highs.addRow(lower, upper, len(used), used.astype(np.int32), a[used])
    _highs.run()  # Feasibility is settled first, so that the second verdict is a plain one.
    if _highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return INF
    _highs.changeColsCost(WIDTH, np.arange(WIDTH, dtype=np.int32), cost)
    _highs.run()
    is_optimal = _highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return _highs.getObjectiveValue() if is_optimal else -INF
