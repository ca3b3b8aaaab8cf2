"""When a GPU pays: for a run of pivots, for a batch, and for each of the two scans.

The saved calibration decides if it knows a card, and otherwise the default models do.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lpbackend.calibration import calibration_file
from lpbackend.calibration.cost_model import (
    FULL_DENSITY,
    MEAN_SHARE,
    NUMPY,
    CostModel,
    Size,
    step_saving,
    threshold,
)
from lpbackend.calibration.default_models import BATCH_CORES, PUBLISHED_GPU, TYPICAL_CORE
from lpbackend.core.errors import DeviceError
from lpbackend.core.matrix import Matrix
from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import BasisStatus
from lpbackend.core.threads import core_count
from lpbackend.gpu.devices import CPU, has_cuda_started, may_have_gpu, start_device
from lpbackend.gpu.failures import blaming, warn_of

DEFAULT_THRESHOLD = 20_000  # entries; a published card overtakes a CPU core near there
# The default models are rough, so below these sizes only a calibration is believed.
LEAST_ENTRIES_FOR_CARD = 25_000_000
LEAST_BATCH_ENTRIES_FOR_CARD = 20_000_000
LEAST_ENTRIES_TO_ASK = 100_000  # no card wins on fewer, so a small solve never opens the file
IMPORT_SECONDS = 3.0  # of torch
CUDA_START_SECONDS = 1.5  # assumed, for the context and the first call of each library
SQUARE_SHARE = 0.5  # of the inequalities of a square problem, so many tend to be tight at the end

Saving = Callable[[CostModel, CostModel], float]  # seconds, from the host's model and a card's


def default_threshold(step: str, device: str) -> int:
    """Return the length from which "pricing" or "ratio_test" runs on the given card."""
    models = calibration_file.load()
    card = models.get(calibration_file.card_place(device)) if models else None
    return DEFAULT_THRESHOLD if card is None else threshold(models[NUMPY], card, step)


@dataclass(frozen=True, slots=True)
class Candidates:
    """The models of the host and of the cards that may be here, known without importing torch."""

    host: CostModel
    cards: dict[str, CostModel]  # those that are calibrated, by name
    default: CostModel | None  # for any other card, if the work is large enough to rely on it

    @staticmethod
    def find(entries: int, trusts_default: bool) -> Candidates | None:
        """Return None if work of this size is sure to stay on the CPU."""
        models = (
            calibration_file.load() if trusts_default or entries >= LEAST_ENTRIES_TO_ASK else {}
        )
        cards = calibration_file.cards_of(models)
        if not (cards or trusts_default) or not may_have_gpu():
            return None
        host = models.get(NUMPY) or _default_host()
        return Candidates(host, cards, PUBLISHED_GPU if trusts_default else None)

    def may_pay(self, saving: Saving, start_up: float) -> bool:
        cards = self.cards.values() or [PUBLISHED_GPU]
        return any(saving(self.host, card) > start_up for card in cards)

    def start(self, saving: Saving, name: str = "auto") -> str:
        """Start the card and return it, unless it fails or proves to be one that saves nothing."""
        try:
            if (device := start_device(name)) == CPU:
                return CPU
            with blaming(device):
                card = self.cards.get(calibration_file.card_place(device), self.default)
        except DeviceError as error:
            warn_of(error)
            return CPU
        return device if card is not None and saving(self.host, card) > 0.0 else CPU


def _default_host() -> CostModel:
    batch = [weight * BATCH_CORES / core_count() for weight in TYPICAL_CORE.weights["batch"]]
    return CostModel(TYPICAL_CORE.weights | {"batch": batch})


def start_up_seconds() -> float:
    """Return what this process has yet to pay before a card can work."""
    has_torch = "torch" in sys.modules
    return IMPORT_SECONDS * (not has_torch) + CUDA_START_SECONDS * (not has_cuda_started())


def candidates_for_solve(matrix: Matrix, engine: str) -> Candidates | None:
    """Return the cards to which device="auto" might move a dense or a tableau engine."""
    cells = matrix.row_count * matrix.column_count
    if engine == "dense" and matrix.nonzero_count < FULL_DENSITY * cells:
        return None
    entries = cells if engine == "tableau" else matrix.nonzero_count
    return Candidates.find(entries, entries >= LEAST_ENTRIES_FOR_CARD)


def device_for_batch(count: int, rows: int, columns: int, home: str = CPU, floats: int = 0) -> str:
    """Return the meaning of device="auto" for a batch, whose `floats` numbers are at `home`."""
    size, entries = Size(rows, columns, problems=count), count * rows * columns
    is_resident = home != CPU
    least = LEAST_ENTRIES_TO_ASK if is_resident else LEAST_BATCH_ENTRIES_FOR_CARD
    candidates = Candidates.find(entries, entries >= least)

    def saving(host: CostModel, card: CostModel) -> float:
        download = card.seconds("copy", Size(floats)) if is_resident else 0.0
        return host.seconds("batch", size) + download - card.seconds("batch", size)

    start_up = 0.0 if is_resident else start_up_seconds()
    if candidates is None or not candidates.may_pay(saving, start_up):
        return CPU
    return candidates.start(saving, home if is_resident else "auto")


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
