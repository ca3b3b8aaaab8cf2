import pytest

import lpmodel as lp


@pytest.fixture
def m():
    return lp.Model()


@pytest.fixture
def x(m):
    return m.add_variable("x", lower=0, upper=4)


@pytest.fixture
def y(m, x):
    return m.add_variable("y", lower=0, upper=4)


@pytest.fixture
def v(m):
    return m.add_variables(3, name="v", lower=0, upper=4)


@pytest.fixture
def keyed(m):
    return m.add_variables(["a", "b", "c"], name="k", lower=0, upper=4)
