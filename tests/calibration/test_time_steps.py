"""The time of each step."""

import csv
import time

import pytest

import lpmodel as lp
from lpmodel.cli import main
from lpmodel.generate import dense_family

STEPS = {"pricing", "ratio_test", "products", "update", "transfer", "rebuild"}


@pytest.mark.parametrize("method", ["dual", "primal"])
@pytest.mark.parametrize("engine", ["sparse", "dense", "tableau"])
def test_the_steps_add_up_and_change_no_pivot(engine, method):
    problem = dense_family("game", 40, 40)
    plain = lp.solve(problem, engine=engine, method=method)
    timed = lp.solve(problem, engine=engine, method=method, time_steps=True)
    assert timed.iterations == plain.iterations
    assert not STEPS & set(plain.stats.seconds)
    seconds = timed.stats.seconds
    assert {step for step in STEPS if seconds[step] > 0} == STEPS - {"transfer"}
    assert sum(seconds[step] for step in STEPS) <= seconds["simplex"]


def test_each_solve_of_a_model_has_its_own_times():
    model = lp.Model()
    x = model.add_variables(2, lower=0)
    cap = model.add_constraint(x.sum() <= 4)
    model.maximize(x[0] + 2 * x[1])
    model.optimize(time_steps=True)
    cap.rhs = 5
    seconds = model.optimize(time_steps=True).stats.seconds
    assert seconds["pricing"] > 0 == seconds["update"]


def test_csv_holds_the_choices_and_the_exact_times():
    stats = lp.solve(dense_family("game", 9, 9), engine="tableau", time_steps=True).stats
    lines = list(csv.DictReader(stats.to_csv().splitlines()))
    assert {line["step"]: float(line["seconds"]) for line in lines} == stats.seconds
    assert {(line["engine"], line["device"]) for line in lines} == {("tableau", "cpu")}


@pytest.mark.parametrize("place", ["host", "device"])
def test_a_card_finishes_its_work_on_the_right_account(simulated_gpu, monkeypatch, place):
    """Each rank-one update takes the card a while, which the host sees only when it waits."""
    finished = [0]

    def synchronize(device):
        launched = simulated_gpu.ops["addmm_"]
        if launched > finished[0]:
            time.sleep(0.01 * (launched - finished[0]))
        finished[0] = launched

    monkeypatch.setattr("torch.cuda.synchronize", synchronize)
    options = {"device": "cuda", "pricing_on": place, "ratio_test_on": place, "time_steps": True}
    solution = lp.solve(dense_family("game", 6, 6), engine="tableau", **options)
    assert solution.stats.seconds["update"] >= 0.01 * solution.iterations > 0
    assert solution.stats.seconds["transfer"] > 0


def test_the_command_line_saves_the_times(tmp_path):
    model, table = str(tmp_path / "model.mps"), tmp_path / "steps.csv"
    assert main(["generate", model]) == main(["solve", model, "--timings", str(table)]) == 0
    assert {line["step"] for line in csv.DictReader(table.read_text().splitlines())} >= STEPS
