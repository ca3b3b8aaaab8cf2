"""Edit one right-hand side of 25fv47 and solve again, 200 times, beside the same in highspy."""

from typing import Any

import numpy as np

import lpmodel as lp
from benchmarks.highs import highs_answer, load_highs
from benchmarks.instances import instances
from benchmarks.measure import print_header, print_row, require_same, timed

EDITS = 200
LARGEST_CHANGE = 0.05

Edit = tuple[int, float, float]  # a row and its new bounds
Answer = tuple[str, float | None, int]  # status, objective and pivots


def random_edits(problem: lp.Problem, seed: int = 0) -> list[Edit]:
    """Move nonzero right-hand sides, each by a share of its first value."""
    rng = np.random.default_rng(seed)
    lower, upper = problem.row_lower, problem.row_upper
    rhs = np.where(np.isfinite(upper), upper, lower)
    rows = rng.choice(np.flatnonzero(np.isfinite(rhs) & (rhs != 0)), EDITS).tolist()
    factors = 1 + rng.uniform(-LARGEST_CHANGE, LARGEST_CHANGE, EDITS)
    return [(i, lower[i] * f, upper[i] * f) for i, f in zip(rows, factors, strict=True)]


def edit_model(model: lp.Model, edits: list[Edit]) -> list[Answer]:
    rows, answers = model.constraints, []
    for i, lower, upper in edits:
        rows[i].rhs = upper if upper < np.inf else lower
        s = model.optimize()
        answers.append((s.status, s.objective if s.status == "optimal" else None, s.iterations))
    return answers


def edit_highs(highs: Any, edits: list[Edit]) -> list[Answer]:
    answers = []
    for i, lower, upper in edits:
        highs.changeRowBounds(i, lower, upper)
        highs.run()
        answers.append((*highs_answer(highs), highs.getInfoValue("simplex_iteration_count")[1]))
    return answers


def run() -> dict[str, float]:
    path = next(instance.path for instance in instances("netlib") if instance.name == "25fv47")
    problem = lp.read(path).compile()
    edits = random_edits(problem)

    def solved_model() -> lp.Model:
        model = lp.read(path)
        model.optimize()
        return model

    def solved_highs() -> Any:
        highs = load_highs(problem, solver="simplex")
        highs.run()
        return highs

    seconds, ours = timed(lambda model: edit_model(model, edits), solved_model)
    peer_seconds, theirs = timed(lambda highs: edit_highs(highs, edits), solved_highs)
    for k, (found, expected) in enumerate(zip(ours, theirs, strict=True)):
        if found[0] != expected[0]:
            raise SystemExit(f"edit {k}: status {found[0]}, expected {expected[0]}")
        if expected[1] is not None:
            require_same(f"edit {k}", found[1], expected[1])
    print_header("solver", "seconds", "pivots")
    print_row("lpmodel", seconds, sum(answer[2] for answer in ours))
    print_row("highspy", peer_seconds, sum(answer[2] for answer in theirs))
    return {"speed-up over highspy": peer_seconds / seconds}
