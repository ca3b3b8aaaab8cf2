"""The simplex method in fractions, with bounded variables.

While a basic variable is out of bounds, the objective is to bring that one back. A primal pivot
does so without pushing any other out; a dual pivot, without spoiling the reduced costs. If nothing
can bring it back, its row proves that the problem is infeasible. When degenerate pivots would
return to a basis, Bland's rule, which cannot cycle, takes over until a pivot makes progress.

Bland, New finite pivoting rules for the simplex method (1977).
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from lpbackend.core.result import Status
from lpbackend.exact.basic_solution import BasicSolution
from lpbackend.exact.pricing import Bland, Dantzig
from lpbackend.exact.program import ONE, ZERO, Vector, add_multiple


@dataclass(frozen=True, slots=True)
class Move:
    """A pivot that has been chosen. `leaving` is None if nothing stops the entering variable."""

    entering: int
    leaving: int | None
    change: Fraction  # of the entering variable; ±1 if nothing stops it
    column: Vector
    ratios: Vector  # how far the entering variable may go, by the variable that would stop it
    is_degenerate: bool


class RationalSimplex:
    """Minimises cost·z from any basic solution, which it changes in place.

    After `moves` has run out, `status` is set. Its certificate is `duals` (the Farkas multipliers,
    if infeasible) or the move `unbounded_ray`.

    `violated` is the variable that is being brought within its bounds, if any. `reduced_costs` are
    those of the present objective, and `improving` those whose variable may enter.
    """

    def __init__(
        self, solution: BasicSolution, cost: Vector, rule: Dantzig, dual: bool = False
    ) -> None:
        self.solution = solution
        self.cost = cost
        self.rule = rule
        self.dual = dual
        self.status: Status | None = None
        self.violated: int | None = None
        self.duals: Vector = {}
        self.reduced_costs: Vector = {}
        self.improving: Vector = {}
        self.unbounded_ray: Move | None = None
        self.uses_bland = False
        self._stalled_bases: set[int] = set()
        self._dual_slacks: Vector | None = None

    def moves(self) -> Iterator[Move]:
        """Yield each pivot just before it is made."""
        while True:
            self.solution.deadline.check()
            move = self._choose()
            if move is not None and not self.uses_bland and self._closes_cycle(move):
                self.uses_bland = True
                move = self._choose()
            if move is None:
                self.status = Status.OPTIMAL if self.violated is None else Status.INFEASIBLE
                return
            if move.leaving is None:
                self.status, self.unbounded_ray = Status.UNBOUNDED, move
                return
            yield move
            self._make(move, move.leaving)

    def _choose(self) -> Move | None:
        solution = self.solution
        self.violated = self._choose_violated()
        cost = self.cost
        if self.violated is not None:
            cost = {self.violated: ONE if solution.violation(self.violated) > 0 else -ONE}
        self.duals = solution.duals(cost)
        costs = self.reduced_costs = solution.reduced_costs(cost, self.duals)
        self.improving = {j: d for j, d in costs.items() if solution.can_move(j, d < 0)}
        if not self.improving:
            return None
        if self.dual and self.violated is not None:
            return self._dual_move(self.violated)
        rule = Bland() if self.uses_bland else self.rule
        return self._primal_move(rule.choose(solution, self.improving))

    def _choose_violated(self) -> int | None:
        # Primal pivots keep a violated variable in its place until it is mended, so that taking
        # the first one means keeping to one objective, as the proof of termination needs.
        violated = filter(self.solution.violation, self.solution.basic)
        if not self.dual:
            return next(violated, None)
        if self.uses_bland:
            return min(violated, default=None)
        return max(violated, key=lambda j: abs(self.solution.violation(j)), default=None)

    def _primal_move(self, entering: int) -> Move:
        direction = ONE if self.improving[entering] < 0 else -ONE
        column = self.solution.tableau_column(entering)
        slopes = {j: -direction * column[j] for j in self.solution.basic if j in column}
        ratios = {
            variable: distance / slope
            for variable, slope in (slopes | {entering: direction}).items()
            if (distance := self._distance_to_bound(variable, slope > 0)) is not None
        }
        if not ratios:
            return Move(entering, None, direction, column, ratios, False)
        least = min(ratios.values())
        # Equal ratios are told by their difference, which `Rounded` numbers also get right.
        tied = [variable for variable, ratio in ratios.items() if not ratio - least]
        leaving = min(tied) if self.uses_bland or isinstance(self.rule, Bland) else tied[0]
        return Move(entering, leaving, direction * least, column, ratios, not least)

    def _distance_to_bound(self, variable: int, upwards: bool) -> Fraction | None:
        """Return the signed distance to the next bound that a moving variable meets."""
        solution = self.solution
        if violation := solution.violation(variable):
            return -violation if upwards == (violation < 0) else None
        bound = (solution.upper if upwards else solution.lower)[variable]
        return None if bound is None else bound - solution.values[variable]

    def _dual_move(self, leaving: int) -> Move:
        solution, slacks = self.solution, self._dual_feasible_costs()
        ratios = {j: abs(slacks.get(j, ZERO) / d) for j, d in self.improving.items()}
        least = min(ratios.values())
        tied = [variable for variable, ratio in ratios.items() if ratio == least]
        # A large pivot moves the other variables least.
        entering = min(tied) if self.uses_bland else max(tied, key=lambda j: abs(self.improving[j]))
        column = solution.tableau_column(entering)
        change = solution.violation(leaving) / column[leaving]
        return Move(entering, leaving, change, column, {}, not least)

    def _dual_feasible_costs(self) -> Vector:
        """Return the reduced costs, after the first call has shifted those of the wrong sign to 0.

        The primal pivots that follow use the true costs again.
        """
        if self._dual_slacks is None:
            costs = self.solution.reduced_costs(self.cost, self.solution.duals(self.cost))
            can_move = self.solution.can_move
            self._dual_slacks = {j: d for j, d in costs.items() if not can_move(j, d < 0)}
        return self._dual_slacks

    def _update_dual_slacks(self, entering: int, leaving: int) -> None:
        slacks = self._dual_feasible_costs()
        step = -slacks[entering] / self.reduced_costs[entering]
        add_multiple(slacks, step, self.reduced_costs)
        slacks[leaving] = -step if self.solution.violation(leaving) > 0 else step

    def _closes_cycle(self, move: Move) -> bool:
        basis = frozenset(self.solution.basic) ^ {move.entering, move.leaving}
        return move.is_degenerate and hash(basis) in self._stalled_bases

    def _make(self, move: Move, leaving: int) -> None:
        if move.is_degenerate:
            self._stalled_bases.add(hash(frozenset(self.solution.basic)))
        else:
            self._stalled_bases.clear()
            self.uses_bland = False
        if self.dual and self.violated is not None and not move.is_degenerate:
            self._update_dual_slacks(move.entering, leaving)
        if leaving != move.entering:
            self.rule.before_exchange(self.solution, move.entering, leaving)
        self.solution.pivot(move.entering, leaving, move.change, move.column)
