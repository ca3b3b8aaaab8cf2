"""A solution as a line, as a table of text and as HTML."""

from __future__ import annotations

import numpy as np

from lpbackend.core.result import Status
from lpbackend.core.types import Reals
from lpmodel.core.base_solution import BaseSolution, has_point, snapshot_of
from lpmodel.core.round_off import clean_objective, clean_point
from lpmodel.display.listings import counted, html_table, text_table

MOST_VALUES = 20


def status_text(solution: BaseSolution) -> str:
    return f"{solution.status}{' (loose proof)' if solution.stats.proof == 'loose' else ''}"


def shown_point(solution: BaseSolution) -> Reals:
    return clean_point(snapshot_of(solution).program, solution.x)


def shown_objective(solution: BaseSolution) -> float:
    return clean_objective(snapshot_of(solution).program, solution.x, solution.objective)


def shown_bound(solution: BaseSolution) -> float | None:
    if solution.bound is None or not has_point(solution):
        return solution.bound
    return clean_objective(snapshot_of(solution).program, solution.x, solution.bound)


def headline(solution: BaseSolution) -> str:
    parts = [status_text(solution)]
    if has_point(solution):
        parts.append(f"objective {shown_objective(solution):.10g}")
    if solution.bound is not None and solution.status != Status.OPTIMAL:
        parts.append(f"bound {shown_bound(solution):.10g}")
    if solution.nodes is not None:
        parts.append(counted(solution.nodes, "node"))
    return ", ".join([*parts, counted(solution.iterations, "iteration")])


def as_text(solution: BaseSolution) -> str:
    values, note = _shown_values(solution)
    return "\n".join([headline(solution), *text_table(values), *([f"  {note}"] if note else [])])


def as_html(solution: BaseSolution) -> str:
    values, note = _shown_values(solution)
    page = f"<p><strong>{headline(solution)}</strong></p>"
    if values:
        page += html_table(["variable", "value"], values)
    return page + (f"<p>{note}</p>" if note else "")


def _shown_values(solution: BaseSolution) -> tuple[list[tuple[str, str]], str]:
    """Return all the values, or the first nonzero ones and a note on the rest."""
    if not has_point(solution):
        return [], ""
    x, names = shown_point(solution), snapshot_of(solution).names("variable")
    shown, note = list(range(min(len(x), MOST_VALUES))), ""
    if len(x) > MOST_VALUES:
        nonzero = np.flatnonzero(x)
        shown = nonzero[:MOST_VALUES].tolist()
        note = f"... and {len(x) - len(shown):,} more, of which {len(x) - len(nonzero):,} are zero"
    return [(names[j], f"{x[j]:.10g}") for j in shown], note
