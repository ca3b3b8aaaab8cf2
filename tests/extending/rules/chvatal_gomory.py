"""Chvátal-Gomory cuts of single rows, for `lpbackend/mip/cuts/separators/`.

For integers x >= 0 and any d > 0, the row a·x <= b implies ⌊a / d⌋·x <= ⌊b / d⌋.
"""

import numpy as np

from lpbackend.mip.cuts.separators.base import Separator


class ChvatalGomory(Separator):
    def separate(self, point, pool):
        rows = point.rows
        for i in range(point.model_row_count):
            entries = slice(rows.start[i], rows.start[i + 1])
            columns, a = np.asarray(rows.index)[entries], np.asarray(rows.value)[entries]
            b = point.upper[point.column_count + i]
            if b < np.inf and all(point.is_integer[j] and point.lower[j] >= 0 for j in columns):
                for divisor in np.unique(abs(a)):
                    pool.add_cut(columns, a // divisor, b // divisor)


RULE = ChvatalGomory
