"""Six families of structured dense LPs, measured as the random ones of `dense` are."""

import numpy as np

from benchmarks.applications import DENSE_SIZES
from benchmarks.dense import compare_families


def run() -> dict[str, float]:
    generators = {make.__name__: make for make in DENSE_SIZES}

    def make_problem(family: str, seed: int):
        make = generators[family]
        return make(DENSE_SIZES[make], np.random.default_rng(seed))

    return compare_families(generators, make_problem)
