"""The predictor-corrector iteration for: minimise c·z with M z = 0 and l <= z <= u.

Each finite bound b of a variable has a sign e (+1 lower, -1 upper), a slack s > 0 and a multiplier
w > 0. Sums run over the bounds of one variable. The central path is

    M z = 0,    c - Mᵀ y = Σ e w,    e (z - b) = s,    s w = μ.

Newton's method on these, with residuals r_p, r_d, r_b and r_c, is the system of `kkt` for

    Θ = 1 / (Σ w / s + ρ),    h = Σ e (r_c - w r_b) / s - r_d,

and then ds = e dz + r_b and dw = (r_c - w ds) / s. The predictor aims at μ = 0. How far it gets
sets the target σ μ of the corrector, which also makes up for the term ds dw. Gondzio's correctors
then pull outlying products s w towards that target, so that the step can be longer. The proximal
terms ρ and δ let free variables and dependent rows stay as they are. Iterative refinement then
removes from the direction what δ and round-off have put in.

Mehrotra, On the implementation of a primal-dual interior point method (1992). Gondzio, Multiple
centrality corrections in a primal-dual method for linear programming (1996). Colombo and Gondzio,
Further development of multiple centrality correctors for interior point methods (2008).
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lpbackend.core.program import Program
from lpbackend.core.tolerances import INTERIOR_OPTIMAL, INTERIOR_REGULARISATION
from lpbackend.core.types import Reals
from lpbackend.start.interior.kkt import Kkt, Scalar, Vector

SHORT_STEP_SHARE, FULL_STEP_SHARE = 0.9, 0.9995  # A step goes so much of the way to the boundary.
MOST_CENTRING = 0.2  # σ is at most this over the number of correctors, which restore centrality.
TRIAL_FACTOR, TRIAL_GAIN = 1.5, 0.3  # A centrality corrector aims at a step so much longer.
CORRECTOR_WEIGHTS = (1.0, 0.5)  # It is tried at these weights,
LEAST_GAIN = 0.01  # and is followed by another if the two steps grow by so much together.
LONG_STEP = 0.9  # Steps of this length need no corrector.
CENTRAL_SPREAD = 10.0  # A product s w within this factor of the target is central enough.
REACH = 30.0  # A variable without a nearer bound moves as if it had one so many sizes away.
ALLOWED_MISS = 0.1  # A direction is refined if it leaves this share of a residual,
MOST_REFINEMENTS, REFINEMENT_GAIN = 4, 0.5  # and again while its error falls to this share.


class Point(NamedTuple):
    """An iterate, or a direction."""

    z: Vector
    y: Vector
    s: Vector
    w: Vector


class Values(NamedTuple):
    """The columns and the row duals of an iterate, and their last changes, on the host."""

    x: Reals
    y: Reals
    dx: Reals
    dy: Reals


class Errors(NamedTuple):
    """How far an iterate is from optimal. The objectives are the user's; the rest are relative."""

    primal_objective: float
    dual_objective: float
    primal: float
    dual: float
    gap: float
    mu: float

    @property
    def largest(self) -> float:
        return max(self.primal, self.dual, self.gap)


class PredictorCorrector:
    """The scaled problem and its iterate. Call `start`, then `measure` and `step` in turn."""

    def __init__(self, program: Program, kkt: Kkt) -> None:
        self.kkt, self.vectors, self.offset = kkt, kkt.vectors, program.offset
        unit = np.concatenate((kkt.column_scale, 1.0 / kkt.row_scale))
        lower = np.concatenate((program.lower, program.row_lower)) / unit
        upper = np.concatenate((program.upper, program.row_upper)) / unit
        cost = np.concatenate((program.cost, np.zeros(len(kkt.row_scale)))) * unit
        nearest = np.clip(0.0, lower, upper)
        is_movable = lower < upper
        with_lower = np.flatnonzero(is_movable & np.isfinite(lower))
        with_upper = np.flatnonzero(is_movable & np.isfinite(upper))
        bound = np.concatenate((lower[with_lower], upper[with_upper]))

        self.primal_unit = _typical_size(nearest if nearest.any() else bound)
        self.dual_unit = _typical_size(cost)
        self.unit = unit * self.primal_unit  # The user's z is this times ours.
        self.variable_count, self.bound_count = len(unit), max(len(bound), 1)
        upload = self.vectors.upload
        self.cost, self.bound = upload(cost / self.dual_unit), upload(bound / self.primal_unit)
        self.nearest, self.movable = upload(nearest / self.primal_unit), upload(1.0 * is_movable)
        self.owner = upload(np.concatenate((with_lower, with_upper)))
        self.sign = upload(np.repeat((1.0, -1.0), (len(with_lower), len(with_upper))))
        self.cost_size = 1.0 + abs(cost).max(initial=0.0) / self.dual_unit
        self.bound_size = 1.0 + abs(nearest).max(initial=0.0) / self.primal_unit
        self.no_rows = upload(np.zeros(len(kkt.row_scale)))
        self.regularisation = INTERIOR_REGULARISATION
        self.refines = kkt.is_always_checked  # If True, each step's direction is checked.
        self.steps = (0.0, 0.0)  # These are the last primal and dual step lengths.

    def start(self) -> bool:
        """Take Mehrotra's point: least squares for z and y, then s and w shifted well inside."""
        kkt, vectors = self.kkt, self.vectors
        if not kkt.factorize(self.movable, self.regularisation):
            return False
        z = self.nearest + kkt.solve(0.0 * self.cost, -kkt.times(self.nearest))[0]
        y = kkt.solve(-self.cost, self.no_rows)[1]
        s = self.sign * (z[self.owner] - self.bound)
        reduced = (self.cost - kkt.transposed_times(y)) / self._sum(abs(self.sign)).clip(min=1.0)
        w = self.sign * reduced[self.owner]
        s = s + (1.0 + 1.5 * vectors.largest(-s))
        w = w + (1.0 + 1.5 * vectors.largest(-w))
        half = 0.5 * vectors.dot(s, w)
        self.point = self.direction = Point(z, y, s + half / w.sum(), w + half / s.sum())
        return True

    def measure(self) -> Errors:
        """Compute the residuals, for the next step too."""
        (z, y, s, w), vectors = self.point, self.vectors
        signed = self.sign * w
        reduced = self.cost - self.kkt.transposed_times(y)
        self.row_residual = -self.kkt.times(z)
        self.cost_residual = (reduced - self._sum(signed)) * self.movable
        self.bound_residual = self.sign * (z[self.owner] - self.bound) - s
        primal_value, dual_value, rows, bounds, costs, products = vectors.read(
            vectors.dot(self.cost, z),
            vectors.dot(signed, self.bound) + vectors.dot(reduced, z - z * self.movable),
            vectors.largest(abs(self.row_residual)),
            vectors.largest(abs(self.bound_residual) / (self.bound_size + abs(self.bound))),
            vectors.largest(abs(self.cost_residual)),
            vectors.dot(s, w),
        )
        self.mu = products / self.bound_count
        unit = self.primal_unit * self.dual_unit
        size = min(1.0, 1.0 / unit) + 0.5 * (abs(primal_value) + abs(dual_value))
        self.allowed = (
            ALLOWED_MISS * max(rows, INTERIOR_OPTIMAL * self.bound_size),
            ALLOWED_MISS * max(costs, INTERIOR_OPTIMAL * self.cost_size),
        )
        return Errors(
            unit * primal_value + self.offset,
            unit * dual_value + self.offset,
            max(rows / self.bound_size, bounds),
            costs / self.cost_size,
            abs(primal_value - dual_value) / size,
            self.mu,
        )

    def step(self) -> bool:
        """Make one iteration. Return False, with the point as it was, if the algebra fails."""
        z, y, s, w = self.point
        self.ratio = w / s
        self.proximal = self._proximal()
        theta = self.movable / (self._sum(self.ratio) + self.proximal)
        if not self.kkt.factorize(theta, self.regularisation):
            return False
        predictor = self._newton(-w)
        primal_step, dual_step = self._longest_steps(predictor)
        reached = self.vectors.dot(s + primal_step * predictor.s, w + dual_step * predictor.w)
        centring = (reached / (self.bound_count * self.mu or 1.0)).clip(max=1.0) ** 3
        target = self.mu * centring.clip(max=MOST_CENTRING / self.kkt.most_correctors)
        direction = self._newton((target - predictor.s * predictor.w) / s - w)
        direction, steps = self._correct_centrality(direction, target)
        is_checked = self.refines and not self.vectors.is_on_device
        if is_checked and (refined := self._refine(direction)) is not direction:
            direction, steps = refined, self.vectors.read(*self._longest_steps(refined))
        if not math.isfinite(sum(steps)):
            return False
        primal_step, dual_step = self.steps = _shortened(steps[0]), _shortened(steps[1])
        dz, dy, ds, dw = self.direction = direction
        self.point = Point(
            z + primal_step * dz, y + dual_step * dy, s + primal_step * ds, w + dual_step * dw
        )
        return True

    def values(self) -> Values:
        """Return the iterate and its last direction in the user's units, by one download."""
        point, direction, kkt = self.point, self.direction, self.kkt
        both = self.vectors.join(point.z, point.y, direction.z, direction.y)
        both = self.vectors.download(both).reshape(2, -1)
        x, dx = both[:, : len(kkt.column_scale)] * self.unit[: len(kkt.column_scale)]
        y, dy = both[:, self.variable_count :] * (kkt.row_scale * self.dual_unit)
        return Values(x, y, dx, dy)

    def weights(self) -> Reals:
        """Return √Θ in the user's units: infinite for a free variable, and 0 for a fixed one."""
        ratio = self._sum(self.point.w / self.point.s)
        theta = self.vectors.download(self.movable / (ratio + (1.0 - self.movable)))
        weights: Reals = np.sqrt(theta * self.primal_unit / self.dual_unit) * self.unit
        return weights / self.primal_unit

    def _proximal(self) -> Vector:
        """Return ρ: what a bound would add to Θ⁻¹ at `REACH` times a variable's size."""
        growth = self.regularisation / INTERIOR_REGULARISATION
        return (growth * (self.mu or INTERIOR_OPTIMAL) / REACH**2) / (1.0 + self.point.z**2)

    def _newton(self, change: Vector) -> Point:
        """Return the Newton direction for r_c = s · change."""
        kkt = self.kkt
        h = self._sum(self.sign * (change - self.ratio * self.bound_residual)) - self.cost_residual
        dz, dy = kkt.solve(h, self.row_residual)
        ds = self.sign * dz[self.owner] + self.bound_residual
        direction = Point(dz, dy, ds, change - self.ratio * ds)
        if self.refines and self.vectors.is_on_device:  # To measure the misses would be a wait.
            return self._without(direction, *self._misses(direction))
        return direction

    def _refine(self, direction: Point) -> Point:
        """Return the direction after iterative refinement, for as long as that helps."""
        misses = self._misses(direction)
        error = self._excess(*misses)
        for _ in range(MOST_REFINEMENTS):
            if error <= 1.0:
                break
            refined = self._without(direction, *misses)
            misses = self._misses(refined)
            earlier, error = error, self._excess(*misses)
            if error < earlier:
                direction = refined
            if not error < REFINEMENT_GAIN * earlier:
                break
        return direction

    def _misses(self, direction: Point) -> tuple[Vector, Vector]:
        """Return what a direction leaves of r_p and of -r_d."""
        (dz, dy, _, dw), kkt = direction, self.kkt
        rows = self.row_residual - kkt.times(dz)
        costs = kkt.transposed_times(dy) + self._sum(self.sign * dw) - self.proximal * dz
        return rows, (costs - self.cost_residual) * self.movable

    def _excess(self, rows: Vector, costs: Vector) -> float:
        """Return how many times larger these misses are than is allowed."""
        vectors = self.vectors
        primal, dual = vectors.read(vectors.largest(abs(rows)), vectors.largest(abs(costs)))
        return max(primal / self.allowed[0], dual / self.allowed[1])

    def _without(self, direction: Point, rows: Vector, costs: Vector) -> Point:
        """Return the direction after one round of refinement against these misses."""
        dz, dy = self.kkt.solve(costs, rows)
        ds = self.sign * dz[self.owner]
        change = dz, dy, ds, -self.ratio * ds
        return Point(*(old + more for old, more in zip(direction, change, strict=True)))

    def _longest_steps(self, direction: Point) -> tuple[Scalar, Scalar]:
        """Return the primal and the dual step, at most 1, that reach the boundary."""
        _, _, s, w = self.point
        return self._longest_step(s, direction.s), self._longest_step(w, direction.w)

    def _longest_step(self, values: Vector, change: Vector) -> Scalar:
        return 1.0 / self.vectors.largest(-change / values).clip(min=1.0)

    def _correct_centrality(self, direction: Point, target: Scalar) -> tuple[Point, list[float]]:
        """Add Gondzio's correctors while they lengthen the steps, and return those steps too."""
        steps, (_, _, s, w) = self._longest_steps(direction), self.point
        # A GPU would take longer to say that a corrector is useless than to try it.
        may_ask = not self.vectors.is_on_device
        for _ in range(self.kkt.most_correctors):
            if may_ask and min(steps) >= LONG_STEP:
                break
            change = self._centrality_change(direction, steps, target)
            dz, dy = self.kkt.solve(self._sum(self.sign * change), self.no_rows)
            ds = self.sign * dz[self.owner]
            dw = change - self.ratio * ds
            primal, primal_step = self._best_weight(s, direction.s, ds, steps[0])
            dual, dual_step = self._best_weight(w, direction.w, dw, steps[1])
            more = primal * dz, dual * dy, primal * ds, dual * dw
            direction = Point(*(old + new for old, new in zip(direction, more, strict=True)))
            earlier, steps = steps, (primal_step, dual_step)
            if may_ask and not sum(steps) >= sum(earlier) + LEAST_GAIN:
                break
        return direction, self.vectors.read(*steps)

    def _best_weight(
        self, values: Vector, change: Vector, corrector: Vector, step: Scalar
    ) -> tuple[Scalar, Scalar]:
        """Return the corrector's weight with the longest step, perhaps 0, and that step."""
        best = 0.0 * step
        for weight in CORRECTOR_WEIGHTS:
            other = self._longest_step(values, change + weight * corrector)
            # A branch on this comparison would make a GPU wait.
            best, step = best + (other > step) * (weight - best), step.clip(min=other)
        return best, step

    def _centrality_change(
        self, direction: Point, steps: tuple[Scalar, Scalar], target: Scalar
    ) -> Vector:
        """Return Gondzio's r_c / s, which moves the products of a longer step near the target."""
        _, _, s, w = self.point
        primal_step, dual_step = (
            (TRIAL_FACTOR * step + TRIAL_GAIN).clip(max=1.0) for step in steps
        )
        products = (s + primal_step * direction.s) * (w + dual_step * direction.w)
        least, most = target / CENTRAL_SPREAD, target * CENTRAL_SPREAD
        return (products.clip(least, most) - products).clip(min=-most) / s

    def _sum(self, values: Vector) -> Vector:
        """Return the sum over the bounds of each variable."""
        return self.vectors.sum_by(self.owner, values, self.variable_count)


def _shortened(step: float) -> float:
    """A short step stays further from the boundary, since what blocked it would block the next."""
    return step * min(SHORT_STEP_SHARE + (1.0 - SHORT_STEP_SHARE) * step, FULL_STEP_SHARE)


def _typical_size(values: Reals) -> float:
    """Return the power of two nearest to the geometric mean of the sizes that are not zero."""
    sizes = abs(values[values != 0.0])
    return float(2.0 ** np.rint(np.log2(sizes).mean())) if len(sizes) else 1.0
