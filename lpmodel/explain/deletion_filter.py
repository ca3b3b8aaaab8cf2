"""The deletion filter: drop members from an infeasible set for as long as it stays infeasible.

The members of a program are numbered: its rows, its lower bounds, its upper bounds, and the
integrality of its columns. A set of them is a boolean mask. After each infeasible solve, the
members outside the Farkas proof go too (the sensitivity filter).

Chinneck and Dravnieks, Locating minimal infeasible constraint sets in linear programs (1991).
"""

from __future__ import annotations

import time
from dataclasses import replace
from math import inf
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import Basis, BasisStatus, Result, Status
from lpbackend.core.types import Reals
from lpbackend.lp.checks import fitted_to
from lpbackend.solve import Session
from lpmodel.core.inputs.sparse import as_scipy, backend_matrix
from lpmodel.explain.margins import ProofQuality, clearest_proof, proof_quality

Mask: TypeAlias = NDArray[np.bool_]

NEGLIGIBLE = 1e-14  # A multiplier below this share of the largest is round-off.
SIGNIFICANT = 1e-6  # A larger multiplier is certainly not round-off.
CLEAR_MARGIN = 1e-4  # This is a thousand times the usual feasibility tolerance.
FEW_MEMBERS = 10  # A clear conflict this short is not worth a search for a shorter one.
ZERO_RESIDUAL, RESIDUAL_GROWTH = 1e-13, 100.0
SPARE_PIVOTS = 10_000
TRIAL_NODES = 2000  # without their bounds, integer variables can be branched on for ever


class Stopped(Exception):
    """The time ran out, or the user asked to stop."""


class DeletionFilter:
    """A set of members that is known to be infeasible, and the solves that shrink it."""

    def __init__(self, program: Program, options: Options) -> None:
        self.full = self.part = replace(program, cost=np.zeros(len(program.cost)), offset=0.0)
        self.deadline = inf if options.time_limit is None else time.monotonic() + options.time_limit
        self.options = replace(options, basis=None, start=None)
        self.node_limit = options.node_limit
        if options.node_limit is None:
            self.options.node_limit = TRIAL_NODES
        self.session = Session()
        self.basis: Basis | None = None
        integer = program.integer_mask(options.relax)
        has_bound = np.isfinite(program.row_lower) | np.isfinite(program.row_upper)
        has_lower, has_upper = np.isfinite(program.lower), np.isfinite(program.upper)
        self.kept = np.concatenate([has_bound, has_lower, has_upper, integer])
        self.is_integrality = np.arange(len(self.kept)) >= len(self.kept) - len(integer)
        self.quality = ProofQuality(margin=inf, residual=inf)  # It rates the proof for `kept`.
        self.needed = np.zeros_like(self.kept)  # These members need no trial.
        self.iterations = 0
        self.undecided = np.zeros_like(self.kept)
        self.rows, self.columns = np.arange(len(has_bound)), np.arange(len(integer))

    def split(self, members: Mask) -> list[Mask]:
        """Return views of the masks of the rows, lower bounds, upper bounds and integers."""
        rows, columns = len(self.full.row_lower), len(self.full.cost)
        return [members[:rows], *members[rows:].reshape(3, columns)]

    def restrict(self) -> None:
        """Leave the rows and columns that are gone out of later solves."""
        rows, lower, upper, _ = self.split(self.kept)
        self.rows = np.flatnonzero(rows)
        A = as_scipy(self.full.matrix.to_sparse())[self.rows]
        self.columns = np.flatnonzero((np.diff(A.indptr) > 0) | (lower & upper))
        # A column outside every row matters only if its own bounds leave it no integer value.
        self.kept[len(rows) :] &= np.tile(np.isin(np.arange(len(lower)), self.columns), 3)
        self.part = Program(
            self.full.cost[self.columns],
            backend_matrix("A", A[:, self.columns]),
            self.full.row_lower[self.rows],
            self.full.row_upper[self.rows],
            self.full.lower[self.columns],
            self.full.upper[self.columns],
        )
        self.basis = None

    def program_of(self, members: Mask) -> Program:
        rows, *by_column = self.split(members)[:4]
        lower, upper, integer = (mask[self.columns] for mask in by_column)
        return replace(
            self.part,
            row_lower=np.where(rows[self.rows], self.part.row_lower, -inf),
            row_upper=np.where(rows[self.rows], self.part.row_upper, inf),
            lower=np.where(lower, self.part.lower, -inf),
            upper=np.where(upper, self.part.upper, inf),
            integer=integer if integer.any() else None,
        )

    def solve(self, members: Mask) -> Result:
        program = self.program_of(members)
        basis = self.basis if program.integer is None else None
        result = self.run(self.session, program, replace(self.options, basis=basis))
        self.basis = result.basis if program.integer is None else None
        return result

    def run(self, session: Session, program: Program, options: Options) -> Result:
        if self.deadline < inf:
            options.time_limit = max(self.deadline - time.monotonic(), 0.0)
        result = session.solve(program, options)
        if result.status in (Status.TIME_LIMIT, Status.INTERRUPTED):
            raise Stopped(result.status)
        self.iterations += result.iterations
        return result

    def try_keeping_all(self) -> Status:
        """Make the first test of an integer program, which may need more nodes than a trial gets.

        Where the search is finite it runs to its end, and later trials get twice its nodes.
        """
        program = self.program_of(self.kept)
        widths = (program.upper - program.lower)[[] if program.integer is None else program.integer]
        if self.node_limit is not None or not np.isfinite(widths).all():
            return self.try_keeping(self.kept.copy())
        result = self.run(self.session, program, replace(self.options, node_limit=None))
        self.options.node_limit = max(TRIAL_NODES, 2 * (result.nodes or 0))
        if result.status == Status.INFEASIBLE:
            self.kept = self.kept.copy()
        return result.status

    def try_keeping(self, members: Mask) -> Status:
        """Keep only these members if they are infeasible, and fewer if the proof needs fewer."""
        result = self.solve(members)
        if result.status != Status.INFEASIBLE:
            return result.status
        if result.farkas is None or not result.farkas.any():
            self.kept = members
            return result.status
        quality = proof_quality(self.program_of(members), result.farkas)
        # A proof may overlook small terms. The set must not lose the members that covered them,
        # or very large values would satisfy it.
        if quality.residual > max(RESIDUAL_GROWTH * self.quality.residual, ZERO_RESIDUAL):
            return Status.NUMERICAL_ERROR
        self.kept, self.quality = members, quality
        self.needed = self.needed_by_rank(result.farkas, result.basis)
        used = members & self.support(result.farkas)
        if np.count_nonzero(used) < np.count_nonzero(members):
            self.try_keeping(used)
        return result.status

    def seek_clearer_proof(self, members: Mask) -> None:
        """Start again from the clearest proof among `members`, unless the set is good already."""
        before, count = (self.kept, self.quality, self.needed), np.count_nonzero(self.kept)
        is_clear = self.quality.margin >= CLEAR_MARGIN
        if is_clear and count <= FEW_MEMBERS:
            return
        program, to_farkas = clearest_proof(self.program_of(members))
        effort = SPARE_PIVOTS + 2 * self.iterations  # a large model should not wait long for this
        options = fitted_to(program, replace(self.options, iteration_limit=effort))
        result = self.run(Session(), program, options)
        if result.x is not None:
            self.basis = None
            self.try_keeping(members & self.support(np.asarray(to_farkas @ result.x)))
        if is_clear and np.count_nonzero(self.kept) > count:
            self.kept, self.quality, self.needed = before

    def needed_by_rank(self, farkas: Reals, basis: Basis | None) -> Mask:
        """Return members that a linear conflict cannot spare, as far as its basis shows.

        Nonbasic members are linearly independent. With a single basic one, the proof is the only
        dependence in the set. Without a member of it the rest are independent, so they can hold.
        """
        rows, lower, upper, _ = self.split(self.kept)
        if basis is not None and not (lower & upper).any():
            on_rows = basis.rows[rows[self.rows]]
            on_columns = basis.columns[(lower | upper)[self.columns]]
            if np.count_nonzero(np.append(on_rows, on_columns) == BasisStatus.BASIC) == 1:
                return self.support(farkas, SIGNIFICANT)
        return np.zeros_like(self.kept)

    def support(self, farkas: Reals, negligible: float = NEGLIGIBLE) -> Mask:
        """Return the members that a proof of infeasibility uses."""
        farkas = farkas / np.abs(farkas).max()
        combined = self.part.matrix.transposed_times(farkas)
        members = np.zeros_like(self.kept)
        rows, lower, upper, integer = self.split(members)
        rows[self.rows] = np.abs(farkas) > negligible
        lower[self.columns] = combined < -negligible
        upper[self.columns] = combined > negligible
        integer[:] = True
        return members

    def drop_what_can_go(self, among: Mask, in_blocks: bool) -> None:
        """Try each of these members. Blocks pay when most of them are expected to go."""
        candidates = np.flatnonzero(self.kept & among)
        self.undecided[among] = False
        blocks = [candidates] if in_blocks else list(candidates[::-1, np.newaxis])
        while blocks:
            block = blocks.pop()
            block = block[self.kept[block]]
            if not len(block):
                continue
            trial = self.kept.copy()
            trial[block] = False
            status = self.try_keeping(trial)
            if status != Status.INFEASIBLE and len(block) > 1:
                blocks += np.array_split(block, 2)[::-1]
            elif status not in (Status.INFEASIBLE, Status.OPTIMAL):
                self.undecided[block] = True
