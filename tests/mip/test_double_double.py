from fractions import Fraction

import numpy as np

from lpbackend.core.double_double import DoubleDouble


def test_dot_product_has_twice_the_precision():
    rng = np.random.default_rng(0)
    a, b = rng.normal(size=(2, 50)) * 10.0 ** rng.integers(0, 9, (2, 50))
    total = DoubleDouble()
    for first, second in zip(a, b, strict=True):
        total.add_product(first, second)
    exact = sum(Fraction(first) * Fraction(second) for first, second in zip(a, b, strict=True))
    assert abs(Fraction(total.high) + Fraction(total.low) - exact) < 1e-29 * abs(a) @ abs(b)
    assert total.value() == float(exact)


def test_a_small_term_outlives_a_huge_one():
    total = DoubleDouble()
    total.reset(1e20)
    total.add(0.25)
    assert total.minus(1e20) == 0.25
