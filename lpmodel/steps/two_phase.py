"""The two phases of the simplex method, with a record of each pivot."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from pkgutil import resolve_name

from lpbackend.core.errors import ModelError
from lpbackend.core.registry import PRICING_RULES
from lpbackend.core.result import Status
from lpbackend.exact.basic_solution import BasicSolution
from lpbackend.exact.deadline import Deadline, OutOfTime
from lpbackend.exact.program import ONE, ZERO, Vector, dot
from lpbackend.exact.simplex import RationalSimplex
from lpmodel.steps import reasons
from lpmodel.steps.form import Form
from lpmodel.steps.step import Step
from lpmodel.steps.tableau import TableauLayout


class TwoPhaseMethod:
    """Runs the method once on a form. Afterwards it has the `status`, and a `ray` if unbounded."""

    def __init__(self, form: Form, pricing: str, is_exact: bool) -> None:
        self.form = form
        if not PRICING_RULES[pricing].exact:
            raise ModelError(f"Steps need a pricing rule in fractions, and {pricing!r} has none.")
        self.pricing, self.rule = pricing, resolve_name(PRICING_RULES[pricing].exact)
        self.is_exact = is_exact
        self.solution = BasicSolution(form.program, form.start)
        self.status = Status.OPTIMAL
        self.ray: list[Fraction] | None = None
        self._on_artificials = bool(form.artificials)
        self._columns = [j for j in range(len(form.names)) if form.is_full or j not in form.start]
        self._steps: list[Step] = []
        self._remarks: list[str] = []  # to open the next step's reason

    def run(self, iteration_limit: int | None, deadline: Deadline) -> list[Step]:
        try:
            for step in self._both_phases():
                if step.entering is not None:
                    deadline.check()
                    if len(self._steps) == iteration_limit:
                        return self._stopped(Status.ITERATION_LIMIT)
                self._steps.append(step)
        except OutOfTime:
            return self._stopped(Status.TIME_LIMIT)
        return self._steps

    def _stopped(self, status: Status) -> list[Step]:
        self.status = status
        return [*self._steps, self._step(reasons.LIMITS[status])]

    def _both_phases(self) -> Iterator[Step]:
        form = self.form
        if self._on_artificials:
            simplex = RationalSimplex(self.solution, form.phase_one_cost(), self.rule())
            yield from self._pivots(simplex)
            if any(self.solution.values[j] for j in form.artificials):
                self.status = Status.INFEASIBLE
                yield self._step(reasons.for_verdict(form, simplex, on_artificials=True))
                return
            yield from self._drive_out()
        # The condensed tableau has no artificials: the simplex mends its rows by itself.
        simplex = RationalSimplex(self.solution, form.cost(), self.rule())
        yield from self._pivots(simplex)
        assert simplex.status is not None
        self.status, culprit = simplex.status, simplex.violated
        if simplex.unbounded_ray is not None:
            culprit = simplex.unbounded_ray.entering
            falls = simplex.unbounded_ray.column
            self.ray = form.direction({j: -fall for j, fall in falls.items()} | {culprit: ONE})
        yield self._step(reasons.for_verdict(form, simplex, on_artificials=False), culprit=culprit)

    def _pivots(self, simplex: RationalSimplex) -> Iterator[Step]:
        for move in simplex.moves():
            assert move.leaving is not None
            reason = reasons.for_pivot(self.form, simplex, move, self._on_artificials, self.pricing)
            yield self._step(reason, (move.entering, move.leaving), move.ratios, simplex.violated)
            if not self.form.is_full:
                self._columns = [move.leaving if j == move.entering else j for j in self._columns]

    def _drive_out(self) -> Iterator[Step]:
        """Pivot out the artificials that are basic at zero, and then drop their columns."""
        form, solution, artificials = self.form, self.solution, set(self.form.artificials)
        redundant = []
        for artificial in [j for j in solution.basic if j in artificials]:
            row = solution.tableau_row(artificial)
            sizes = {j: abs(row[j]) for j in self._columns if j in row and j not in artificials}
            if not sizes:
                redundant.append(artificial)
                continue
            entering = max(sizes, key=sizes.__getitem__)
            reason = reasons.for_drive_out(form, entering, artificial)
            yield self._step(reason, (entering, artificial))
            solution.pivot(entering, artificial, ZERO, solution.tableau_column(entering))
        for artificial in artificials:
            solution.upper[artificial] = ZERO
        self._remarks = [reasons.for_redundant_row(form, j) for j in redundant]
        self._columns = [j for j in self._columns if j not in artificials]
        self._on_artificials = False

    def _step(
        self,
        reason: str,
        pivot: tuple[int, int] | None = None,
        ratios: Vector | None = None,
        culprit: int | None = None,
    ) -> Step:
        form, solution, names = self.form, self.solution, self.form.names
        basic = tuple(solution.basic)
        layout = TableauLayout(form, self.is_exact, basic, self._columns, self._on_artificials)
        phase = 1 if self._on_artificials or any(map(solution.violation, solution.basic)) else 2
        opening, self._remarks = self._remarks, []
        if phase == 2 and self._steps and self._steps[-1].phase == 1:
            opening.insert(0, reasons.FEASIBLE)
        objective = form.sense * (form.program.offset + dot(form.cost(), solution.values))
        return Step(
            number=len(self._steps),
            phase=phase,
            objective=layout.number(objective),
            entering=names[pivot[0]] if pivot else None,
            leaving=names[pivot[1]] if pivot else None,
            ratios={names[j]: layout.number(ratio) for j, ratio in (ratios or {}).items()},
            reason=" ".join([*opening, reason]),
            _layout=layout,
            _culprit=None if culprit is None else names[culprit],
        )
