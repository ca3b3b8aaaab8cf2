"""Each remedy is reached, is named and gives the right answer; a loose proof is shown."""

import json
import pickle
import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import lpmodel as lp
from lpbackend.gpu.adapter import DeviceStep
from lpbackend.lp import factory, pipeline
from lpbackend.lp.gpu_fallback import CPU_FALLBACK
from lpbackend.lp.recovery import REMEDIES
from lpbackend.lp.simplex_run import COLD_START, CROSSOVER, SimplexRun
from lpmodel.cli import main
from tests.compatibility.record import RELEASES
from tests.support.certificates import assert_proved
from tests.support.rules import assert_proved_without_remedy, named

# Neither method starts at the optimum, which is 36, and every row needs scaling.
WORKSHOP = lp.Problem(
    [3, 5],
    [[100, 0], [0, 200], [300, 200]],
    row_upper=[400, 1200, 1800],
    lower=0,
    upper=50,
    maximize=True,
)
# It is unbounded, but by a gain so slight that it may be round-off in the costs.
DOUBTFUL = lp.Problem([1, -1 - 4e-12], [[1, -1]], row_lower=0, lower=0)
RESTART = ["tight_tolerances", "other_method"]


@pytest.fixture
def break_steps(monkeypatch):
    """Replace the steps for which `is_broken(state, role, rule)` by one that never chooses."""

    def install(is_broken):
        make = factory.make_host_step

        def make_or_break(state, role, rule):
            if not is_broken(state, role, rule):
                return make(state, role, rule)
            calls = dict.fromkeys(["reset", "load", "store", "choose", "update"], lambda *_: False)
            return DeviceStep(SimpleNamespace(state=state, **calls))

        monkeypatch.setattr(factory, "make_host_step", make_or_break)

    return install


def assert_rescued(problem, solution, objective, recoveries):
    assert_proved(problem, solution)
    assert solution.objective == pytest.approx(objective, rel=1e-9, abs=0)
    assert (solution.stats.recoveries, solution.stats.proof) == (recoveries, "strict")


@pytest.mark.parametrize("engine", named("engine"))
@pytest.mark.parametrize("method", ["primal", "dual"])
@pytest.mark.parametrize(("step", "name"), [("pricing", "devex"), ("ratio_test", "expand")])
def test_a_broken_rule_fails_the_check_that_every_rule_gets(
    break_steps, engine, method, step, name
):
    options = {"engine": engine, "method": method, step: name}
    assert_proved_without_remedy(WORKSHOP, lp.solve(WORKSHOP, **options))
    break_steps(lambda _, role, rule: (role, rule) == (f"{method}_{step}", name))
    solution = lp.solve(WORKSHOP, **options)
    assert_proved(WORKSHOP, solution)
    with pytest.raises(AssertionError):
        assert_proved_without_remedy(WORKSHOP, solution)


def test_tight_tolerances():
    problem = lp.Problem([1, 1], np.eye(2), row_lower=[1e-10, 1], lower=0)
    solution = lp.solve(problem)
    assert_rescued(problem, solution, 1 + 1e-10, ["tight_tolerances"])
    assert solution.x[0] == pytest.approx(1e-10, abs=0)


def test_other_method(break_steps, capsys):
    break_steps(lambda _, role, rule: rule == "devex")
    assert_rescued(WORKSHOP, lp.solve(WORKSHOP, pricing="devex", verbose=True), 36, RESTART)
    assert re.findall(r"Remedy (\w+):", capsys.readouterr().err) == RESTART


def test_no_scaling(break_steps):
    break_steps(lambda state, *_: np.any(np.asarray(state.algebra.row_scale) != 1))
    assert_rescued(WORKSHOP, lp.solve(WORKSHOP), 36, [*RESTART, "tight_tolerances", "no_scaling"])


def chain(budget):
    """The optimum is 15, if the budget allows. Presolve removes a row that is only a bound."""
    A = np.vstack([np.eye(30) + np.eye(30, k=1), np.ones(30)])
    return lp.Problem(np.ones(30), A, 1, np.append(np.full(30, np.inf), budget), lower=0)


def test_no_presolve(monkeypatch):
    restore = pipeline._postsolve

    def lose_the_duals(*arguments):
        result = restore(*arguments)
        result.row_duals[:] = 0.0
        return result

    monkeypatch.setattr(pipeline, "_postsolve", lose_the_duals)
    assert_rescued(chain(20), lp.solve(chain(20)), 15, ["no_presolve"])


def test_a_loose_postsolved_proof_outlasts_a_remedy_that_runs_out_of_time(monkeypatch):
    restore = pipeline._postsolve

    def run_out_of_time(run):
        run.monitor.stop(lp.Status.TIME_LIMIT)

    def blur_the_duals(*arguments):
        result = restore(*arguments)
        result.reduced_costs[0] += 4e-7
        monkeypatch.setattr(SimplexRun, "solve_as_planned", run_out_of_time)
        return result

    monkeypatch.setattr(pipeline, "_postsolve", blur_the_duals)
    solution = lp.solve(chain(20))
    assert_proved(chain(20), solution)
    assert solution.objective == pytest.approx(15)
    assert (solution.stats.recoveries, solution.stats.proof) == (["no_presolve"], "loose")


def test_no_huge_bounds():
    problem = lp.Problem([0.3, 0.9], [[0.1, 0.3]], row_lower=0.7, lower=-1e15, upper=1e15)
    assert_rescued(problem, lp.solve(problem), 2.1, ["no_huge_bounds"])


def test_exact_arithmetic_comes_after_every_run_of_the_simplex(break_steps):
    break_steps(lambda *_: True)
    names = [*RESTART, "tight_tolerances", "no_scaling", "tight_tolerances", "exact_arithmetic"]
    assert_rescued(WORKSHOP, lp.solve(WORKSHOP), 36, names)


def test_there_is_no_verdict_when_no_remedy_helps(break_steps):
    break_steps(lambda *_: True)
    solution = lp.solve(lp.generate.dense_family("packing", 120, 120), method="dual")
    assert (solution.status, solution.stats.proof) == ("numerical_error", None)
    assert "exact_arithmetic" not in solution.stats.recoveries  # it is too large for that


def test_a_limit_that_is_reached_in_a_remedy_is_the_status(break_steps):
    break_steps(lambda _, role, rule: rule == "devex")
    solution = lp.solve(WORKSHOP, pricing="devex", iteration_limit=1)
    assert (solution.status, solution.stats.proof) == ("iteration_limit", None)
    assert solution.stats.recoveries == RESTART


def test_the_manual_lists_the_remedies_in_order():
    manual = (Path(__file__).parents[2] / "docs" / "solving.md").read_text("utf-8")
    section = manual.partition("## Remedies")[2].partition("\n## ")[0]
    names = dict.fromkeys(remedy.name for remedy in REMEDIES)
    assert re.findall(r"(?m)^\| `(\w+)`", section) == [*names, COLD_START, CROSSOVER, CPU_FALLBACK]


def test_solving_the_original_for_its_farkas_vector_is_no_remedy(capsys):
    solution = lp.solve(chain(10), verbose=True)
    assert "Solving the original problem" in capsys.readouterr().err
    assert solution.status == "infeasible"
    assert_proved_without_remedy(chain(10), solution)


def test_a_warm_start_does_not_inherit_the_remedies_of_the_last_solve():
    m = lp.Model()
    x = m.add_variables(2, lower=-1e15, upper=1e15)
    m.add_constraint([0.1, 0.3] @ x >= 0.7)
    m.minimize([0.3, 0.9] @ x)
    first = m.optimize()
    x.lower, x.upper = 0, 10
    assert (first.stats.recoveries, m.optimize().stats.recoveries) == (["no_huge_bounds"], [])


def test_crossed_bounds_are_a_strict_proof():
    assert lp.solve(lp.Problem([1], [[1]], lower=1, upper=0)).stats.proof == "strict"


def test_an_integer_problem_has_no_proof_but_its_relaxation_has():
    problem = lp.Problem([1], [[2]], row_lower=1, lower=0, integer=True)
    stats = lp.solve(problem).stats
    assert (stats.proof, stats.recoveries) == (None, [])
    assert lp.solve(problem, relax=True).stats.proof == "strict"


def test_a_loose_tolerance_makes_a_proof_loose_only_if_it_is_used():
    violated = lp.solve(lp.Problem([1], [[1]], row_lower=1e-5, upper=0), feasibility_tolerance=1e-3)
    assert (violated.stats.proof, violated.stats.recoveries) == ("loose", [])
    assert lp.solve(WORKSHOP, feasibility_tolerance=1e-3).stats.proof == "strict"


@pytest.mark.parametrize(("problem", "is_loose"), [(DOUBTFUL, True), (WORKSHOP, False)])
def test_summaries_files_and_the_log_show_a_loose_proof(problem, is_loose, tmp_path, capsys):
    solution = lp.solve(problem, verbose=True)
    assert (solution.status, solution.stats.proof) == ("optimal", "loose" if is_loose else "strict")
    texts = [repr(solution), str(solution), solution._repr_html_(), str(solution.report())]
    texts.append(capsys.readouterr().err)
    for name in ("s.json", "s.csv"):
        solution.write(tmp_path / name)
        texts.append((tmp_path / name).read_text())
    assert ["loose" in text for text in texts] == [is_loose] * len(texts)


def test_the_command_line_shows_a_loose_proof(tmp_path, capsys):
    path = tmp_path / "m.lp"
    path.write_text("min\n x - 1.000000000004 y\nst\n x - y >= 0\nend\n")

    def output(*words):
        assert main(["solve", str(path), *words]) == 0
        return capsys.readouterr().out

    assert {"proof:      loose", "recoveries: exact_arithmetic"} <= set(output().splitlines())
    record = json.loads(output("--json"))
    assert (record["proof"], record["recoveries"]) == ("loose", ["exact_arithmetic"])
    assert output(str(path)).count("optimal (loose proof)") == 2


def test_a_pickle_keeps_the_proof_and_the_remedies():
    solution = lp.solve(DOUBTFUL)
    assert pickle.loads(pickle.dumps(solution)).stats == solution.stats


@pytest.mark.parametrize(
    ("name", "proof"),
    [("solution", "strict"), ("infeasible_solution", "strict"), ("integer_solution", None)],
)
def test_a_solution_pickled_by_the_first_release_gets_the_new_stats(name, proof):
    stats = pickle.loads((RELEASES / "83b0100/pickles" / f"{name}.pickle").read_bytes()).stats
    assert (stats.proof, stats.recoveries) == (proof, [])
    assert stats.seconds["total"] > 0
