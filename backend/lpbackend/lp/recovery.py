"""Recovery from numerical trouble: what is tried when an LP's certificate is missing or loose.

`REMEDIES` lists them in order. Each remedy that runs adds its name to `stats.recoveries`, so that
none can hide a fault of the method that ran before it. Three more names get there from within a run
(see `simplex_run`): `cold_start` if a start method fails, `crossover` if its point was wanted but
has no proof, and `cpu_fallback` if a GPU fails.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from lpbackend.core.monitor import Monitor
from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import VERDICTS, Basis, Result, Stats, Status
from lpbackend.core.tolerances import DECISIVE_MARGIN, DEFAULT_TOLERANCE
from lpbackend.core.types import Reals
from lpbackend.lp.plan import Plan
from lpbackend.lp.simplex_run import SimplexRun
from lpbackend.simplex.driver import Simplex
from lpbackend.simplex.outcome import Outcome
from lpbackend.verify import certificate, round_off
from lpbackend.verify.grade import Grade, grade_of, tolerance_ratio

HUGE_BOUND = 1e8  # From here on, a bound may well be the user's way to write infinity.
CHEAP_IN_FRACTIONS = 1000  # With no more nonzeros, even a slight doubt is worth an exact check.
PROOF_NAMES = {Grade.NONE: None, Grade.LOOSE: "loose", Grade.STRICT: "strict"}


class Stage(Enum):
    """When a remedy has its turn."""

    SIMPLEX = auto()  # It runs the simplex again, on any LP: also a presolved one, or a MIP's.
    POSTSOLVE = auto()  # It follows the check of a postsolved answer on the user's LP.
    LAST_RESORT = auto()  # It changes the user's LP, or the arithmetic.


class Recovery:
    """The best answer so far to one LP, and the remedies that may improve it.

    `result` has a verdict only if `grade` is not NONE. An LP derived from another shares its
    list of `recoveries`.
    """

    def __init__(
        self, program: Program, plan: Plan, monitor: Monitor, recoveries: list[str] | None = None
    ) -> None:
        self.program, self.plan, self.monitor = program, plan, monitor
        self.recoveries = [] if recoveries is None else recoveries
        self.stats = Stats(plan.engine, plan.method, plan.device, recoveries=self.recoveries)
        self.result, self.grade = Result(Status.NUMERICAL_ERROR, stats=self.stats), Grade.NONE
        self.run: SimplexRun | None = None  # `result` came from this simplex.
        self.has_tightened_when_scaled = False

    def solve(self, basis: Basis | None = None, simplex: Simplex | None = None) -> Result:
        """Run the simplex as planned, and then the remedies of its stage as they are needed.

        It starts from the basis, if one is given. A given `simplex` stands at that basis already.
        """
        self.run = SimplexRun(self.program, self.plan, self.monitor, self.stats, simplex)
        if simplex is None and basis is not None:
            self.run.start_from(basis)
        self.grade = Grade.NONE
        started = self.monitor.seconds()
        if (stopwatch := self.plan.stopwatch) is not None:
            stopwatch.restart()
        self.rerun(SimplexRun.solve_as_planned)
        if self.grade != Grade.STRICT:
            self.recover(Stage.SIMPLEX)
        seconds = self.stats.seconds
        if stopwatch is not None:
            start_seconds = sum(seconds.values())
            seconds |= stopwatch.seconds()
            seconds["rebuild"] -= start_seconds
        seconds["simplex"] = self.monitor.seconds() - started
        return self.result

    def finish(self) -> Result:
        """Apply the remaining remedies to the user's LP, and return the answer with its stats."""
        if self.grade == Grade.STRICT and self._may_hide_a_ray():
            self.grade = Grade.LOOSE
        self.recover(Stage.LAST_RESORT)
        grade = self.grade
        if grade == Grade.STRICT and tolerance_ratio(self.plan.options) > 1.0:
            # Such tolerances call for no remedy, but they must not make a proof look strict.
            grade = max(grade_of(self.program, self.result, Options()), Grade.LOOSE)
        self.stats.proof = PROOF_NAMES[grade]
        self.result.stats = self.stats
        return self.result

    def recover(self, stage: Stage) -> None:
        if self.run is not None and self.run.verdict is not None and self.result.basis is None:
            return  # A start method's own point or ray stands, and leaves no simplex to go on with.
        for remedy in REMEDIES:
            if remedy.stage is stage and not self.monitor.is_stopped and remedy.is_needed(self):
                self.recoveries.append(remedy.name)
                self.monitor.log(f"Remedy {remedy.name}: {remedy.description}.")
                remedy.apply(self)
        if self.monitor.is_stopped and self.result.status == Status.NUMERICAL_ERROR:
            self.result.status = self.monitor.reason

    def rerun(self, solve: Callable[[SimplexRun], None]) -> None:
        """Run the simplex once. An answer without a proof never replaces one that has a proof."""
        run = self.run
        assert run is not None
        result = run.result_of(solve)
        grade = Grade.STRICT if run.is_proved else grade_of(self.program, result, self.plan.options)
        if run.outcome == Outcome.DOUBTFUL:
            grade = min(grade, Grade.LOOSE)
        if grade != Grade.NONE or self.grade == Grade.NONE:
            self.accept(result, grade)

    def accept(self, result: Result, grade: Grade) -> None:
        if grade == Grade.NONE and result.status in VERDICTS:
            result = Result(Status.NUMERICAL_ERROR, basis=result.basis)
        self.result, self.grade = result, grade

    def _may_hide_a_ray(self) -> bool:
        return (
            self.result.status == Status.OPTIMAL
            and self.program.matrix.nonzero_count <= CHEAP_IN_FRACTIONS
            and self.plan.options.optimality_tolerance <= DEFAULT_TOLERANCE
            and round_off.may_hide_a_ray(self.program, self.result)
        )


def _simplex_may_do_better(lp: Recovery) -> bool:
    # An optimum that was sought with scaling and tight tolerances is as good as floats will get.
    is_best_optimum = lp.result.status == Status.OPTIMAL and lp.has_tightened_when_scaled
    return lp.grade != Grade.STRICT and not is_best_optimum


def _tighten_tolerances(lp: Recovery) -> None:
    lp.rerun(SimplexRun.solve_with_tight_tolerances)
    lp.has_tightened_when_scaled |= lp.run is not None and lp.run.is_scaled


def _drop_presolve(lp: Recovery) -> None:
    main_stats = lp.stats  # They go on describing the solve of the presolved problem.
    lp.stats = Stats(lp.plan.engine, recoveries=lp.recoveries)
    postsolved, grade = lp.result, lp.grade
    lp.solve(postsolved.basis)
    if lp.grade < grade:  # A loose proof is better than none.
        lp.accept(postsolved, grade)
        lp.run = None
    main_stats.seconds["clean_up"] = lp.stats.seconds["simplex"]
    lp.stats = main_stats


def _huge_bounds_may_be_the_cause(lp: Recovery) -> bool:
    """At a vertex on such a bound, rounding drowns all the ordinary numbers of the problem."""
    program, x = lp.program, lp.result.x
    if lp.grade == Grade.STRICT and (x is None or not certificate.has_cancellation(program, x)):
        return False
    limits = np.concatenate((-program.lower, program.upper, -program.row_lower, program.row_upper))
    return bool(np.any((limits >= HUGE_BOUND) & (limits < np.inf)))


def _drop_huge_bounds(lp: Recovery) -> None:
    program = lp.program
    lower, row_lower = -_opened(-program.lower), -_opened(-program.row_lower)
    upper, row_upper = _opened(program.upper), _opened(program.row_upper)
    relaxed = replace(program, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper)
    plan = replace(lp.plan, options=replace(lp.plan.options, scale=True, crossover=True))
    relaxation = Recovery(relaxed, plan, lp.monitor, lp.recoveries)
    relaxation.solve()
    relaxation.recover(Stage.LAST_RESORT)
    if relaxation.grade != Grade.STRICT:
        return
    result = relaxation.result
    if result.status == Status.OPTIMAL:
        assert result.row_duals is not None and result.reduced_costs is not None
        # The round-off in a dual, times a huge bound, would spoil the bound on the objective.
        y, d = result.row_duals, result.reduced_costs
        y[np.isinf(np.where(y > 0.0, row_lower, row_upper))] = 0.0
        d[np.isinf(np.where(d > 0.0, lower, upper))] = 0.0
    if result.status == Status.INFEASIBLE or grade_of(program, result, plan.options) != Grade.NONE:
        lp.accept(result, Grade.STRICT)
        lp.run = None


def _opened(upper: Reals) -> Reals:
    return np.where(upper >= HUGE_BOUND, np.inf, upper)


def _exact_arithmetic_is_affordable(lp: Recovery) -> bool:
    if lp.grade == Grade.STRICT:
        return False
    from lpbackend.exact.fallback import is_affordable  # Few solves ever need it.

    return is_affordable(lp.program, has_verdict=lp.grade != Grade.NONE)


def _pivot_in_fractions(lp: Recovery) -> None:
    from lpbackend.exact.fallback import solve_in_fractions

    has_verdict = lp.grade != Grade.NONE
    exact = solve_in_fractions(lp.program, lp.result.basis, lp.monitor, has_verdict)
    if exact is None or grade_of(lp.program, exact, lp.plan.options) == Grade.NONE:
        return
    if not has_verdict or exact.status == lp.result.status or _is_decisive(lp.program, exact):
        lp.accept(exact, Grade.STRICT)
        lp.run = None


def _is_decisive(program: Program, result: Result) -> bool:
    if result.status == Status.INFEASIBLE:
        return certificate.proves_infeasible(program, result.farkas, DECISIVE_MARGIN)
    if result.status == Status.UNBOUNDED:
        return certificate.proves_unbounded(program, result.ray, DECISIVE_MARGIN)
    return True


@dataclass(frozen=True, slots=True)
class Remedy:
    """One step of recovery. Its description goes to the log."""

    name: str
    description: str
    apply: Callable[[Recovery], None]
    stage: Stage = Stage.SIMPLEX
    is_needed: Callable[[Recovery], bool] = _simplex_may_do_better


TIGHT_TOLERANCES = Remedy(
    "tight_tolerances", "going on with a hundredth of the tolerances", _tighten_tolerances
)
REMEDIES = (
    TIGHT_TOLERANCES,
    Remedy(
        "other_method",
        "starting again by the other method, with the default rules",
        lambda lp: lp.rerun(SimplexRun.solve_by_other_method),
    ),
    TIGHT_TOLERANCES,
    Remedy(
        "no_scaling", "going on without scaling", lambda lp: lp.rerun(SimplexRun.solve_unscaled)
    ),
    TIGHT_TOLERANCES,
    Remedy(
        "no_presolve",
        "solving the original problem, for a proof in its own rows and columns",
        _drop_presolve,
        Stage.POSTSOLVE,
        lambda lp: lp.grade != Grade.STRICT,
    ),
    Remedy(
        "no_huge_bounds",
        "solving without the huge bounds",
        _drop_huge_bounds,
        Stage.LAST_RESORT,
        _huge_bounds_may_be_the_cause,
    ),
    Remedy(
        "exact_arithmetic",
        "going on in fractions",
        _pivot_in_fractions,
        Stage.LAST_RESORT,
        _exact_arithmetic_is_affordable,
    ),
)
