"""How long PDHG runs, and whether its basis is worth handing to the simplex.

After each restart, basis identification estimates the size of the kernel (the number of basic
columns) and counts its undecided members. PDHG goes on while a cycle costs less than the pivots
that it should save. Times are estimated from counts, so that a solve repeats exactly.

The constants are tuned on random dense problems. They change the time of a solve, not its answer.
"""

from __future__ import annotations

import math

import numpy as np

from lpbackend.core import thresholds
from lpbackend.core.monitor import Monitor
from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import Basis
from lpbackend.start._outline import outline_of
from lpbackend.start._simplex_work import cold_work, pivot_work
from lpbackend.start.base import Effort, Hint, Standby, Start, StartMethod
from lpbackend.start.interior.dense import rough_work
from lpbackend.start.pdhg.kernels import Stopped
from lpbackend.start.pdhg.restarts import RestartedPdhg

SHORT_CYCLES = (4, 4, 4)  # Cycles of so many steps come first, only to find the primal weight.
FIRST_CYCLE, CYCLE_GROWTH, LONGEST_CYCLE = 8, 1.5, 250  # The others grow geometrically.
WARM_UP = 60  # Until cycles have more steps, the size of the kernel is too uncertain to give up on.
PIVOTS_SAVED = 3.0  # One more cycle saves so many pivots for each undecided variable.
BUDGET, STALLED_BUDGET = 1.5, 0.5  # PDHG ends after these multiples of a cold simplex's time.
STALLED = 0.85  # A cycle has stalled if it changes the undecided count by less than this factor.
# The next three are undecided counts, as shares of the size of the kernel.
SETTLED = 0.15  # Below this, the basis is near the optimal one.
USABLE = 0.5  # Above this, it is likely to be worse than none.
LOST, MOST_LOST_CYCLES = 2.0, 4  # After so many stalls in a row above this, PDHG will not arrive.
# These are nanoseconds of a typical core.
STEP_PER_ENTRY, STEP_PER_ROW, STEP_PER_COLUMN = 0.05, 8.0, 0.5
RESTART_PER_ENTRY, RESTART_OVERHEAD = 0.06, 250e3


class PdhgStart(StartMethod):
    """The dense engine's start. It runs on the CPU."""

    timer = "guess"

    def run(
        self, program: Program, options: Options, monitor: Monitor, device: str
    ) -> Start | None:
        most_work = math.inf
        if options.method == "auto":  # The interior point stands by.
            most_work = thresholds.DENSE_HEDGE_SHARE * rough_work(outline_of(program.matrix))
        # It fails on an LP without an optimum, or with numbers beyond single precision.
        try:
            with np.errstate(all="raise", under="ignore"):
                basis = _find_basis(RestartedPdhg(program, monitor), most_work)
        except (ArithmeticError, np.linalg.LinAlgError, MemoryError, Stopped):
            return None
        return None if basis is None else Start(basis, Hint.NEAR_OPTIMAL)


class LatePdhgStart(PdhgStart, Standby):
    """The same for a coherent matrix, on which the simplex has the first turn."""

    def __init__(self, work_before: float) -> None:
        self.work_before = work_before

    def allowance(self, effort: Effort) -> float:
        return self.work_before


def _find_basis(pdhg: RestartedPdhg, most_work: float) -> Basis | None:
    variable_count = pdhg.long.count + pdhg.short.count
    steps, spent, cold_time, lost_cycles = FIRST_CYCLE, 0.0, 0.0, 0
    for short_steps in SHORT_CYCLES:
        pdhg.run_cycle(short_steps)
    while pdhg.is_balanced():
        pdhg.run_cycle(steps)
        earlier = pdhg.undecided
        pdhg.identify()
        spent += _cycle_time(pdhg, steps)
        steps = min(int(CYCLE_GROWTH * steps), LONGEST_CYCLE)
        cold_time = max(cold_time, cold_work(pdhg.size, variable_count))
        has_stalled = STALLED * earlier < pdhg.undecided < earlier / STALLED
        lost_cycles = lost_cycles + 1 if has_stalled and pdhg.undecided > LOST * pdhg.size else 0
        if lost_cycles == MOST_LOST_CYCLES:
            return None
        budget = STALLED_BUDGET if has_stalled else BUDGET
        if steps > WARM_UP and spent > min(budget * cold_time, most_work):
            return pdhg.basis() if pdhg.undecided <= USABLE * pdhg.size else None
        saving = PIVOTS_SAVED * pdhg.undecided * pivot_work(pdhg.size, variable_count)
        if pdhg.undecided <= SETTLED * pdhg.size and saving < _cycle_time(pdhg, steps):
            return pdhg.basis()
        pdhg.choose_working_set()
    return None


def _cycle_time(pdhg: RestartedPdhg, steps: int) -> float:
    height, width = pdhg.matrix.table.shape
    step = STEP_PER_ENTRY * height * width + STEP_PER_ROW * height + STEP_PER_COLUMN * width
    restart = RESTART_PER_ENTRY * pdhg.saddle.matrix.table.size + RESTART_OVERHEAD
    return float(steps * step + restart)
