"""Small models from the textbooks."""

import lpmodel as lp


def mix():
    m = lp.Model("mix")
    a, b = m.add_variable("a", lower=0), m.add_variable("b", lower=0)
    m.add_constraint(0.6 * a + b <= 600, name="budget")
    m.add_constraint(a + b >= 300, name="demand")
    m.add_constraint(b >= 100, name="least")
    m.minimize(6 * a + 12 * b)
    return m


def every_kind_of_bound():
    m = lp.Model()
    x, y = m.add_variable("x"), m.add_variable("y", lower=5)
    z, w = m.add_variable("z", lower=-3, upper=3), m.add_variable("w", upper=-1)
    m.add_constraint(x + 2 * y - z >= 5)
    m.add_constraint(-3 * z + 2 * w <= -10)
    m.add_constraint(-3 * x - y + z <= 4)
    m.add_constraint(-y - 3 * z <= -5)
    m.minimize(3 * x - 3 * y + z + 8 * w)
    return m


def workshop(first="x", second="y", row="shared", name="workshop"):
    m = lp.Model(name)
    x, y = m.add_variable(first, lower=0), m.add_variable(second, lower=0)
    m.add_constraint(x <= 4, name="left")
    m.add_constraint(2 * y <= 12, name="right")
    m.add_constraint(3 * x + 2 * y <= 18, name=row)
    m.maximize(3 * x + 5 * y)
    return m
