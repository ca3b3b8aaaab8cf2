"""Lexicographic optimisation: minimise objectives in turn, each without harm to those before.

After its own solve, an objective f with the optimum f* becomes the row f(x) <= f* + slack |f*|.
The last optimum meets that row, so the next solve starts from its basis, or from its point.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import replace
from typing import Any

import numpy as np

from lpbackend.core.errors import ModelError
from lpbackend.core.matrix import SparseMatrix
from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import Basis, BasisStatus, Result, Status
from lpbackend.core.tolerances import LEXICOGRAPHIC_ALLOWANCES
from lpbackend.core.types import Reals
from lpbackend.lp.checks import fitted_to
from lpbackend.solve import solve
from lpmodel.core.inputs.dense import real_array
from lpmodel.core.snapshot import Noun
from lpmodel.core.solve_options import options_for
from lpmodel.explain.budget import Budget
from lpmodel.modelling import editing, errors
from lpmodel.modelling.snapshot import ModelSnapshot
from lpmodel.modelling.storage.store import Store


class Stage(ModelSnapshot):
    """A model with another objective, and further rows that hold the objectives before it."""

    def __init__(self, earlier: ModelSnapshot, cost: Reals, offset: float) -> None:
        vars(self).update(vars(earlier), _exact=None, _last_activities=None)
        for cache in ("named", "_index"):
            vars(self).pop(cache, None)
        self.program = replace(earlier.program, cost=cost, offset=offset, sense=1.0)

    def hold(self, terms: Reals, limit: float) -> None:
        """Add the row terms·x <= limit."""
        program, rows = self.program, self.program.matrix.to_sparse().transposed()
        columns = np.flatnonzero(terms)
        start = np.append(rows.start, rows.nonzero_count + len(columns)).astype(np.int32)
        index, value = np.append(rows.index, columns), np.append(rows.value, terms[columns])
        self.program = replace(
            program,
            matrix=SparseMatrix(len(terms), start, index.astype(np.int32), value).transposed(),
            row_lower=np.append(program.row_lower, -np.inf),
            row_upper=np.append(program.row_upper, limit),
        )

    def names(self, noun: Noun) -> Sequence[str]:
        own = super().names(noun)
        if noun == "variable":
            return own
        names, stem = list(own), "objective"
        while any(name.startswith(f"{stem}[") for name in names):
            stem += "_"
        return names + [f"{stem}[{k}]" for k in range(len(self.program.row_lower) - len(own))]


def lexicographic(
    store: Store,
    objectives: Any,
    slack: Any,
    options: Mapping[str, Any],
    program_of: Callable[[Stage, bool], Program],
) -> tuple[Stage, Result, Options]:
    """Do the work of `Model.lexicographic`, and return its last solve.

    `program_of(stage, relax)` adds any lazy rows to the program of a stage.
    """
    expressions = [editing.single_objective(each) for each in _in_order(objectives)]
    slacks = _slacks(slack, len(expressions))
    snapshot, budget = ModelSnapshot(store), Budget()
    costs = [_cost(snapshot, each) for each in expressions]
    stage = Stage(snapshot, *costs[0])
    chosen = options_for(stage, options)
    if options.get("cutoff") is not None:
        raise ModelError("lexicographic() has several objectives, so it takes no cutoff=.")

    def solve_stage(stage: Stage, options: Options) -> Result:
        return budget.charge(solve(program_of(stage, options.relax), budget.remaining(options)))

    result = solve_stage(stage, chosen)
    for cost, share in zip(costs[1:], slacks, strict=True):
        if result.status != Status.OPTIMAL:
            break
        stage, result = _next_stage(stage, result, cost, share, chosen, solve_stage)
    result.iterations, result.stats.seconds["total"] = budget.iterations, budget.seconds()
    result.nodes = None if result.nodes is None else budget.nodes
    return stage, result, chosen


def _next_stage(
    last: Stage,
    optimum: Result,
    objective: tuple[Reals, float],
    slack: float,
    options: Options,
    solve_stage: Callable[[Stage, Options], Result],
) -> tuple[Stage, Result]:
    assert optimum.x is not None and optimum.objective is not None
    terms, basis = last.program.cost, optimum.basis
    limit = float(terms @ optimum.x) + slack * abs(optimum.objective)
    if basis is not None:
        basis = Basis(basis.columns, np.append(basis.rows, np.int8(BasisStatus.BASIC)))
    is_integer = optimum.nodes is not None
    options = replace(options, basis=None if is_integer else basis)
    options.start = optimum.x if is_integer else None
    for allowance in LEXICOGRAPHIC_ALLOWANCES:
        stage = Stage(last, *objective)
        stage.hold(terms, limit + allowance * float(np.abs(terms) @ np.abs(optimum.x)))
        result = solve_stage(stage, fitted_to(stage.program, options))
        if result.status not in (Status.INFEASIBLE, Status.NUMERICAL_ERROR):
            break
    if result.status == Status.INFEASIBLE:  # The last optimum is a point, so that verdict is wrong.
        result = Result(Status.NUMERICAL_ERROR, stats=result.stats)
    if result.x is None:
        result.x, result.objective = optimum.x, float(objective[0] @ optimum.x) + objective[1]
    return stage, result


def _in_order(objectives: Any) -> list[Any]:
    if isinstance(objectives, Mapping | Set | str) or not isinstance(objectives, Iterable):
        raise TypeError(
            "lexicographic takes a list of objectives, the most important first, not "
            f"{errors.quoted(objectives)}."
        )
    if not (listed := list(objectives)):
        raise ModelError("lexicographic needs at least one objective.")
    return listed


def _slacks(slack: Any, count: int) -> list[float]:
    """Return a slack for each objective but the last, which needs none."""
    numbers = real_array("slack", slack)
    if numbers.shape not in ((), (count - 1,), (count,)) or not np.all(numbers >= 0):
        raise ModelError(
            f"slack must be one number of at least 0, or one for each objective, not {slack!r}."
        )
    if not np.isfinite(numbers).all():
        raise ModelError("slack must be finite. To ignore an objective, leave it out.")
    return [float(number) for number in np.resize(numbers, count - 1)]


def _cost(snapshot: ModelSnapshot, expression: Any) -> tuple[Reals, float]:
    cost, terms = np.zeros(len(snapshot.program.cost)), expression.terms
    cost[snapshot.positions(list(terms), "variable")] = list(terms.values())
    if not np.isfinite([*terms.values(), expression.constant]).all():
        raise ModelError(f"The objective {errors.quoted(expression)} holds NaN or an infinity.")
    return cost, expression.constant
