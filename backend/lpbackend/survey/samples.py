"""Time every operation over a range of sizes, within a budget."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from time import perf_counter

from lpbackend.calibration.cost_model import MEAN_SHARE, NUMPY, TORCH, Sample, Size
from lpbackend.core.errors import DeviceError
from lpbackend.gpu.devices import CPU, free_bytes
from lpbackend.gpu.failures import blaming, warn_of
from lpbackend.survey import operations

LEAST_SAMPLES = 4  # of each operation, whatever the budget
MOST_MEMORY_SHARE = 0.05  # of what is free, for one matrix
TORCH_SHARE = 0.4  # of a place's budget: no choice depends on torch on the CPU

LENGTHS = [Size(length) for length in (100, 1600, 8000, 40_000, 400, 120_000, 400_000)]
# A list is cut off when its time is up. Its first few sizes are quick, yet show how the time grows.
SIZES = {
    "product": [Size(side, side) for side in (30, 100, 300, 700, 1500, 3000)],
    "copy": [*LENGTHS, Size(2_000_000)],
    "pricing": LENGTHS,
    "ratio_test": LENGTHS,
    "dense": [
        Size(*size)
        for size in (
            (40, 40, 1, 10), (400, 400, 1, 150), (2000, 50, 1, 30), (50, 2000, 1, 30),
            (120, 120, 1, 40), (500, 500, 0.05, 200), (1000, 1000, 1, 100), (200, 6000, 1, 150),
            (800, 800, 1, 400), (6000, 200, 1, 120), (1200, 1200, 0.1, 500), (2500, 2500, 1, 300),
            (1800, 1800, 1, 800), (600, 12_000, 1, 450),
        )
    ],
    "tableau": [
        Size(*shape, kernel=min(*shape, 1500) // 2)
        for shape in (
            (40, 40), (700, 700), (2000, 50), (50, 2000), (120, 120), (250, 250), (400, 400),
            (1000, 1000), (200, 6000), (6000, 200), (1500, 1500), (2100, 2100), (2000, 4000),
            (3500, 3500),
        )
    ],
    "sparse": [
        Size(*size)
        for size in (
            (30, 40, 0.3), (200, 200, 0.05), (100, 100, 0.05), (80, 80, 1), (300, 300, 0.01),
            (60, 1500, 0.1), (1500, 60, 0.1), (500, 500, 0.02), (200, 200, 1), (1000, 1000, 0.003),
            (300, 3000, 0.02), (400, 400, 0.2), (3000, 300, 0.02), (1000, 1000, 0.008),
            (2500, 2500, 0.0015),
        )
    ],
    "batch": [
        Size(rows, columns, problems=count)
        for count, rows, columns in (
            (10, 5, 10), (1000, 5, 10), (10, 20, 40), (300, 20, 40), (10_000, 5, 10),
            (100, 50, 100), (3000, 20, 40), (30_000, 10, 20), (1500, 50, 100),
        )
    ],
    "dense_step": [
        Size(*shape)
        for shape in ((50, 50), (700, 700), (30, 5000), (250, 250), (1500, 1500), (4000, 4000))
    ],
    "sparse_step": [
        Size(rows, 2 * rows, length / rows)
        for rows, length in ((100, 3), (3000, 2), (1000, 20), (20_000, 4), (150_000, 6))
    ],
    "interior": [
        Size(*shape)
        for shape in ((20, 40), (300, 400), (20, 5000), (100, 2000), (800, 1000), (1500, 2500))
    ],
}  # fmt: skip


def survey(places: Sequence[str], seconds: float) -> list[Sample]:
    """Return measurements for "numpy", "torch" or "cuda:N", after about `seconds`.

    A GPU that fails gets a warning, and has none.
    """
    shares = {
        (place, operation): TORCH_SHARE if place == TORCH else 1.0
        for place in places
        for operation in SIZES
        if operation != "sparse" or place == NUMPY
    }
    end, shares_left = perf_counter() + seconds, sum(shares.values())
    samples: dict[str, list[Sample]] = {place: [] for place in places}
    for (place, operation), share in shares.items():
        allowed = (end - perf_counter()) * share / shares_left
        shares_left -= share
        if place in (NUMPY, TORCH):
            samples[place] += _series(place, operation, allowed)
        elif place in samples:
            try:
                with blaming(place):
                    samples[place] += _series(place, operation, allowed)
            except DeviceError as error:
                warn_of(error, "It is left out.")
                del samples[place]
    return [sample for own in samples.values() for sample in own]


def _series(place: str, operation: str, seconds: float) -> Iterator[Sample]:
    end, count, last_took = perf_counter() + seconds, 0, 0.0
    room = MOST_MEMORY_SHARE * min(free_bytes(CPU), free_bytes(operations.device_of(place)))
    for size in SIZES[operation]:
        started = perf_counter()
        is_late = started + 2.0 * last_took > end
        density = size.density if operation == "sparse_step" else 1.0
        is_too_large = 8 * size.rows * size.columns * size.problems * density > room
        if count >= LEAST_SAMPLES and (is_late or is_too_large):
            return
        if (sample := measure(place, operation, size)) is not None:
            count += 1
            yield sample
        last_took = perf_counter() - started


def measure(place: str, operation: str, size: Size) -> Sample | None:
    if operation == "sparse":
        size, mean = operations.time_sparse_solve(size)
        return Sample(place, operation, size._replace(kernel=MEAN_SHARE * size.kernel), mean)
    seconds = operations.TIMERS[operation](place, size)
    return Sample(place, operation, size, seconds) if seconds else None
