"""The guess of a basis: how long PDHG runs for it, and whether it is worth handing to the simplex.

After each restart, basis identification estimates the size of the kernel (the number of basic
columns) and counts its undecided members. PDHG goes on while a cycle costs less than the pivots
that it should save. Times are estimated from counts, so that a solve repeats exactly.

The constants are tuned on random dense problems. They change the time of a solve, not its answer.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lpbackend.core.monitor import Monitor
from lpbackend.core.program import Program
from lpbackend.core.result import Basis
from lpbackend.start._simplex_work import cold_work, pivot_work
from lpbackend.start.pdhg.dense_saddle import DenseSaddle
from lpbackend.start.pdhg.working_set import WorkingSetPdhg

SHORT_CYCLES = (4, 4, 4)  # Cycles of so many steps come first, only to find the primal weight.
CYCLE_GROWTH, LONGEST_CYCLE = 1.5, 250  # The others grow geometrically.
WARM_UP = 60  # Until cycles have more steps, the size of the kernel is too uncertain to give up on.
PIVOTS_SAVED = 3.0  # One more cycle saves so many pivots for each undecided variable.
BUDGET, STALLED_BUDGET = 1.5, 0.5  # PDHG ends after these multiples of a cold simplex's time.
STALLED = 0.85  # A cycle has stalled if it changes the undecided count by less than this factor.
# The next three are undecided counts, as shares of the size of the kernel.
SETTLED = 0.15  # Below this, the basis is near the optimal one.
USABLE = 0.5  # Above this, it is likely to be worse than none.
LOST, MOST_LOST_CYCLES = 2.0, 4  # After so many stalls in a row above this, PDHG will not arrive.


class Pace(NamedTuple):
    """Nanoseconds: a fixed part, a part for each entry read, and one for each variable."""

    first_cycle: int
    step: tuple[float, float, float, float]  # The variables of w and of u differ here.
    restart: tuple[float, float, float]

    def cycle_time(self, pdhg: WorkingSetPdhg, steps: int) -> float:
        (height, width), whole = pdhg.matrix.shape, pdhg.saddle.matrix.shape
        fixed, per_entry, per_row, per_column = self.step
        step = fixed + per_entry * height * width + per_row * height + per_column * width
        fixed, per_entry, per_variable = self.restart
        return steps * step + fixed + per_entry * whole[0] * whole[1] + per_variable * sum(whole)


CORE = Pace(8, (0.0, 0.05, 8.0, 0.5), (250e3, 0.06, 0.0))
# Not measured: counted launches and waits, at 7.5 µs a launch and 900 GB/s.
GPU = Pace(32, (30e3, 0.009, 0.1, 0.1), (1.2e6, 0.02, 30.0))


def guess_basis(
    program: Program, monitor: Monitor, device: str | None, most_work: float, counts_steps: bool
) -> Basis | None:
    """Return None for an LP without an optimum, or with numbers beyond single precision."""
    try:
        with np.errstate(all="raise", under="ignore"):
            pdhg = WorkingSetPdhg(DenseSaddle(program, monitor, device, np.float32))
            pdhg.counts_steps = counts_steps
            return _find_basis(pdhg, most_work)
    except (ArithmeticError, np.linalg.LinAlgError, MemoryError):
        return None


def _find_basis(pdhg: WorkingSetPdhg, most_work: float) -> Basis | None:
    is_on_gpu = pdhg.matrix.is_on_device
    pace = GPU if is_on_gpu else CORE
    variable_count = pdhg.long.count + pdhg.short.count
    steps, spent, cold_time, lost_cycles = pace.first_cycle, 0.0, 0.0, 0
    for short_steps in SHORT_CYCLES:
        pdhg.run_cycle(short_steps)
    while pdhg.is_balanced():
        pdhg.run_cycle(steps)
        earlier = pdhg.undecided
        pdhg.identify()
        spent += pace.cycle_time(pdhg, steps)
        steps = min(int(CYCLE_GROWTH * steps), LONGEST_CYCLE)
        cold_time = max(cold_time, cold_work(pdhg.size, variable_count, is_on_gpu))
        has_stalled = STALLED * earlier < pdhg.undecided < earlier / STALLED
        lost_cycles = lost_cycles + 1 if has_stalled and pdhg.undecided > LOST * pdhg.size else 0
        if lost_cycles == MOST_LOST_CYCLES:
            return None
        budget = STALLED_BUDGET if has_stalled else BUDGET
        if steps > WARM_UP and spent > min(budget * cold_time, most_work):
            return pdhg.basis() if pdhg.undecided <= USABLE * pdhg.size else None
        saving = PIVOTS_SAVED * pdhg.undecided * pivot_work(pdhg.size, variable_count, is_on_gpu)
        if pdhg.undecided <= SETTLED * pdhg.size and saving < pace.cycle_time(pdhg, steps):
            return pdhg.basis()
        pdhg.choose_working_set()
    return None
