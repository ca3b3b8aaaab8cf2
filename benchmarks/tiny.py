"""The cost of a call: 1,000 solves of 3 variables and 3 rows, beside SciPy's linprog."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import scipy.optimize

import lpmodel as lp
from benchmarks.measure import print_header, print_row, require_same, timed

CALLS = 1000


def solve_all(linprog: Callable[..., Any], problems: list[tuple[Any, ...]]) -> list[float]:
    return [linprog(c, A_ub=A, b_ub=b).fun for c, A, b in problems]


def run() -> dict[str, float]:
    rng = np.random.default_rng(0)
    problems = [
        (-rng.uniform(0.5, 1, 3), rng.uniform(0.1, 1, (3, 3)), rng.uniform(1, 2, 3))
        for _ in range(CALLS)
    ]
    ours, found = timed(partial(solve_all, lp.linprog, problems))
    theirs, expected = timed(partial(solve_all, scipy.optimize.linprog, problems))
    for number, objectives in enumerate(zip(found, expected, strict=True)):
        require_same(f"problem {number}", *objectives)
    print_header("lpmodel, µs", "SciPy, µs", "speed-up")
    print_row(ours / CALLS * 1e6, theirs / CALLS * 1e6, theirs / ours)
    return {"speed-up over SciPy's linprog": theirs / ours}
