"""The harder problems of `modern-mip`, for 90 seconds each."""

from benchmarks.mip_race import race
from benchmarks.modern_mip import cases

TIME_LIMIT = 90.0


def run() -> dict[str, float]:
    return race(cases("long"), TIME_LIMIT)
