"""A pricing rule or a ratio test is one plain Python file, used through the public options."""

from dataclasses import replace
from unittest.mock import Mock

import pytest

import lpmodel as lp
from lpbackend.core.registry import PRICING_RULES, RATIO_TESTS
from lpmodel.generate import dense_family
from tests.support.random_problems import random_problem
from tests.support.rules import assert_proved_without_remedy, named

METHODS = ("dual", "primal")
PACKING = dense_family("packing", 8, 12)


def spy_on(monkeypatch, owner, name):
    original, spy = getattr(owner, name), Mock()
    monkeypatch.setattr(owner, name, lambda *args: (spy(), original(*args))[1])
    return spy


def solve_several(**options):
    """Return how many pivots it took."""
    problems = [PACKING, *(random_problem(seed, 12) for seed in range(20))]
    solutions = [lp.solve(problem, presolve=False, **options) for problem in problems]
    for problem, solution in zip(problems, solutions, strict=True):
        assert_proved_without_remedy(problem, solution)
    return sum(solution.iterations for solution in solutions)


@pytest.mark.parametrize("engine", named("engine"))
@pytest.mark.parametrize("method", METHODS)
def test_a_pricing_rule(add_rule, monkeypatch, method, engine):
    rule = add_rule(PRICING_RULES, "simple_devex").SimpleDevex
    chooses, updates = (spy_on(monkeypatch, rule, name) for name in ("choose", "update_weights"))
    pivots = solve_several(pricing="simple_devex", method=method, engine=engine)
    assert chooses.call_count >= updates.call_count > pivots / 2


@pytest.mark.parametrize("engine", named("engine"))
@pytest.mark.parametrize("method", METHODS)
def test_a_ratio_test(add_rule, method, engine):
    module = add_rule(RATIO_TESTS, "plain_harris")
    module.RULE = replace(module.RULE, choose=Mock(wraps=module.choose))
    pivots = solve_several(ratio_test="plain_harris", method=method, engine=engine)
    assert module.RULE.choose.call_count > pivots / 2


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("registry", "step", "name"),
    [(PRICING_RULES, "pricing", "simple_devex"), (RATIO_TESTS, "ratio_test", "plain_harris")],
)
def test_a_rule_without_a_gpu_version_stays_on_the_host(
    add_rule, gpu, registry, step, name, method
):
    add_rule(registry, name)
    options = {step: name, "method": method, "engine": "dense", "device": "cuda"}
    solution = lp.solve(PACKING, pricing_threshold=0, ratio_test_threshold=0, **options)
    assert_proved_without_remedy(PACKING, solution)
    places = {"pricing": solution.stats.pricing_on, "ratio_test": solution.stats.ratio_test_on}
    assert (places.pop(step), *places.values()) == ("host", "device")
    with pytest.raises(lp.ModelError, match=f"'{name}' has no GPU version"):
        lp.solve(PACKING, **options, **{f"{step}_on": "device"})


def test_steps_refuse_a_rule_without_an_exact_version(add_rule):
    add_rule(PRICING_RULES, "simple_devex")
    model = lp.Model()
    model.maximize(model.add_variable(name="x", lower=0, upper=1))
    with pytest.raises(lp.ModelError, match="'simple_devex' has none"):
        model.steps(pricing="simple_devex")


@pytest.mark.parametrize("method", METHODS)
def test_a_choice_that_is_no_candidate_is_an_error(add_rule, method):
    add_rule(PRICING_RULES, "simple_devex").SimpleDevex.choose = lambda _, values: len(values)
    with pytest.raises(ValueError, match="pricing rule chose"):
        lp.solve(PACKING, pricing="simple_devex", method=method)
    module = add_rule(RATIO_TESTS, "plain_harris")
    module.RULE = replace(module.RULE, choose=lambda *_: -1)
    with pytest.raises(ValueError, match="ratio test chose -1"):
        lp.solve(PACKING, ratio_test="plain_harris", method=method)
