"""A toy start method for packing problems: raise the one column that gains the most by itself."""

import numpy as np

from lpbackend.core.result import Basis, BasisStatus, Result, Status
from lpbackend.start.base import Bid, Hint, Start, StartMethod


class BestColumn(StartMethod):
    runs_before_presolve = True  # Presolve could turn a packing problem into something else.

    def refusal(self, program):
        starts_at_zero = np.all(program.lower == 0) and np.all(program.row_upper >= 0)
        if not starts_at_zero or np.isfinite(program.row_lower).any():
            return "it is not a packing problem"
        return None

    def bid(self, program, options, device):
        return None if self.refusal(program) else Bid(0.9, "it is a packing problem")

    def run(self, program, options, monitor, device):
        A = program.matrix.to_dense().array
        room = np.where(A > 0, program.row_upper[:, None] / np.where(A > 0, A, 1), np.inf)
        level = room.min(axis=0)
        gain = np.where(program.cost < 0, -program.cost * level, 0)
        j = gain.argmax()
        if gain[j] == 0:
            return None
        if level[j] == np.inf:  # No row stops this column, so it is a ray.
            origin = np.zeros(len(gain))
            return Result(Status.UNBOUNDED, x=origin, ray=np.eye(len(gain))[j])
        columns = np.full(A.shape[1], BasisStatus.AT_LOWER)
        rows = np.full(A.shape[0], BasisStatus.BASIC)
        columns[j], rows[room[:, j].argmin()] = BasisStatus.BASIC, BasisStatus.AT_UPPER
        return Start(Basis(columns, rows), Hint.PRIMAL_FEASIBLE)


RULE = BestColumn()
