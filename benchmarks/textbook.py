"""Twelve classic integer models, with three seeds, for 15 seconds each."""

from collections.abc import Iterator

import lpmodel as lp
from benchmarks.mip_race import race
from benchmarks.textbook_models import SIZES

TIME_LIMIT = 15.0


def cases() -> Iterator[tuple[str, lp.Problem, None]]:
    for build, size in SIZES.items():
        for seed in range(3):
            yield f"{build.__name__} {seed}", build(size, seed).compile(), None


def run() -> dict[str, float]:
    return race(cases(), TIME_LIMIT)
