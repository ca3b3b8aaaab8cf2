"""Cost models for a machine that has not been calibrated."""

from __future__ import annotations

from lpbackend.calibration.cost_model import CostModel

BATCH_CORES = 2  # that shared the batches behind the model below

# Rounded from the calibration of a server core with AVX-512.
TYPICAL_CORE = CostModel(
    {
        "product": (8.5e-7, 8e-11, 9e-11, 2e-10, 0),
        "copy": (1e-7, 1.5e-10),
        "pricing": (3.7e-7, 2.7e-9),
        "ratio_test": (1e-7, 7e-9),
        "dense": (1.7e-6, 4.7e-9, 0, 2e-9, 3.5e-11, 1.1e-10, 2.3e-10, 2e-10, 0),
        "tableau": (3.5e-8, 8e-9, 6e-7, 1.5e-10, 2e-10, 4e-10, 0),
        "sparse": (1.6e-6, 0, 0, 2e-9, 1.5e-9, 1e-9, 0),
        "batch": (2.2e-5, 0, 3.6e-7, 7.6e-9, 0),
        "dense_step": (3e-7, 1e-9, 8e-11, 2e-11, 4e-11, 1e-10),
        "sparse_step": (2e-7, 1.5e-9, 1.2e-9),
        "interior": (2.5e-4, 1e-7, 2e-9, 1.5e-11),
    }
)

# Not measured here. Ghannem (2022) gives, for one desktop GPU, 72 µs for a ratio test on 1,000
# entries, 145 µs on a million, and 17 µs for a small copy. The difference of the first two, over
# two float32 vectors, is taken as the time to read eight bytes. Launches are counted.
_READ, _COPY = 73e-12, 17e-6
# Assumed: the cost of a launch, and of one float on a bus that carries 12 GB/s.
_LAUNCH, _BUS = 7.5e-6, 8 / 12e9
_PIVOT = 20 * _LAUNCH + 2 * _COPY
_HOST_STEP = 3e-9 + 2 * _BUS  # for each entry: the same source's CPU scan, and two vectors copied
_BATCH_START, _BATCH_PIVOT = 1200 * _LAUNCH, 50 * _LAUNCH  # counted on the simulated device
# Assumed: a kernel in a graph, a float streamed at 450 GB/s, and an operation at 0.5 TFLOP/s.
_KERNEL, _STREAM, _FLOP = 2e-6, 8 / 450e9, 2e-12
_STEP, _ITERATION = 14 * _KERNEL + _LAUNCH / 8, 345 * _LAUNCH + 3 * _COPY  # counted likewise

PUBLISHED_GPU = CostModel(
    {
        "product": (_LAUNCH, _READ, 0, 0, 0),
        "copy": (_COPY, _BUS),
        "pricing": (13 * _LAUNCH + 11 * _KERNEL, _READ),
        "ratio_test": (7 * _LAUNCH + 48 * _KERNEL, _READ),
        # An update reads and writes each entry, and a product reads it once more.
        "dense": (_PIVOT, 2 * _HOST_STEP, _HOST_STEP, 2 * _READ, 3 * _READ, _READ, 0, 0, 0),
        "tableau": (2 * _HOST_STEP, _HOST_STEP, _PIVOT, 3 * _READ, 0, 0, 0),
        "batch": (_BATCH_START, _BATCH_PIVOT, 0, _BUS + 10 * _READ, 3 * _READ),
        "dense_step": (_STEP, 18 * _STREAM, 2 * _STREAM, 0, 0, 0),
        "sparse_step": (_STEP, 18 * _STREAM, 8 * _STREAM),
        "interior": (_ITERATION, 400 * _STREAM, 12 * _STREAM, 2 * _FLOP),
    }
)
