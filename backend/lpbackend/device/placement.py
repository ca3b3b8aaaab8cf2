"""When a GPU pays: for a whole solve, for a batch, and for each of the two scans.

The saved calibration decides if it knows the card, and otherwise the defaults here do.
"""

from __future__ import annotations

import sys
from collections.abc import Callable

import numpy as np

from lpbackend.device import calibration_file
from lpbackend.device.cards import CPU, resolve_device
from lpbackend.device.cost_model import (
    FULL_DENSITY,
    MEAN_SHARE,
    NUMPY,
    TORCH,
    CostModel,
    Size,
    step_saving,
    threshold,
)
from lpbackend.options import Options
from lpbackend.program import Program
from lpbackend.result import BasisStatus

DEFAULT_THRESHOLD = 20_000  # entries; a published card overtakes a CPU core near there
# A pivot launches some thirty kernels whatever their size, which only a large matrix repays.
LEAST_ENTRIES_FOR_CARD = 25_000_000
LEAST_BATCH_ENTRIES_FOR_CARD = 20_000_000
LEAST_ENTRIES_TO_ASK = 100_000  # no card wins on fewer, so a small solve never opens the file
IMPORT_SECONDS = 3.0  # of torch
SQUARE_SHARE = 0.5  # of the inequalities of a square problem, so many tend to be tight at the end


def default_threshold(step: str, device: str) -> int:
    """Return the length from which "pricing" or "ratio_test" runs on the given card."""
    models = calibration_file.load()
    card = models.get(calibration_file.card_place(device)) if models else None
    return DEFAULT_THRESHOLD if card is None else threshold(models[NUMPY], card, step)


def device_for_solve(program: Program, options: Options, engine: str) -> str:
    """Return the meaning of device="auto" for a dense or a tableau engine."""
    matrix = program.matrix
    cells = matrix.row_count * matrix.column_count
    if engine == "dense" and matrix.nonzero_count < FULL_DENSITY * cells:
        return CPU
    entries = cells if engine == "tableau" else matrix.nonzero_count
    by_default = entries >= LEAST_ENTRIES_FOR_CARD
    if entries < LEAST_ENTRIES_TO_ASK or not calibration_file.load():
        return resolve_device("auto") if by_default else CPU
    size = pivot_size(program, options, engine)
    pivots = min(matrix.row_count, matrix.column_count)

    def saving(host: CostModel, card: CostModel) -> float:
        each = host.seconds(engine, size) - card_pivot_seconds(host, card, engine, size)
        return pivots * each - card.seconds("copy", Size(matrix.nonzero_count))

    return _faster_device(saving, by_default)


def device_for_batch(count: int, rows: int, columns: int) -> str:
    """Return the meaning of device="auto" for a batch."""
    size, entries = Size(rows, columns, problems=count), count * rows * columns
    by_default = entries >= LEAST_BATCH_ENTRIES_FOR_CARD
    if entries < LEAST_ENTRIES_TO_ASK:
        return resolve_device("auto") if by_default else CPU

    def saving(host: CostModel, card: CostModel) -> float:
        return host.seconds("batch", size) - card.seconds("batch", size)

    return _faster_device(saving, by_default)


def _faster_device(saving: Callable[[CostModel, CostModel], float], by_default: bool) -> str:
    """torch is imported, to see which card is here, only if some card would be used."""
    models = calibration_file.load()
    start = 0.0 if "torch" in sys.modules else IMPORT_SECONDS
    pays = {
        place: saving(models[NUMPY], model) > start
        for place, model in models.items()
        if place not in (NUMPY, TORCH)
    }
    device = resolve_device("auto") if by_default or any(pays.values()) else CPU
    if device == CPU or not pays.get(calibration_file.card_place(device), by_default):
        return CPU
    return device


def card_pivot_seconds(host: CostModel, card: CostModel, engine: str, size: Size) -> float:
    """Return the time of a dual pivot on a card, with each step where it is faster."""
    lengths = {"pricing": size.rows, "ratio_test": size.rows + size.columns}
    savings = [max(step_saving(host, card, step, length), 0.0) for step, length in lengths.items()]
    on_host = card.seconds(engine, size)
    # Separate fits can disagree, but the steps themselves must still be done.
    least = sum(card.seconds(step, Size(length)) for step, length in lengths.items())
    return max(on_host - sum(savings), min(least, on_host))


def pivot_size(program: Program, options: Options, engine: str) -> Size:
    """Return the size that sets the time of an average pivot."""
    m, n = program.matrix.row_count, program.matrix.column_count
    if engine == "tableau":
        return Size(m, n + m * (options.tableau == "full"))
    if options.basis is None:
        kernel = MEAN_SHARE * _likely_kernel(program)
    else:
        basic = np.count_nonzero(np.asarray(options.basis.columns) == BasisStatus.BASIC)
        kernel = min(int(basic), m)
    return Size(m, n, program.matrix.nonzero_count / max(m * n, 1), kernel)


def _likely_kernel(program: Program) -> float:
    """Guess the number of basic columns at the optimum. Equalities and free columns force some."""
    short, long = sorted((program.matrix.row_count, program.matrix.column_count))
    equalities = np.count_nonzero(program.row_lower == program.row_upper)
    free = np.count_nonzero(np.isinf(program.lower) & np.isinf(program.upper))
    forced = min(max(int(equalities), int(free)), short)
    share: float = 1.0 - (1.0 - SQUARE_SHARE) * (short / max(long, 1)) ** 0.25
    return forced + share * (short - forced)
