"""The choices of the simplex method, in words."""

from __future__ import annotations

from lpbackend.core.registry import PRICING_RULES
from lpbackend.core.result import Status
from lpbackend.exact.simplex import Move, RationalSimplex
from lpmodel.exact.rational_data import number_text
from lpmodel.steps.form import Form

ESCAPE = (
    "The usual pivot would have led back to an earlier tableau, "
    "so Bland's rule chooses until the point moves again."
)
FEASIBLE = "The point is feasible, so phase 2 begins."
LIMITS = {
    Status.ITERATION_LIMIT: "Stopped: the iteration limit is reached.",
    Status.TIME_LIMIT: "Stopped: the time limit is reached.",
}


def for_pivot(
    form: Form, simplex: RationalSimplex, move: Move, on_artificials: bool, pricing: str
) -> str:
    assert move.leaving is not None
    entering, leaving = form.names[move.entering], form.names[move.leaving]
    criterion = PRICING_RULES["bland" if simplex.uses_bland else pricing].criterion
    if len(simplex.improving) == 1:
        criterion = "and no other column helps"
    ratio = move.ratios[move.leaving]
    tied = sum(not other - ratio for other in move.ratios.values()) > 1
    rank = "the only one" if len(move.ratios) == 1 else "tied for least" if tied else "the least"
    sentences = [
        ESCAPE if simplex.uses_bland else "",
        _violation(form, simplex),
        f"{entering} enters: {_gain(form, simplex, move, on_artificials)}, {criterion}.",
        f"{leaving} leaves: it is the first to stand in the way, with a ratio of 0, "
        "so the basis changes but the point stays (a degenerate pivot)."
        if move.is_degenerate
        else f"{leaving} leaves: its ratio is {rank}, and it reaches 0 when {entering} is "
        f"{number_text(ratio)}.",
    ]
    return " ".join(filter(None, [*sentences, _barred(form, simplex)]))


def for_drive_out(form: Form, entering: int, artificial: int) -> str:
    return (
        f"The artificials are all 0, but {form.names[artificial]} is still basic. It is driven "
        f"out by {form.names[entering]}, which has the largest entry of its row. The point stays."
    )


def for_redundant_row(form: Form, artificial: int) -> str:
    return f"The row of {form.names[artificial]} is empty: its equation follows from the others."


def for_verdict(form: Form, simplex: RationalSimplex, on_artificials: bool) -> str:
    return f"{_verdict(form, simplex, on_artificials)} {_barred(form, simplex)}".strip()


def _verdict(form: Form, simplex: RationalSimplex, on_artificials: bool) -> str:
    if on_artificials:
        return (
            "Infeasible: no column lowers the sum of the artificials, and it is not 0. "
            "No point meets all the constraints."
        )
    if simplex.violated is not None:
        return (
            f"Infeasible: {_violation(form, simplex)} No column can bring it nearer to 0, "
            "so no point meets all the constraints."
        )
    if simplex.unbounded_ray is not None:
        name = form.names[simplex.unbounded_ray.entering]
        return (
            f"Unbounded: {name} can rise for ever, since no basic variable falls with it, "
            f"and {_gain(form, simplex, simplex.unbounded_ray, on_artificials)}."
        )
    return f"Optimal: no column {'lowers' if form.sense > 0 else 'raises'} the objective."


def _barred(form: Form, simplex: RationalSimplex) -> str:
    """Explain why an equation's column in the condensed tableau only looks as if it helped."""
    barred = [
        form.names[j]
        for j, rate in simplex.reduced_costs.items()
        if rate < 0 and j < len(form.names) and form.program.upper[j] is not None
    ]
    if not barred:
        return ""
    others = f" and {len(barred) - 1} more" * (len(barred) > 1)
    return f"({barred[0]}{others} must stay 0 for an equation to hold, and cannot enter.)"


def _violation(form: Form, simplex: RationalSimplex) -> str:
    if simplex.violated is None:
        return ""
    value = number_text(simplex.solution.values[simplex.violated])
    demand = "not be negative" if simplex.solution.upper[simplex.violated] is None else "be 0"
    return f"{form.names[simplex.violated]} is {value} and must {demand}."


def _gain(form: Form, simplex: RationalSimplex, move: Move, on_artificials: bool) -> str:
    if simplex.violated is not None:
        verb = "raises" if simplex.solution.violation(simplex.violated) < 0 else "lowers"
        effect = f"{verb} {form.names[simplex.violated]}"
    elif on_artificials:
        effect = "lowers the sum of the artificials"
    else:
        effect = f"{'lowers' if form.sense > 0 else 'raises'} the objective"
    return f"each unit of it {effect} by {number_text(abs(simplex.improving[move.entering]))}"
