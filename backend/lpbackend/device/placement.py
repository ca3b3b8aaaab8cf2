"""When a GPU pays: for a whole solve, and for each of the two scans."""

from __future__ import annotations

from lpbackend.matrix import Matrix

DEFAULT_THRESHOLD = 20_000  # entries; a published card overtakes a CPU core near there
# A pivot launches some thirty kernels whatever their size, which only a large matrix repays.
LEAST_ENTRIES_FOR_CARD = 25_000_000


def default_threshold(step: str, device: str) -> int:
    """Return the length from which "pricing" or "ratio_test" runs on the given card."""
    return DEFAULT_THRESHOLD


def is_worth_a_card(matrix: Matrix) -> bool:
    """Say whether the dense engine should look for a GPU. This must not import torch."""
    return matrix.nonzero_count >= LEAST_ENTRIES_FOR_CARD
