"""Seeded LPs of the kinds that make solvers err, and seeded options to solve them with."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse

import lpmodel as lp
from lpbackend.core.options import choices
from tests.mip.problems import changed

BORDERLINE = 1e-6  # a problem this near to another verdict may be given either
MISSED_ZERO = 1e-12  # a smaller cost or bound may be taken for round-off in the data


@dataclass
class Case:
    """`problem` is `plain` in other units: its objective is `unit` times as large."""

    kind: str
    problem: lp.Problem
    plain: lp.Problem
    unit: float = 1.0
    is_borderline: bool = False


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def shifted(numbers, exponents):
    """Multiply by powers of ten, so that each result prints with the digits that it had."""
    return numbers * 10.0 ** np.maximum(exponents, 0) / 10.0 ** np.maximum(-exponents, 0)


def random_matrix(rng):
    draw = rng.random()
    if draw < 0.002:  # large and full enough for the dense engine to guess a basis
        return rng.integers(-9, 10, rng.integers(90, 130, 2)).astype(float)
    shape = rng.integers(*((20, 100) if draw < 0.04 else (8, 26) if draw < 0.2 else (1, 8)), 2)
    density = rng.uniform(1.5, 6) / min(shape)
    return rng.integers(-4, 5, shape) * (rng.random(shape) < density).astype(float)


def bounds_and_duals(rng, centre, shares, most_room):
    """Return bounds around `centre`, and duals of the signs that these allow."""
    kind = np.searchsorted(np.cumsum(shares), rng.random(len(centre)))
    is_fixed, has_lower, has_upper = kind == 3, np.isin(kind, (0, 2, 3)), np.isin(kind, (1, 2, 3))
    room = rng.integers(0, most_room + 1, (2, len(centre))) * ~is_fixed
    pull = rng.integers(0, most_room + 2, (2, len(centre)))
    lower = np.where(has_lower, centre - room[0], -np.inf)
    upper = np.where(has_upper, centre + room[1], np.inf)
    return lower, upper, pull[0] * has_lower - pull[1] * has_upper


def around_a_point(rng, A, most_room=3, has_optimum=False):
    """Small whole numbers. Most have an optimum, unless costs or rows are then knocked about."""
    rows, columns = A.shape
    x = rng.integers(-3, 4, columns) * (rng.random(columns) < 0.7)
    missed = rng.integers(-4, 5, rows) * (not has_optimum and rng.random() < 0.2)
    lower, upper, d = bounds_and_duals(rng, x, [0.45, 0.1, 0.28, 0.05], most_room)
    row_lower, row_upper, y = bounds_and_duals(
        rng, A @ x + missed, [0.3, 0.3, 0.1, 0.27], most_room
    )
    c = y @ A + d if has_optimum or rng.random() < 0.65 else rng.integers(-4, 5, columns)
    return lp.Problem(c, A, row_lower, row_upper, lower, upper)


def ordinary(rng):
    return around_a_point(rng, random_matrix(rng))


def degenerate(rng):
    return around_a_point(rng, np.sign(random_matrix(rng)), most_room=rng.integers(2))


def rank_deficient(rng):
    A = random_matrix(rng)
    for lines in (A, A.T):
        for _ in range(rng.integers(len(lines) // 2 + 2)):
            sources = rng.integers(len(lines), size=2)
            lines[rng.integers(len(lines))] = rng.integers(-1, 3, 2) @ lines[sources]
    return around_a_point(rng, A)


def zero_costs(rng):
    problem = ordinary(rng)
    return changed(problem, c=problem.c * (rng.random(len(problem.c)) < pick(rng, [0, 0, 0.3])))


def tiny_costs(rng):
    problem = ordinary(rng)
    is_tiny = rng.random(len(problem.c)) < 0.4
    return changed(problem, c=shifted(problem.c, -rng.integers(4, 11) * is_tiny))


def huge_bounds(rng):
    problem = ordinary(rng)
    huge, share = 10.0 ** rng.integers(9, 20), pick(rng, [0.3, 1, 1])
    sides = {"lower": -huge, "upper": huge, "row_lower": -huge, "row_upper": huge}
    for name, bound in sides.items():
        side = getattr(problem, name)
        side[np.isinf(side) & (rng.random(len(side)) < share)] = bound
    return problem


def big_m_costs(rng):
    """Some rows may be violated, at a huge price."""
    problem = ordinary(rng)
    identity = np.eye(len(problem.A))
    elastic = np.hstack([identity, -identity])[:, rng.random(2 * len(identity)) < 0.6]
    count = elastic.shape[1]
    return changed(
        problem,
        c=np.append(problem.c, np.full(count, 10.0 ** rng.integers(5, 13))),
        A=np.hstack([problem.A, elastic]),
        lower=np.append(problem.lower, np.zeros(count)),
        upper=np.append(problem.upper, np.full(count, np.inf)),
        integer=None,
    )


def big_m_rows(rng):
    """Some inequalities are switched off by a new column from 0 to 1, at a price."""
    problem = ordinary(rng)
    side = 1.0 * np.isinf(problem.row_upper) - np.isinf(problem.row_lower)
    switches = np.diag(side)[:, (side != 0) & (rng.random(len(side)) < 0.6)]
    count = switches.shape[1]
    return changed(
        problem,
        c=np.append(problem.c, rng.integers(1, 20, count)),
        A=np.hstack([problem.A, switches * 10.0 ** rng.integers(4, 10)]),
        lower=np.append(problem.lower, np.zeros(count)),
        upper=np.append(problem.upper, np.ones(count)),
        integer=None,
    )


def nearly_infeasible(rng, gap):
    """A new row asks for the optimum less the gap, which may have either sign."""
    problem = around_a_point(rng, random_matrix(rng), has_optimum=True)
    optimum = lp.solve(problem).objective
    return changed(
        problem,
        c=rng.integers(-4, 5, len(problem.c)) * rng.integers(2),
        A=np.vstack([problem.A, problem.c]),
        row_lower=np.append(problem.row_lower, -np.inf),
        row_upper=np.append(problem.row_upper, optimum - gap * (1 + abs(problem.c).sum())),
    )


def nearly_unbounded(rng, gap):
    """A new column undoes an old one, and the pair costs only the gap."""
    problem = around_a_point(rng, random_matrix(rng), has_optimum=True)
    j = np.argmax(problem.upper)
    return changed(
        problem,
        c=np.append(problem.c, -problem.c[j] - gap * (1 + abs(problem.c).max())),
        A=np.column_stack([problem.A, -problem.A[:, j]]),
        lower=np.append(problem.lower, 0),
        upper=np.append(problem.upper, np.inf),
        integer=None,
    )


def in_other_units(rng, plain):
    """Scale any of the rows, the columns, the costs and the right-hand sides."""
    reach = pick(rng, [2, 4, 6, 6, 8])
    rows, columns, cost, size = (
        rng.integers(-reach, reach + 1, count) * (rng.random() < 0.65)
        for count in (*plain.A.shape, None, None)
    )
    problem = lp.Problem(
        shifted(plain.c, columns + cost),
        shifted(plain.A, rows[:, None] + columns),
        shifted(plain.row_lower, rows + size),
        shifted(plain.row_upper, rows + size),
        shifted(plain.lower, size - columns),
        shifted(plain.upper, size - columns),
    )
    return problem, 10.0 ** (cost + size)


def has_missed_zeros(problem):
    sides = [problem.lower, problem.upper, problem.row_lower, problem.row_upper]
    sizes = abs(np.concatenate([problem.c, *sides]))
    return bool(np.any((sizes > 0) & (sizes < MISSED_ZERO)))


TAME = [ordinary, degenerate, rank_deficient, zero_costs]
NEARLY = [nearly_infeasible, nearly_unbounded]
EXTREME = [tiny_costs, huge_bounds, big_m_costs, big_m_rows]


def make_case(rng):
    make = pick(rng, TAME * 2 + NEARLY + EXTREME)
    gap = pick(rng, [-1, 1, 1]) * 10.0 ** -rng.integers(2, 13)
    plain = make(rng, gap) if make in NEARLY else make(rng)
    case = Case(make.__name__, plain, plain, is_borderline=make in NEARLY and abs(gap) < BORDERLINE)
    if make in TAME and rng.random() < 0.6:
        case.kind = "badly_scaled"
        case.problem, case.unit = in_other_units(rng, plain)
        case.is_borderline = has_missed_zeros(case.problem)
    if rng.random() < 0.3:
        case.problem = changed(case.problem, c=-case.problem.c, maximize=True)
        case.unit *= -1
    if rng.random() < 0.3:
        case.problem = changed(case.problem, A=scipy.sparse.csc_array(case.problem.A))
    return case


def random_choices(rng, names):
    """Return a value for each of these options. The network simplex would refuse most matrices."""
    return {
        name: pick(rng, [each for each in choices(name) if each != "network"]) for name in names
    }


def random_options(rng, problem):
    """A third are the defaults. A random basis is often singular, or has too many basics."""
    if rng.random() < 0.33:
        return {}
    names = ("engine", "tableau", "method", "pricing", "ratio_test")
    options = random_choices(rng, names)
    options |= {"presolve": rng.random() < 0.7, "scale": rng.random() < 0.85}
    if rng.random() < 0.25:
        rows, columns = problem.A.shape
        statuses = rng.integers(1, 4, columns + rows).astype(np.int8)
        statuses[rng.permutation(columns + rows)[: rows + pick(rng, [0, 0, -1, 2])]] = 0
        options["basis"] = lp.Basis(statuses[:columns], statuses[columns:])
    return options
