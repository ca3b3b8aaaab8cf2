"""Whether to guess a basis, for how long, and whether to trust the guess.

Times are estimated from counts, in nanoseconds of a typical core, so that a solve repeats exactly.
"""

from __future__ import annotations

import numpy as np

from lpbackend.core import thresholds
from lpbackend.core.matrix import Matrix
from lpbackend.core.monitor import Monitor
from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import Basis
from lpbackend.start._pdhg.kernels import Stopped
from lpbackend.start._pdhg.restarts import Search
from lpbackend.start.base import Hint, Start, StartMethod

SHORT_EPOCHS = 3  # come first, only to find the balance of the step sizes
SHORT_EPOCH = 4  # steps
FIRST_EPOCH = 8
EPOCH_GROWTH = 1.5
LONGEST_EPOCH = 250
WARM_UP = 60  # until epochs are longer, the size of the kernel is anyone's guess
COLD_PIVOTS = 4.0  # for each column of the final kernel, from the all-logical basis
PIVOTS_SAVED = 3.0  # by one more epoch, for each variable in doubt
PATIENCE = 1.5  # times a cold start; then the guess is used or dropped as it stands
PATIENCE_WHEN_STUCK = 0.5
STUCK = 0.85  # an epoch that changes the doubt by less than this factor has got nowhere
SETTLED = 0.15  # of the kernel's size: with no more in doubt, the guess is taken to be near
USABLE = 0.5  # and with more than this, it is likely to be worse than no guess
LOST = 2.0  # and stuck with more than this, the method is not going to arrive
MOST_LOST_EPOCHS = 4
EPOCH_OVERHEAD = 250e3


def pdhg_may_pay(matrix: Matrix) -> bool:
    shape = matrix.row_count, matrix.column_count
    room = max(thresholds.MOST_PDHG_EXPANSION * matrix.nonzero_count, thresholds.SMALL_PDHG_COPY)
    is_slow_cold = _cold_time(min(shape), sum(shape)) >= thresholds.LEAST_PDHG_COLD_TIME
    return is_slow_cold and shape[0] * shape[1] <= room


class PdhgStart(StartMethod):
    """The dense engine's start. It runs on the CPU."""

    timer = "guess"

    def run(
        self, program: Program, options: Options, monitor: Monitor, device: str
    ) -> Start | None:
        # It fails on an LP without an optimum, or with numbers beyond single precision.
        try:
            with np.errstate(all="raise", under="ignore"):
                basis = _search(Search(program, monitor))
        except (ArithmeticError, np.linalg.LinAlgError, MemoryError, Stopped):
            return None
        return None if basis is None else Start(basis, Hint.NEAR_OPTIMAL)


def _search(search: Search) -> Basis | None:
    variable_count = search.long.count + search.short.count
    steps, spent, cold_time, lost_epochs = FIRST_EPOCH, 0.0, 0.0, 0
    for _ in range(SHORT_EPOCHS):
        search.run_epoch(SHORT_EPOCH)
    while search.is_sane():
        search.run_epoch(steps)
        earlier_doubt = search.doubt
        search.survey()
        spent += _epoch_time(search, steps)
        steps = min(int(EPOCH_GROWTH * steps), LONGEST_EPOCH)
        cold_time = max(cold_time, _cold_time(search.size, variable_count))
        is_stuck = STUCK * earlier_doubt < search.doubt < earlier_doubt / STUCK
        lost_epochs = lost_epochs + 1 if is_stuck and search.doubt > LOST * search.size else 0
        if lost_epochs == MOST_LOST_EPOCHS:
            return None
        patience = PATIENCE_WHEN_STUCK if is_stuck else PATIENCE
        if steps > WARM_UP and spent > patience * cold_time:
            return search.basis() if search.doubt <= USABLE * search.size else None
        saving = PIVOTS_SAVED * search.doubt * _pivot_time(search.size, variable_count)
        if search.doubt <= SETTLED * search.size and saving < _epoch_time(search, steps):
            return search.basis()
        search.choose_working_set()
    return None


def _cold_time(size: int, variable_count: int) -> float:
    return COLD_PIVOTS * size * _pivot_time(size, variable_count)


def _pivot_time(size: int, variable_count: int) -> float:
    return 0.1 * size * (variable_count + 3 * size) + 8.0 * variable_count


def _epoch_time(search: Search, steps: int) -> float:
    height, width = search.matrix.table.shape
    survey = 0.06 * search.saddle.matrix.table.size + EPOCH_OVERHEAD
    return float(steps * (0.05 * height * width + 8.0 * height + 0.5 * width) + survey)
