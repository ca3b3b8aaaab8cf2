import argparse
import json
import os
import shlex
import signal
import subprocess
import sys

import pytest

import lpmodel as lp
from lpbackend.core.options import DEFAULTS
from lpmodel.cli import _arguments, solve
from tests.support.model_files import CASES

PLAN = CASES.parents[1] / "examples" / "plan.mps"
BROKEN = CASES / "nan-coefficient.mps"
PROGRAM = [sys.executable, "-m", "lpmodel"]


def test_text_output(command):
    done = command("solve", PLAN)
    assert (done.code, done.err) == (0, [])
    assert done.out[:2] == ["status:     optimal", "objective:  3275"]
    assert done.out[-3:] == ["desks    20", "shelves  35", "stools   15"]


def test_long_output_is_shortened_unless_all_is_asked_for(command, tmp_path):
    path = tmp_path / "m.lp"
    path.write_text("min\nbounds\n" + "".join(f"x{k} = {k}\n" for k in range(30)) + "end\n")
    assert "9 more nonzero" in command("solve", path).out[-1]
    assert sum(line.startswith("x") for line in command("solve", path, "--all").out) == 30


def test_json_output_with_progress_on_standard_error(command):
    done = command("solve", "--json", PLAN, "--verbose")
    [record] = map(json.loads, done.out)
    assert record["variables"] == pytest.approx({"desks": 20, "shelves": 35, "stools": 15})
    assert record["duals"] == pytest.approx(
        {"wood": 6.25, "labour": 3.75, "varnish": 0, "orders": 0}
    )
    assert record["seconds"] > 0 and record["iterations"] >= 0
    assert done.err


def test_limit_exits_with_1(command):
    done = command("solve", PLAN, "--json", "--iteration-limit", 0, "--no-presolve")
    assert (done.code, json.loads(done.out[0])["status"]) == (1, "iteration_limit")


def test_every_option_has_a_flag_with_help():
    parser = argparse.ArgumentParser()
    solve.add_arguments(parser)
    for name in DEFAULTS.keys() - {"callback"}:
        assert parser._option_string_actions["--" + name.replace("_", "-")].help[0].isalpha()
    words = "f --ratio-test harris --no-scale --node-limit 1e3 --cuts mir,cover --mip-gap 0"
    assert _arguments.solve_options(parser.parse_args(words.split())) == {
        "ratio_test": "harris",
        "scale": False,
        "node_limit": 1000,
        "cuts": ["mir", "cover"],
        "mip_gap": 0,
    }


def test_help_leads_with_the_common_options(command):
    first_screen = command("solve", "--help").out[:30]
    flags = [line.split()[0].rstrip(",") for line in first_screen if line.startswith("  -")]
    assert flags[:4] == ["-h", "--time-limit", "--mip-gap", "--verbose"]
    assert {"-o", "--json"} <= set(flags) and "--engine" not in "".join(first_screen)
    assert _arguments._SECTION_OF.keys() <= DEFAULTS.keys()


@pytest.mark.parametrize(
    ("rows", "flags", "explanation"),
    [("low: x >= 2\nhigh: x <= 1", [], "high"), ("low: x >= 2", ["--relax"], "unbounded")],
)
def test_a_model_without_an_optimum_points_to_explain(command, tmp_path, rows, flags, explanation):
    path = tmp_path / "my model.lp"
    path.write_text(f"max\nx\nst\n{rows}\nend\n")
    [hint] = command("solve", path, *flags).err
    words = [word.strip("'\"") for word in shlex.split(hint.partition("run: ")[2], posix=False)]
    assert words == ["lpmodel", "explain", str(path), *flags]
    assert explanation in "".join(command(*words[1:]).out)
    assert command("solve", PLAN, path, *flags).err == [hint]
    assert command("solve", path, "--json").err == []


def test_saved_solution_starts_the_next_solve(command, tmp_path):
    saved = tmp_path / "s.json"
    assert command("solve", PLAN, "-o", saved, "--no-presolve").code == 0
    assert json.loads(saved.read_text())["iterations"] > 0
    assert json.loads(command("solve", PLAN, "--json", "--basis", saved).out[0])["iterations"] == 0
    whole = CASES / "keywords-short-forms.lp"
    command("solve", whole, "-o", saved)
    done = command("solve", whole, "--json", "--start", saved, "--node-limit", 0)
    assert json.loads(done.out[0])["objective"] == 23


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["solve", "none.mps"], "none.mps: no such file"),
        (["solve"], "required"),
        (["slove", PLAN], "Did you mean 'solve'?"),
        (["m.mps"], "Did you mean 'solve m.mps'?"),
        (["solve", PLAN, "--time-limt", "5"], "Did you mean '--time-limit'?"),
        (["solve", PLAN, "--tmlim", "5"], "Did you mean '--time-limit'?"),
        (["solve", PLAN, "-ratioGap", "0"], "Did you mean '--mip-gap'?"),
        (["solve", PLAN, "--engine", "dens"], "Did you mean 'dense'?"),
        (["solve", PLAN, "--time-limit", "soon"], "'soon'"),
        (["solve", PLAN, "--time-limit", "-1"], "time_limit must be"),
        (["solve", PLAN, "--max-bytes", "9"], "max_bytes"),
        (["solve", PLAN, "-o", "s.txt"], ".json or .csv"),
        (["solve", PLAN, "-o", "none/s.csv"], "cannot be written"),
        (["solve", PLAN, PLAN, "-o", "s.csv"], "single FILE"),
        (["solve", PLAN, "--basis", PLAN], "not a solution"),
        (["convert", PLAN, "m.txt"], ".mps, .lp or .mof.json"),
        (["convert", PLAN, "m.lp", "more"], "'more'"),
    ],
)
def test_bad_input_is_one_line(command, words, message):
    done = command(*words)
    assert (done.code, done.out, len(done.err)) == (2, [], 1)
    assert message in done.err[0]


def test_overview(command):
    assert command("--version").out == [f"lpmodel {lp.__version__}"]
    listed = {line.split()[0] for line in command("--help").out if line.startswith("    ")}
    assert {"solve", "convert"} <= listed
    assert command().code == 2


def test_bad_file_costs_no_other_its_result(command):
    paths = [PLAN, BROKEN, CASES / "crossed-bounds.lp", "none.lp", PLAN]
    done = command("solve", *paths, "--json")
    records = list(map(json.loads, done.out))
    assert [record["file"] for record in records] == list(map(str, paths))
    statuses = [record["status"] for record in records]
    assert statuses == ["optimal", "error", "infeasible", "error", "optimal"]
    assert (done.code, done.err) == (2, [records[1]["error"], records[3]["error"]])
    done = command("solve", PLAN, PLAN)
    assert done.code == 0
    assert [line.partition(" (")[0] for line in done.out] == [
        f"{PLAN}: optimal, objective 3275"
    ] * 2


def test_ctrl_c_among_several_files_keeps_a_line_for_each(command, monkeypatch):
    def read_and_interrupt(path, arguments):
        if path == str(BROKEN):
            signal.raise_signal(signal.SIGINT)
        return _arguments.read_model(path, arguments)

    monkeypatch.setattr(solve, "read_model", read_and_interrupt)
    done = command("solve", CASES / "no-rows.mps", BROKEN, PLAN, "--json")
    assert [json.loads(line)["status"] for line in done.out][1:] == ["error", "interrupted"]
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert command("solve", BROKEN).code == 130


@pytest.mark.skipif(os.name != "posix", reason="uses pipes by name")
def test_pipes(tmp_path):
    """Input from a pipe; and output to a closed one is quiet, and the solution is still saved."""
    reading_end, writing_end = os.pipe()
    os.close(reading_end)
    words = [*PROGRAM, "solve", "/dev/stdin", "-o", tmp_path / "s.json"]
    done = subprocess.run(
        words, input=PLAN.read_bytes(), stdout=writing_end, stderr=subprocess.PIPE
    )
    os.close(writing_end)
    assert (done.returncode, done.stderr) == (141, b"")
    assert json.loads((tmp_path / "s.json").read_text())["objective"] == pytest.approx(3275)


def test_solve_loads_nothing_that_it_does_not_need():
    program = "import sys, lpmodel.cli; lpmodel.cli.main(); print(*sys.modules)"
    words = [sys.executable, "-c", program, "solve", PLAN]
    loaded = set(subprocess.run(words, capture_output=True, text=True).stdout.split())
    assert "lpmodel.cli.solve" in loaded
    assert not loaded & {"torch", "sympy", "pandas", "scipy.sparse", "lpmodel.cli.convert"}


@pytest.mark.parametrize(
    "words", ["--verbose on", "--verbose=True", "--verbose off", "--verbose=no"]
)
def test_a_switch_takes_a_word(command, words):
    done = command("solve", *words.split(), PLAN)
    assert (done.code, bool(done.err)) == (0, words.endswith(("on", "True")))
