"""A start method that hands back a point: that of HiGHS's interior method, without crossover."""

import highspy
import numpy as np

from lpbackend.start.base import Estimate, StartMethod


class HighsPoint(StartMethod):
    noise = 0.0  # With more, the point is like that of a first-order method.

    def run(self, program, options, monitor, device):
        matrix, model = program.matrix.to_sparse(), highspy.HighsLp()
        model.num_row_, model.num_col_ = matrix.row_count, matrix.column_count
        model.col_cost_ = program.cost
        model.col_lower_, model.col_upper_, model.row_lower_, model.row_upper_ = program.bounds()
        columns = model.a_matrix_
        columns.start_, columns.index_ = np.asarray(matrix.start), np.asarray(matrix.index)
        columns.value_ = np.asarray(matrix.value)
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        for name, value in (("solver", "ipx"), ("run_crossover", "off"), ("presolve", "off")):
            highs.setOptionValue(name, value)
        highs.passModel(model)
        highs.run()
        point, rng = highs.getSolution(), np.random.default_rng(0)
        x, y = np.array(point.col_value), np.array(point.row_dual)
        return Estimate(*(v * rng.normal(1, self.noise, len(v)) for v in (x, y)))


RULE = HighsPoint()
