"""A heuristic for packing problems: raise each column that fits, the most profitable first."""

import numpy as np

from lpbackend.mip.heuristics.base import Heuristic, Timing


class GreedyPacking(Heuristic):
    timings = (Timing.BEFORE_LP, Timing.NEW_INCUMBENT)

    def run(self, context):
        program = context.root.data.program
        x = np.floor(context.x)
        for j in np.argsort(program.cost):
            x[j] += 1
            if x[j] > program.upper[j] or np.any(program.matrix.times(x) > program.row_upper):
                x[j] -= 1
        yield x


RULE = GreedyPacking
