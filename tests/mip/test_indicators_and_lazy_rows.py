"""Indicators, lazy rows and the solution pool, against a certified LP for each integer point."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from lpbackend.core.matrix import DenseMatrix
from lpbackend.core.options import Options
from lpbackend.core.program import Indicators, Program
from lpbackend.mip.lazy_rows import LazyPool, LazyRows
from lpbackend.mip.rows import Rows, with_rows
from lpbackend.mip.solution_pool import next_best
from lpbackend.solve import solve

SETTINGS = [
    Options(mip_gap=0.0),
    Options(mip_gap=0.0, presolve=False),
    Options(mip_gap=0.0, cuts=False, branching="pseudocost", node_selection="depth_first"),
    Options(mip_gap=0.0, workers=3),
    Options(mip_gap=0.0, engine="dense"),
]


def random_rows(rng, count, centre):
    """Return rows that the centre mostly meets."""
    entries = rng.integers(-4, 5, (count, len(centre))) * (rng.random((count, len(centre))) < 0.5)
    activity, kind = entries @ centre, rng.integers(0, 7, count)
    lower = np.where(kind < 3, -np.inf, activity - rng.integers(-1, 5, count) * (kind < 6))
    upper = np.where(
        (kind >= 3) & (kind < 6), np.inf, activity + rng.integers(0, 5, count) * (kind < 6)
    )
    return Rows(DenseMatrix(entries.T.astype(float).copy()).to_sparse(), lower, upper)


def random_program(rng, has_indicators):
    """Return binaries, one wider integer and continuous columns, and a point of interest."""
    binaries, reals = rng.integers(1, 4), rng.integers(0, 6)
    far = rng.choice([8.0, 1e7, np.inf], p=[0.4, 0.1, 0.5])
    lower = np.concatenate([np.zeros(binaries), [-1], rng.choice([0, 0, -5, -far], reals)])
    upper = np.concatenate([np.ones(binaries), [1], rng.choice([6, far, far], reals)])
    count = len(lower)
    centre = np.clip(rng.integers(-2, 4, count) * (rng.random(count) < 0.6), lower, upper)
    rows = random_rows(rng, rng.integers(0, 5), centre)
    cost = rng.integers(-3, 6, count) * (rng.random(count) < 0.8) * rng.choice([1.0, 0.37])
    integer = np.arange(count) <= binaries
    matrix = rows.matrix.transposed()
    program = Program(cost, matrix, rows.lower, rows.upper, lower, upper, 2.0, integer)
    if has_indicators:
        size = rng.integers(1, 6)
        binary = rng.integers(0, binaries, size).astype(np.int32)
        slack = ((binary + rng.integers(1, count, size)) % count).astype(np.int32)
        program.indicators = Indicators(binary, rng.integers(0, 2, size).astype(np.int8), slack)
    return program, centre


def enumerated(program):
    """Return the optimum for each feasible choice of the integers, -inf where it is unbounded."""
    columns, found = np.flatnonzero(program.integer), {}
    ranges = [range(int(program.lower[j]), int(program.upper[j]) + 1) for j in columns]
    for values in itertools.product(*ranges):
        lower, upper = program.lower.copy(), program.upper.copy()
        lower[columns] = upper[columns] = values
        if (given := program.indicators) is not None:
            off = given.slack[lower[given.binary] == given.active]
            lower[off], upper[off] = np.maximum(lower[off], 0.0), np.minimum(upper[off], 0.0)
        lp = replace(program, lower=lower, upper=upper, integer=None, indicators=None)
        result = solve(lp, Options())
        if result.status != "infeasible":
            found[values] = {"optimal": result.objective, "unbounded": -np.inf}[result.status]
    return found


def assert_feasible(program, x):
    activity, allowed = program.matrix.times(x), 1e-6 * (1.0 + program.matrix.magnitude_times(x))
    assert np.all(
        (program.row_lower - allowed <= activity) & (activity <= program.row_upper + allowed)
    )
    assert np.all((program.lower - 1e-7 <= x) & (x <= program.upper + 1e-7))
    if program.integer is not None:
        assert np.array_equal(x[program.integer], np.rint(x[program.integer]))
    if (given := program.indicators) is not None:
        assert not x[given.slack[x[given.binary] == given.active]].any()


def assert_agrees(program, result, best):
    assert result.status == {np.inf: "infeasible", -np.inf: "unbounded"}.get(best, "optimal")
    if best < np.inf:
        assert_feasible(program, result.x)
    if np.isfinite(best):
        assert result.objective == pytest.approx(best, abs=1e-5)
    if best == -np.inf:
        assert program.cost @ result.ray < 0.0
        far = result.x + 1e4 * result.ray / np.abs(result.ray).max()
        assert_feasible(replace(program, integer=None, indicators=None), far)
        if (given := program.indicators) is not None:
            assert np.all(np.abs(far[given.slack[result.x[given.binary] == given.active]]) < 1e-6)


def hiding(program, rows, seen):
    """Return the program with a function that hands over the most violated of the rows."""

    def most_violated(x):
        seen.append(x)
        activity = rows.matrix.transposed_times(x)
        violation = np.maximum(rows.lower - activity, activity - rows.upper)
        violation -= 1e-10 * rows.matrix.magnitude_transposed_times(x)
        return rows.selected(np.argsort(-violation)[: int(violation.max() > 1e-7)])

    is_integer = np.zeros(len(program.cost), bool) if program.integer is None else program.integer
    return replace(program, lazy=LazyRows(LazyPool(most_violated, is_integer)))


def check_indicators(seed):
    program, _ = random_program(np.random.default_rng(seed), True)
    result = solve(program, SETTINGS[seed % len(SETTINGS)])
    assert_agrees(program, result, min(enumerated(program).values(), default=np.inf))
    return result.status


def check_lazy_rows(seed):
    rng = np.random.default_rng(seed)
    program, centre = random_program(rng, seed % 3 == 0)
    rows, seen = random_rows(rng, rng.integers(1, 7), centre), []
    if seed % 3 == 1 and seed % 2:
        program.integer = None
    whole = with_rows(program, rows)
    result = solve(hiding(program, rows, seen), SETTINGS[seed % len(SETTINGS)])
    if program.integer is None:
        written = solve(whole, Options())
        best = {"infeasible": np.inf, "unbounded": -np.inf}.get(written.status, written.objective)
    else:
        best = min(enumerated(whole).values(), default=np.inf)
        assert all(np.array_equal(x[program.integer], np.rint(x[program.integer])) for x in seen)
    assert_agrees(whole, result, best)
    assert result.x is None or any(np.array_equal(result.x, x) for x in seen)
    return result.status


def check_next_best(seed):
    rng = np.random.default_rng(seed)
    program, centre = random_program(rng, seed % 2 == 0)
    rows, options = random_rows(rng, 2, centre), SETTINGS[seed % len(SETTINGS)]
    whole = with_rows(program, rows) if seed % 3 == 0 else program
    asked = hiding(program, rows, []) if seed % 3 == 0 else program
    first = solve(whole, options)
    if first.status == "optimal":
        optima, limit = enumerated(whole), int(rng.integers(1, 9))
        del optima[tuple(first.x[program.integer])]
        results = next_best(asked, options, first, np.flatnonzero(program.integer), limit)
        objectives = [result.objective for result in results]
        assert objectives == pytest.approx(sorted(optima.values())[:limit], abs=1e-5)
        for result in results:
            assert_agrees(whole, result, optima.pop(tuple(result.x[program.integer])))
    return first.status


@pytest.mark.parametrize("check", [check_indicators, check_lazy_rows, check_next_best])
def test_random_programs_agree_with_enumeration(check):
    assert {check(seed) for seed in range(90)} == {"optimal", "infeasible", "unbounded"}
