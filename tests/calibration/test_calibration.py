"""The cost model, its file, and the choices that follow from it."""

import json
import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import lpmodel as lp
from lpbackend.calibration import calibration_file
from lpbackend.calibration.cost_model import STEPS, TERMS, Sample, Size, fit, threshold
from lpbackend.calibration.default_models import PUBLISHED_GPU, TYPICAL_CORE
from lpbackend.core.thresholds import CPU_GPU_PRICING_THRESHOLD
from lpbackend.lp.placement import default_threshold, device_for_batch
from lpbackend.survey import samples
from lpmodel.cli import main
from lpmodel.generate import dense_family
from tests.support.cards import make_cards_attractive
from tests.support.certificates import assert_optimal

SAMPLE = Path(__file__).with_name("version_1.json")  # its weights are made up
CARD = "cuda simulated"


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    return tmp_path


@pytest.fixture
def few_sizes(monkeypatch):
    monkeypatch.setattr(samples, "LEAST_SAMPLES", 1)
    monkeypatch.setattr(samples.operations, "RUNS", 1)
    monkeypatch.setattr(samples.operations, "RUN_PIVOTS", 3)


def sample_record(card_factor=1.0):
    """Return the stored sample as if from this machine, with a card so many times as slow."""
    record = json.loads(SAMPLE.read_text()) | {"hardware": calibration_file.hardware()}
    card = record["models"][CARD]
    for operation, weights in card.items():
        card[operation] = [card_factor * weight for weight in weights]
    return record


def install(record):
    path = calibration_file.location()
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(record if isinstance(record, bytes) else json.dumps(record).encode())


def test_the_fit_recovers_known_weights():
    for operation, sizes in samples.SIZES.items():
        sizes = [size._replace(kernel=size.kernel or min(size[:2]) / 3) for size in sizes]
        timed = [Sample("x", operation, s, TYPICAL_CORE.seconds(operation, s)) for s in sizes]
        model, unseen = fit(timed)["x"], Size(333, 777, 0.5, 111, 55)
        assert min(model.weights[operation]) >= 0
        expected = TYPICAL_CORE.seconds(operation, unseen)
        assert model.seconds(operation, unseen) == pytest.approx(expected, rel=1e-4)


def test_a_file_of_version_1_sets_the_thresholds(simulated_gpu):
    install(sample_record())
    # The card's fixed cost, over what the host's scan and two copied vectors cost more per entry.
    pricing = (1e-4 - 3.7e-7) / (2.7e-9 + 2 * 6.67e-10 - 1e-10)
    ratio_test = (2e-4 - 1e-7) / (7e-9 + 2 * 6.67e-10 - 1e-10)
    found = [default_threshold(step, "cuda:0") for step in STEPS]
    assert found == [math.ceil(pricing), math.ceil(ratio_test)]


def test_a_fast_card_gets_the_steps_the_solve_and_the_batch(simulated_gpu):
    install(sample_record(1e-6))
    small = dense_family("packing", 5, 8)
    solution = lp.solve(small, device="cuda")
    assert_optimal(small, solution)
    assert (solution.stats.pricing_on, solution.stats.ratio_test_on) == ("device", "device")
    assert lp.solve(small, device="cuda", pricing_threshold=99).stats.pricing_on == "host"
    for engine in ("auto", "tableau"):
        large = dense_family("packing", 320, 320)
        for limit, device in ((50, "cpu"), (52, "cuda:0")):
            solution = lp.solve(large, engine=engine, method="dual", iteration_limit=limit)
            assert solution.stats.device == device
    assert lp.solve(large).stats.device == "cpu"  # the first-order start leaves too few pivots
    launches = simulated_gpu.launches
    lp.solve_batch(np.ones((1000, 10)), np.ones((1000, 10, 10)), row_lower=1, lower=0)
    assert simulated_gpu.launches > launches


def test_a_slow_card_gets_nothing_that_it_would_by_default(simulated_gpu, monkeypatch):
    for step in ("PRICING", "RATIO_TEST"):
        monkeypatch.setattr(f"lpbackend.core.thresholds.CPU_GPU_{step}_THRESHOLD", 0)
    make_cards_attractive(monkeypatch)

    def choices():
        steps = lp.solve(dense_family("packing", 5, 8), device="cuda").stats
        large = lp.solve(dense_family("packing", 400, 400), method="dual", iteration_limit=5).stats
        return steps.pricing_on, steps.ratio_test_on, large.device, device_for_batch(10**6, 10, 20)

    assert choices() == ("device", "device", "cuda:0", "cuda:0")
    install(sample_record(1e3))
    assert choices() == ("host", "host", "cpu", "cpu")


def changed_card(operation, weights):
    record = sample_record()
    record["models"][CARD][operation] = weights
    return record


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"\xff\xfe\x00",
        b"[]",
        b"[" * 100_000,
        SAMPLE.read_bytes()[:200],
        SAMPLE.read_bytes(),  # of other hardware
        sample_record() | {"version": 2},
        sample_record() | {"models": []},
        sample_record() | {"models": {CARD: sample_record()["models"][CARD]}},
        json.dumps(sample_record()).replace(CARD, "cuda another").encode(),
        *(changed_card("copy", w) for w in ([1], [-1, 0], [math.nan, 0], [10**400, 0], "ab", None)),
        changed_card("dense", ["1"] * 9),
    ],
    ids=lambda _: "",
)
def test_a_stale_or_damaged_file_means_the_defaults(simulated_gpu, content):
    install(content)
    assert default_threshold("pricing", "cuda:0") == CPU_GPU_PRICING_THRESHOLD
    assert device_for_batch(1000, 10, 20) == "cpu"
    assert min(lp.estimate(dense_family("game", 5, 5)).values()) > 0


def test_cpu_solves_import_no_torch_and_small_ones_read_no_file(cache):
    install(sample_record())
    program = """
import sys, lpmodel as lp
from lpbackend.calibration import calibration_file
lp.solve(lp.generate.dense_family("packing", 100, 100))
assert calibration_file.hardware.cache_info().misses == 0
lp.solve(lp.generate.dense_family("packing", 400, 400))
assert calibration_file._read.cache_info().misses == 1
assert not {"torch", "scipy.optimize"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_the_command_saves_what_estimate_then_uses(cache, few_sizes, capsys):
    problem = dense_family("packing", 40, 40)
    before = lp.estimate(problem)
    assert main(["calibrate", "--seconds", "0"]) == 0
    [path] = (cache / "lpmodel").iterdir()
    assert f"Saved as {path}" in capsys.readouterr().out
    tableau = calibration_file.load()["numpy"].seconds("tableau", Size(40, 40))
    assert lp.estimate(problem)["tableau", "cpu"] == tableau != before["tableau", "cpu"]


def test_each_kind_of_card_is_measured_once(simulated_gpu, few_sizes):
    calibration = lp.calibrate(seconds=0)
    assert list(calibration.models) == ["numpy", "torch", "cuda:0"]
    assert set(calibration_file.load()[CARD].weights) == set(TERMS) - {"sparse"}
    assert "ratio test" in str(calibration)
    assert set(calibration.thresholds("cuda:0")) == set(STEPS)
    estimate = lp.estimate(dense_family("game", 9, 9))
    assert estimate["dense", "cuda:1"] == estimate["dense", "cuda:0"] > 0


def test_a_failed_save_leaves_the_old_file(cache, few_sizes, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    install(sample_record())
    monkeypatch.setattr("os.fsync", fail)
    with pytest.raises(lp.LpError, match="No space left"):
        lp.calibrate(seconds=0)
    assert CARD in calibration_file.load()
    assert len(list((cache / "lpmodel").iterdir())) == 1


def test_bad_arguments_and_folders_are_named(cache):
    with pytest.raises(lp.ModelError, match="seconds must be"):
        lp.calibrate(seconds=math.nan)
    with pytest.raises(lp.ModelError, match="Did you mean 'full'"):
        lp.estimate(dense_family("game", 5, 5), tableau="ful")
    (cache / "lpmodel").touch()
    with pytest.raises(lp.LpError, match="XDG_CACHE_HOME"):
        lp.calibrate()


def test_estimates_grow_with_the_work(cache):
    small, large = dense_family("packing", 50, 50), dense_family("packing", 500, 500)
    first, second = lp.estimate(small), lp.estimate(large)
    assert {("sparse", "cpu"), ("dense", "cpu"), ("tableau", "cpu")} <= set(first)
    assert all(0 < first[key] < second[key] for key in first)
    assert lp.estimate(large, tableau="full")["tableau", "cpu"] > second["tableau", "cpu"]
    logicals = lp.solve(large, iteration_limit=0).basis
    assert lp.estimate(large, basis=logicals)["dense", "cpu"] < second["dense", "cpu"]
    assert min(lp.estimate(lp.Model()).values()) > 0


def test_the_default_thresholds_agree_with_the_default_models():
    for step in ("pricing", "ratio_test"):
        modelled = threshold(TYPICAL_CORE, PUBLISHED_GPU, step)
        assert default_threshold(step, "cuda:0") == pytest.approx(modelled, rel=0.1)
