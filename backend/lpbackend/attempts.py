"""One LP, as it stands, solved until its certificate passes or all remedies are used up."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lpbackend.device.cards import CPU
from lpbackend.engines import build_simplex, guess_start
from lpbackend.monitor import Monitor
from lpbackend.plans import Plan
from lpbackend.program import Program
from lpbackend.result import Basis, Result, Stats, Status
from lpbackend.simplex.crash import crash
from lpbackend.simplex.engine import Simplex
from lpbackend.simplex.outcome import Outcome
from lpbackend.verdict import Proof, check, read_result

TIGHTENING = 1e-2
TIGHTEST = 1e-12
MOST_REFACTORED_ENTRIES = 4_000_000  # a fuller matrix is too slow for the sparse engine
VALUE_ROUNDING = 1e-13  # of the largest value


class Attempts:
    """`simplex`, if given, is of this program's matrix and stands at the basis to start from."""

    def __init__(
        self, program: Program, plan: Plan, monitor: Monitor, simplex: Simplex | None = None
    ) -> None:
        self.program = program
        self.plan = plan
        self.monitor = monitor
        self.is_warm = simplex is not None
        self.simplex = simplex or build_simplex(program, plan, monitor)
        self.is_as_planned = True  # until a remedy builds another simplex
        self.stats = Stats(engine=plan.engine, device=plan.device)

    def start_from(self, basis: Basis) -> None:
        self.simplex.load_statuses(np.concatenate([basis.columns, basis.rows]).astype(np.int8))
        if self.plan.engine != "sparse":  # there a row is cheap, and finding out does as well
            self.simplex.estimate_edge_weights()
        self.is_warm = True

    def solve(self) -> Result:
        best: Result | None = None
        for tries, outcome in enumerate(self.runs()):
            result = read_result(self.program, self.simplex, outcome)
            proof = check(self.program, result, self.plan.options)
            if proof != Proof.NONE:
                best = result
            if proof == Proof.CLEAR and outcome != Outcome.DOUBTFUL:
                result.is_clear = True
                break
            if outcome == Outcome.STOPPED:
                best = best or result
                break
            has_optimum = best is not None and best.status == Status.OPTIMAL
            if has_optimum and tries > (0 if self.plan.options.scale else 2):
                break  # it was scaled and tightened: starting again would end no better
        best = best or Result(Status.NUMERICAL_ERROR, basis=result.basis)
        best.stats = self.stats
        return best

    def runs(self) -> Iterator[int]:
        """Yield the outcome of the main run, and then of each remedy."""
        method = self.choose_method()
        yield (outcome := self.run_main(method))

        self.monitor.log("The proof is not clear on the unscaled data: tightening the tolerances.")
        yield self.run_tightened(outcome)

        self.monitor.log("Starting again, by the other method.")
        self.rebuild(scale=True)
        yield (outcome := self.run_cold("primal" if method == "dual" else "dual"))
        yield self.run_tightened(outcome)

        self.monitor.log("Going on without scaling.")
        statuses = np.empty(self.simplex.state.variable_count, dtype=np.int8)
        self.simplex.write_statuses(statuses)
        self.rebuild(scale=False)
        self.simplex.load_statuses(statuses)
        yield (outcome := self.simplex.solve(False, False))
        yield self.run_tightened(outcome)

    def rebuild(self, scale: bool) -> None:
        """Make a new simplex with the safest choices.

        The sparse engine is among them: it scales by the small entries as well as the large, and
        its factors lose less than an inverse does.
        """
        options = replace(self.plan.options, pricing="auto", ratio_test="auto", scale=scale)
        plan = replace(self.plan, options=options)
        if self.program.matrix.nonzero_count <= MOST_REFACTORED_ENTRIES:
            options = replace(options, arrays="auto", pricing_on="host", ratio_test_on="host")
            plan = replace(plan, options=options, engine="sparse", device=CPU)
        self.simplex = build_simplex(self.program, plan, self.monitor)
        self.is_as_planned = False

    def choose_method(self) -> str:
        if not self.is_warm or self.plan.options.method != "auto":
            return self.plan.method
        return "primal" if self.simplex.suits_primal() else "dual"

    def run_main(self, method: str) -> int:
        stats = self.stats
        stats.method = method
        stats.pricing_on = self.plan.placement(f"{method}_pricing")
        stats.ratio_test_on = self.plan.placement(f"{method}_ratio_test")
        if self.monitor.verbose:
            self.monitor.log(
                f"{method.capitalize()} simplex, {stats.engine} engine on {stats.device}: "
                f"{self.plan.reason}. Pricing on the {stats.pricing_on}, "
                f"ratio test on the {stats.ratio_test_on}."
            )
        if self.is_warm:
            return int(self.simplex.solve(method == "primal", False))
        if (statuses := guess_start(self.program, self.plan, self.monitor, stats)) is not None:
            self.simplex.load_statuses(statuses)
            self.simplex.estimate_edge_weights()
        self.simplex.dual.skips_phase_one = statuses is not None
        outcome = self.run_cold(method)
        self.simplex.dual.skips_phase_one = False
        if method == "primal" and self.simplex.primal is not None:
            stats.driven_out = self.simplex.primal.drive_out.count
            stats.redundant_rows = np.flatnonzero(
                self.simplex.primal.drive_out.is_redundant
            ).tolist()
        return outcome

    def run_cold(self, method: str) -> int:
        if method == "primal":
            self.simplex.load_statuses(crash(self.program))
        return int(self.simplex.solve(method == "primal", True))

    def run_tightened(self, last_outcome: int) -> int:
        tolerances = self.simplex.state.tolerances
        usual = tolerances.primal, tolerances.dual
        tolerances.primal, tolerances.dual = (max(TIGHTENING * t, TIGHTEST) for t in usual)
        if last_outcome == Outcome.DOUBTFUL:
            # Among large values, a violation that nothing can mend may be their round-off.
            largest = np.abs(self.simplex.state.value).max()
            tolerances.primal = max(tolerances.primal, VALUE_ROUNDING * largest)
        self.simplex.state.is_factorized = False
        try:
            return int(self.simplex.solve(self.simplex.suits_primal(), False))
        finally:
            tolerances.primal, tolerances.dual = usual
