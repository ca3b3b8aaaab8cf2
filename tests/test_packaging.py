"""The package works where users put it, and loads no more than it needs."""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from benchmarks.instances import instances

ROOT = Path(__file__).parent.parent
HAS_GPU_DRIVER = bool(shutil.which("nvidia-smi")) or os.path.exists("/dev/kfd")
SMALL_SOLVE = """
import sys
import lpmodel as lp
m = lp.Model()
x = m.add_variables(2, lower=0)
m.add_constraint(x[0] + 2 * x[1] <= 4)
m.maximize(x.sum())
assert m.optimize().objective == 4
assert lp.linprog([-1, -1], [[1, 2]], [4]).fun == -4
assert lp.milp([-1, -1], integrality=1, constraints=([[2, 3]], 0, 5)).fun == -2
heavy = ("torch", "sympy", "scipy.optimize", "pandas", "pulp", "cvxpy", "pyomo", "linopy")
print([name for name in heavy if name in sys.modules])
"""


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


def test_a_small_solve_loads_no_heavy_library():
    assert run(sys.executable, "-c", SMALL_SOLVE).strip() == "[]"


@pytest.mark.skipif(os.name != "posix", reason="scripts/run needs bash")
@pytest.mark.skipif(HAS_GPU_DRIVER, reason="scripts/run installs torch for a GPU")
def test_the_command_line_installs_only_what_solving_needs(tmp_path):
    """The script runs in an empty project, whose Python only notes what pip is asked for."""
    shutil.copytree(ROOT / "scripts", tmp_path / "scripts")
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    for folder in ("backend", "lpmodel", ".venv/bin"):
        (tmp_path / folder).mkdir(parents=True)
    (tmp_path / "setup.py").touch()
    python, asked = tmp_path / ".venv/bin/python", tmp_path / "asked"
    python.write_text(f"""#!/bin/sh
        case "$*" in
          "-m pip"*.txt) cat .venv/requirements.txt >>asked ;;
          "-m pip"*) echo "$*" >>asked ;;
          scripts/*) exec "{sys.executable}" "$@" ;;
          -c*) echo .venv ;;
        esac""")
    python.chmod(0o755)

    def installed_by(*words):
        asked.write_text("")
        run(tmp_path / "scripts" / "run", *words, cwd=tmp_path)
        return set(re.findall(r"numpy|Cython|torch|pytest|highspy", asked.read_text()))

    assert installed_by("lpmodel", "solve", "plan.mps") == {"numpy", "Cython"}
    assert installed_by("lpmodel", "explain", "plan.mps") == set()
    assert installed_by("lpmodel", "solve", "plan.mps", "--device=cuda") == {"torch"}
    assert installed_by("python") >= {"pytest", "highspy"}
    assert installed_by("python") == set()


@pytest.fixture(scope="module")
def build_environment(tmp_path_factory):
    """The three builds below compile the same sources, so they share Cython's cache."""
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    return {"CYTHON_CACHE_DIR": str(tmp_path_factory.mktemp("cython")), **environment}


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """A git repository of the files that are tracked here, as they are now."""
    folder = tmp_path_factory.mktemp("repository")
    for name in run("git", "ls-files", cwd=ROOT).splitlines():
        if (ROOT / name).exists():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    identity = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for arguments in (["init"], ["add", "."], [*identity, "commit", "-m", "Copy"]):
        run("git", *arguments, cwd=folder)
    return folder


@pytest.mark.release
@pytest.mark.parametrize("source", ["wheel", "sdist", "git"])
def test_installed_outside_the_checkout_it_solves(source, repository, build_environment, tmp_path):
    requirement = f"git+{repository.as_uri()}"
    if source != "git":
        build = (sys.executable, "-m", "build", f"--{source}", "--outdir", tmp_path / "dist")
        run(*build, repository, env=build_environment)
        (requirement,) = (tmp_path / "dist").iterdir()
    target = tmp_path / "installed"
    install = (sys.executable, "-m", "pip", "install", "--no-deps", "--no-cache-dir")
    run(*install, "--target", target, requirement, env=build_environment)
    assert (target / "lpmodel" / "py.typed").exists()

    # -S leaves out the hook by which an editable install would supply a file that is missing here.
    path = os.pathsep.join([str(target), sysconfig.get_path("purelib")])
    options = {"cwd": tmp_path, "env": {**build_environment, "PYTHONPATH": path}}
    lpmodel = (sys.executable, "-S", target / "bin" / "lpmodel")
    expected = {ROOT / "examples" / "plan.mps": 3275}
    expected |= {i.path: i.objective for i in instances("netlib") if i.name == "afiro"}
    for file, objective in expected.items():
        answer = json.loads(run(*lpmodel, "solve", file, "--json", **options))
        assert answer["objective"] == pytest.approx(objective)
    run(*lpmodel, "steps", ROOT / "examples" / "plan.mps", "--html", "steps.html", **options)
    assert "<script" in (tmp_path / "steps.html").read_text("utf-8")
