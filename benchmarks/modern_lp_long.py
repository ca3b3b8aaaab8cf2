"""The `long` group of `modern_lp`: a capacity-expansion model that takes HiGHS minutes."""

from benchmarks import modern_lp


def run() -> dict[str, float]:
    return modern_lp.run("long")
