"""The dense engine on a card: the same answers as on the CPU, and little talk with the host."""

import itertools

import numpy as np
import pytest
import scipy.sparse

import lpmodel as lp
from benchmarks.instances import instances
from lpmodel.generate import DENSE_FAMILIES, dense_family
from tests.support.cards import break_capture
from tests.support.certificates import assert_optimal, assert_proved
from tests.support.netlib import TEN_SMALL
from tests.support.random_problems import random_problem
from tests.support.rules import named

METHODS = ("dual", "primal")
PLACEMENTS = list(itertools.product(("host", "device"), repeat=2))
RULES = list(itertools.product(named("pricing"), named("ratio_test")))
NETLIB = {instance.name: instance for instance in instances("netlib")}
CSR_PROBLEMS = """25fv47 adlittle afiro agg agg2 agg3 bandm beaconfd blend bnl1 bnl2 bore3d brandy
    capri cycle czprob d6cube degen2 e226 etamacro"""


def on_card(problem, placement=("auto", "auto"), **options):
    steps = dict(zip(("pricing_on", "ratio_test_on"), placement, strict=True))
    solution = lp.solve(problem, engine="dense", device="cuda", **steps, **options)
    assert solution.stats.recoveries == []
    return solution


def traffic(gpu):
    return np.array([gpu.waits, gpu.launches, gpu.bytes_up + gpu.bytes_down])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("placement", PLACEMENTS)
def test_tiny_problems_get_the_verdict_of_the_cpu(gpu, method, placement):
    for seed in range(6 * PLACEMENTS.index(placement), 6 * PLACEMENTS.index(placement) + 6):
        problem = random_problem(seed)
        solution = on_card(problem, placement, method=method, presolve=False)
        assert_proved(problem, solution)
        assert solution.status == lp.solve(problem).status
        stats = solution.stats
        assert (stats.device, stats.pricing_on, stats.ratio_test_on) == ("cuda:0", *placement)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("family", DENSE_FAMILIES)
def test_families_reach_their_optimum_in_every_placement(gpu, family, method):
    problem = dense_family(family, 4, 10)
    for placement in PLACEMENTS:
        assert_optimal(problem, on_card(problem, placement, method=method))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("pricing", "ratio_test"), RULES)
def test_each_rule_in_tensor_operations(method, pricing, ratio_test):
    options = {"method": method, "pricing": pricing, "ratio_test": ratio_test, "device": "cpu"}
    for seed in range(12):
        problem = random_problem(100 * RULES.index((pricing, ratio_test)) + seed, 12)
        pricing_on, ratio_test_on = PLACEMENTS[1 + seed % 3]
        solution = lp.solve(problem, pricing_on=pricing_on, ratio_test_on=ratio_test_on, **options)
        assert_proved(problem, solution)
        assert solution.stats.recoveries == []


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("pricing", named("pricing"))
@pytest.mark.parametrize("family", ["packing", "quantile"])
def test_a_device_rule_makes_about_the_pivots_of_its_host_version(family, pricing, method):
    problem = dense_family(family, 25, 60)
    options = {"method": method, "pricing": pricing, "device": "cpu", "arrays": "torch"}
    on_host = lp.solve(problem, **options)
    on_device = lp.solve(problem, pricing_on="device", ratio_test_on="device", **options)
    assert on_device.iterations == pytest.approx(on_host.iterations, rel=0.35, abs=3)
    assert on_device.stats.recoveries == on_host.stats.recoveries == []


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("placement", PLACEMENTS)
@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.csr_array])
def test_traffic_of_a_pivot(simulated_gpu, form, placement, method):
    full = dense_family("packing", 150, 150)
    # Each method gets a start that is feasible for it, so that no phase ends among these pivots.
    side = {"row_upper" if method == "primal" else "row_lower": full.row_upper}
    problem = lp.Problem(full.c, form(full.A), lower=0, maximize=method == "primal", **side)
    marks = [traffic(simulated_gpu)]
    for limit in (2, 12):
        solution = on_card(problem, placement, method=method, iteration_limit=limit)
        assert solution.iterations == limit
        marks.append(traffic(simulated_gpu))
    waits, launches, transferred = np.diff(marks, 2, axis=0)[0] / 10
    assert waits == 2
    if form is np.asarray and method == "dual":
        assert launches <= (20 if placement == ("host", "host") else 42)
    assert launches <= (50 if method == "dual" else 57)
    if placement == ("device", "device"):
        assert transferred <= 200


def test_a_ratio_test_on_the_card_keeps_the_long_row_there(simulated_gpu):
    problem, marks = dense_family("quantile", 10, 1000), [0]
    for limit in (2, 6):
        on_card(problem, ("host", "device"), method="dual", iteration_limit=limit)
        marks.append(simulated_gpu.bytes_down)
    assert 0 < np.diff(marks, 2)[0] / 4 < 1000


@pytest.mark.parametrize("method", METHODS)
def test_a_failed_capture_changes_no_pivot(simulated_gpu, monkeypatch, method):
    problem, steps = dense_family("quantile", 5, 20), ("device", "device")
    replayed = on_card(problem, steps, method=method)
    assert simulated_gpu.replays >= replayed.iterations > 3
    break_capture(monkeypatch, "end")
    plain = on_card(problem, steps, method=method)
    assert (plain.iterations, plain.x.tobytes()) == (replayed.iterations, replayed.x.tobytes())


@pytest.mark.parametrize("engine", ["dense", "tableau"])
@pytest.mark.parametrize("placement", PLACEMENTS)
def test_bound_flips_cost_no_wait(simulated_gpu, placement, engine):
    problem = dense_family("quantile", 15, 200)
    options = {"device": "cuda", "engine": engine, "pricing_on": placement[0]}
    marks, at_upper = [0], []
    for limit in (2, 12):
        solution = lp.solve(problem, ratio_test_on=placement[1], iteration_limit=limit, **options)
        assert (solution.iterations, solution.stats.recoveries) == (limit, [])
        marks.append(simulated_gpu.waits)
        at_upper.append(solution.basis.columns == lp.BasisStatus.AT_UPPER)
    assert np.count_nonzero(at_upper[0] != at_upper[1]) > 20  # more than ten pivots alone can move
    assert np.diff(marks, 2)[0] <= 2 * 10


@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.csr_array])
def test_the_matrix_is_uploaded_once(simulated_gpu, form):
    full = dense_family("packing", 300, 300)
    problem = lp.Problem(full.c, form(8 * full.A), row_upper=full.row_upper, lower=0, maximize=True)
    on_card(problem, method="dual", iteration_limit=10)
    entry_bytes = 8 if form is np.asarray else 12
    assert 1 <= simulated_gpu.bytes_up / (entry_bytes * full.A.size) < 1.1


@pytest.mark.parametrize(
    ("method", "pricing_length", "ratio_test_length"), [("dual", 4, 10), ("primal", 10, 4)]
)
@pytest.mark.parametrize(("excess", "place"), [(0, "device"), (1, "host")])
def test_a_step_moves_when_its_vector_reaches_the_threshold(
    simulated_gpu, method, pricing_length, ratio_test_length, excess, place
):
    problem = dense_family("packing", 4, 6)
    stats = on_card(problem, method=method, pricing_threshold=pricing_length + excess).stats
    assert (stats.pricing_on, stats.ratio_test_on) == (place, "host")
    stats = on_card(problem, method=method, ratio_test_threshold=ratio_test_length + excess).stats
    assert (stats.pricing_on, stats.ratio_test_on) == ("host", place)
    assert ("where" in simulated_gpu.ops) == (place == "device")


def test_the_second_card_can_be_named(simulated_gpu):
    problem = dense_family("game", 5, 5)
    solution = lp.solve(problem, device="cuda:1", pricing_on="device", ratio_test_on="device")
    assert_optimal(problem, solution)
    assert (solution.stats.engine, solution.stats.device) == ("dense", "cuda:1")


def test_the_sparse_engine_refuses_a_card(gpu):
    with pytest.raises(lp.ModelError, match="CPU alone"):
        lp.solve(dense_family("game", 5, 5), engine="sparse", device="cuda")


@pytest.mark.instances
@pytest.mark.parametrize("placement", PLACEMENTS)
@pytest.mark.parametrize("name", TEN_SMALL)
def test_netlib_in_every_placement(gpu, name, placement):
    problem = lp.read(NETLIB[name].path).compile()
    solution = on_card(problem, placement)
    assert_optimal(problem, solution)
    assert solution.objective == pytest.approx(NETLIB[name].objective, rel=1e-6)


@pytest.mark.instances
@pytest.mark.parametrize("name", CSR_PROBLEMS.split())
def test_netlib_in_csr_form(simulated_gpu, name):
    problem = lp.read(NETLIB[name].path).compile()
    solution = on_card(problem, presolve=name not in ("afiro", "beaconfd"))
    assert_optimal(problem, solution)
    assert solution.objective == pytest.approx(NETLIB[name].objective, rel=1e-6)
    assert simulated_gpu.waits <= 3 * solution.iterations
