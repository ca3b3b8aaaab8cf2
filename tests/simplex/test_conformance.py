"""The host, tensor and exact versions of each rule make the same pivots."""

import numpy as np
import pytest

import lpmodel as lp
from lpbackend.core.registry import PRICING_RULES, RATIO_TESTS
from tests.support.rules import named

ROWS, COLUMNS = 6, 9
SLACK_BASIS = lp.Basis(
    np.full(COLUMNS, lp.BasisStatus.AT_LOWER, np.int8), np.full(ROWS, lp.BasisStatus.BASIC, np.int8)
)
# In fractions these rules weigh edges as the textbook does, and so may take another path.
OTHER_EXACT_WEIGHTS = ("devex", "steepest_edge")


def model_without_ties(seed, method):
    """Return a model whose slack basis is feasible for the method."""
    random = np.random.default_rng(seed)
    A, b, c = (random.integers(100, 999, size) for size in ((ROWS, COLUMNS), ROWS, COLUMNS))
    model = lp.Model()
    x = model.add_variables(COLUMNS, name="x", lower=0)
    model.add_constraints(A @ x <= b if method == "primal" else A @ x >= b)
    (model.maximize if method == "primal" else model.minimize)(c @ x)
    return model


def path(model, place, **options):
    """Return the basis after each pivot, and the optimum."""
    options |= {"pricing_on": place, "ratio_test_on": place, "basis": SLACK_BASIS, "scale": False}
    options |= {"engine": "dense", "device": "cpu", "presolve": False}
    problem, bases = model.compile(), []
    while True:
        solution = lp.solve(problem, iteration_limit=len(bases) + 1, **options)
        assert solution.stats.recoveries == []
        bases.append(solution.basis)
        if solution.status == "optimal":
            return bases, solution.objective


@pytest.mark.parametrize("method", ["dual", "primal"])
@pytest.mark.parametrize(
    ("step", "name"), [(step, name) for step in ("pricing", "ratio_test") for name in named(step)]
)
def test_the_tensor_version_follows_the_host(step, name, method):
    if not (PRICING_RULES if step == "pricing" else RATIO_TESTS)[name].has_gpu_version(method):
        pytest.skip("The rule runs on the host alone.")
    for seed in range(3):
        model, options = model_without_ties(seed, method), {step: name, "method": method}
        assert path(model, "device", **options)[0] == path(model, "host", **options)[0]


@pytest.mark.parametrize("name", [name for name in named("pricing") if PRICING_RULES[name].exact])
def test_the_exact_version_follows_the_host(name):
    for seed in range(3):
        model = model_without_ties(seed, "primal")
        bases, optimum = path(model, "host", pricing=name, method="primal")
        steps = model.steps(pricing=name)
        assert float(steps[-1].objective) == pytest.approx(optimum)
        if name not in OTHER_EXACT_WEIGHTS:
            assert len(steps) - 1 == len(bases)
