import gzip
import os
import random
import re
import stat
import subprocess
from dataclasses import replace
from math import inf

import highspy
import numpy as np
import pytest

import lpmodel as lp
from benchmarks.highs import highs_answer, solve_with_highs
from benchmarks.instances import instances
from lpmodel import Model
from lpmodel.api.model import snapshot_of
from lpmodel.core.named import NamedProblem, with_default_names
from lpmodel.core.problem import to_program
from lpmodel.files import read_named, write_model
from lpmodel.files.formats.lp.keywords import KEYWORDS
from lpmodel.files.formats.mps.reader import SECTIONS
from lpmodel.files.sink import write_lines
from lpmodel.files.spelling import fixed_number_text
from tests.support.model_files import contents, read_with_warnings
from tests.support.programs import require_program
from tests.support.random_problems import random_problem

FORMATS = {
    "free": ("m.mps", {}),
    "fixed": ("m.mps", {"fixed": True}),
    "objsense": ("m.mps", {"objsense": True}),
    "lp": ("m.lp", {}),
}
ODD_NAMES = [
    *(
        "x[1,a]",
        "x(1,a)",
        "a b",
        "a_b",
        "a\tb\n",
        "é",
        "雪",
        "\ud800",
        "%41",
        '"',
        "a−b",
        "\\",
        " ",
    ),
    *(
        "end",
        "END",
        "st",
        "free",
        "inf",
        "inflow",
        "nan",
        "bin",
        "subject",
        "RHS",
        "BOUNDS",
        "name",
    ),
    *("$x", "*x", "'MARKER'", "-", "+", "1", "e1", "2e1", ".x", "a:b", "a<=b", "maxi", "MAX", "to"),
    *("lpm_one", "lpm_rhs", "C1", "R1", "objective", "w" * 100, "w" * 101, "é" * 300, "FREE"),
]


def awkward_model(seed):
    """A small model with odd names, and with integer columns whose bounds are not whole."""
    rng, p = random.Random(seed), random_problem(seed)
    rows, columns = p.A.shape
    if seed % 2:
        p.integer = np.isfinite(p.lower) & np.isfinite(p.upper)
        p.lower[p.integer] -= 0.5
    names = rng.sample(ODD_NAMES, columns), rng.sample(ODD_NAMES, rows)
    return NamedProblem(to_program(p), *names, rng.choice(ODD_NAMES), rng.choice(ODD_NAMES))


def round_trip(named, path, **options):
    write_model(named, path, **options)
    again, warned = read_with_warnings(path)
    assert not warned
    assert contents(again) == contents(named)
    return path.read_bytes()


def small(**changes):
    arguments = {"c": [1, 2], "A": [[1, 1]], "row_lower": 1, "lower": 0} | changes
    return with_default_names(lp.Problem(**arguments))


@pytest.mark.parametrize("form", FORMATS)
def test_awkward_models_read_back_the_same(tmp_path, form):
    name, options = FORMATS[form]
    for seed in range(80):
        text = round_trip(awkward_model(seed), tmp_path / name, **options).decode("ascii")
        assert text.endswith("\n") and not re.search(r"\t|\r|\n\s*\n", text)
        assert max(map(len, text.splitlines())) <= (80 if form == "fixed" else 255)


@pytest.mark.parametrize("name", ["m.mps", "m.lp"])
def test_every_number_survives_bit_for_bit(tmp_path, name):
    rng = np.random.default_rng(0)
    A = rng.normal(size=(40, 40)) * 10.0 ** rng.integers(-320, 300, (40, 40))
    bounds = rng.normal(size=(4, 40)) * 10.0 ** rng.integers(-5, 19, (4, 40))
    problem = lp.Problem(A[0], A, *bounds, rng.random(40) < 0.5, True, 1 / 3)
    round_trip(with_default_names(problem), tmp_path / name)


def test_text_of_an_mps_file(tmp_path):
    named = small(
        c=[1e-7, 0, -0.0, 0, 2],
        A=[[1, 0, 1, 1, 0], [0, 0, 0, 0, 0], [0, 0, 0.1, 0, 0]],
        row_lower=[1, -inf, -0.1],
        row_upper=[3, inf, 0.2],
        lower=[0, -inf, 0, 0, -inf],
        upper=[-1, inf, 1, inf, 1e16],
        integer=[False, False, True, True, False],
        maximize=True,
        offset=5,
    )
    assert round_trip(named, tmp_path / "m.mps").decode().split("\n") == [
        *("* lpmodel maximize", "* lpmodel constant lpm_one", "* lpmodel range r2 r2_upper"),
        *("NAME model FREE", "ROWS", " N objective", " G r0", " N r1", " G r2", " L r2_upper"),
        *("COLUMNS", " x0 objective -1E-7", " x0 r0 1", " x1 objective 0"),
        *(" lpm_mark 'MARKER' 'INTORG'", " x2 r0 1", " x2 r2 0.1", " x2 r2_upper 0.1", " x3 r0 1"),
        *(" lpm_mark 'MARKER' 'INTEND'", " x4 objective -2", " lpm_one objective -5"),
        *("RHS", " lpm_rhs r0 1", " lpm_rhs r2 -0.1", " lpm_rhs r2_upper 0.2"),
        *("RANGES", " lpm_rng r0 2", "BOUNDS", " LO lpm_bnd x0 0", " UP lpm_bnd x0 -1"),
        *(" FR lpm_bnd x1", " BV lpm_bnd x2", " LO lpm_bnd x3 0", " PL lpm_bnd x3"),
        *(" MI lpm_bnd x4", " UP lpm_bnd x4 1E16", " FX lpm_bnd lpm_one 1", "ENDATA", ""),
    ]


def test_text_of_an_lp_file(tmp_path):
    named = small(
        c=[-1, 0, 0],
        A=[[1, 0, -2], [0, 0, 0]],
        row_lower=[1, -inf],
        row_upper=[3, inf],
        lower=[-inf, 0.5, 0],
        upper=[inf, inf, 1],
        integer=[False, True, True],
        maximize=True,
    )
    named = replace(named, column_names=["x[1,a]", "n", "b"])
    assert round_trip(named, tmp_path / "m.lp").decode().split("\n") == [
        *('\\ lpmodel column x(1,a) "x[1,a]"', "\\ lpmodel bounds n 0.5 inf"),
        *("\\ lpmodel range r0 r0_upper", "Maximize", " objective: - 1 x(1,a) + 0 n + 0 b"),
        *("Subject To", " r0: + 1 x(1,a) - 2 b >= 1", " r1: + 0 x(1,a) >= -1e30"),
        *(" r0_upper: + 1 x(1,a) - 2 b <= 3", "Bounds", " x(1,a) free", " 1 <= n <= +inf"),
        *("Generals", " n", "Binaries", " b", "End", ""),
    ]


def test_fixed_mps_rounds_with_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="1 of the numbers"):
        write_model(small(c=[1 / 3, -1.234567e-20]), tmp_path / "m.mps", fixed=True)
    assert read_named(tmp_path / "m.mps").problem.c.tolist() == [0.33333333333, -1.234567e-20]


def test_fixed_numbers_fit_and_stay_near():
    rng = np.random.default_rng(0)
    for value in (rng.normal(size=2000) * 10.0 ** rng.integers(-300, 300, 2000)).tolist():
        assert len(fixed_number_text(value)) <= 12
        assert float(fixed_number_text(value)) == pytest.approx(value, rel=1e-5, abs=0)


def test_note_that_no_longer_fits_is_not_applied(tmp_path):
    path = tmp_path / "m.lp"
    text = round_trip(small(row_upper=3, offset=5, lower=0.5, integer=True), path).decode()
    text = text.replace("r0_upper: + 1 x0", "r0_upper: + 7 x0").replace("1 <= x0", "2 <= x0")
    path.write_text(text.replace("lpm_one = 1", "lpm_one <= 1"))
    edited = contents(read_named(path))
    assert (edited["rows"], edited["columns"][-1]) == (["r0", "r0_upper"], "lpm_one")
    assert (edited["lower"], edited["offset"]) == ([2, 0.5, 0], 0)


@pytest.mark.parametrize("name", ["m.mps.gz", "M.LP.BZ2", "m.lp.xz"])
def test_compressed_files_repeat_byte_for_byte(tmp_path, name):
    first = round_trip(small(), tmp_path / name)
    assert first == round_trip(small(), tmp_path / f"other-{name}")
    assert b"objective" not in first[:40]
    if name.endswith("gz"):
        assert first[4:8] == bytes(4) and gzip.decompress(first).startswith(b"NAME")


def test_failed_write_leaves_the_old_file_and_no_other(tmp_path):
    def lines():
        yield from ["line"] * 50_000
        raise OSError(28, "No space left on device")

    path = tmp_path / "m.lp"
    path.write_text("old")
    with pytest.raises(lp.FormatError, match="No space left"):
        write_lines(str(path), lines())
    broken = small()
    broken.program.cost[0] = np.nan
    with pytest.raises(lp.ModelError, match="NaN"):
        write_model(broken, path)
    assert (path.read_text(), os.listdir(tmp_path)) == ("old", ["m.lp"])


@pytest.mark.skipif(os.name != "posix", reason="uses modes and links")
def test_replacing_keeps_the_mode_and_the_link(tmp_path):
    real, link = tmp_path / "real.lp", tmp_path / "link.lp"
    real.touch(mode=0o600)
    link.symlink_to(real)
    assert round_trip(small(), link) == real.read_bytes()
    assert link.is_symlink() and stat.S_IMODE(real.stat().st_mode) == 0o600


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("m.txt", {}, "must end in .mps, .lp or .mof.json"),
        ("none/m.lp", {}, "cannot be written"),
        ("m.lp", {"fixed": True}, "for MPS"),
        ("m.mps", {"fixd": True}, "Did you mean 'fixed'"),
        ("m", {"format": "MPS"}, "Did you mean 'mps'"),
    ],
)
def test_bad_requests(tmp_path, name, options, message):
    with pytest.raises(lp.LpError, match=message):
        write_model(small(), tmp_path / name, **options)
    assert not os.listdir(tmp_path)


def by_highs(path, form):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    return highs_answer(highs)[1]


def by_cbc(path, form):
    saved = path.with_suffix(".out")
    saved.unlink(missing_ok=True)
    subprocess.run(["cbc", path, "solve", "solution", saved], capture_output=True, check=True)
    return float(re.match(r"Optimal - objective value (\S+)", saved.read_text())[1])


def by_glpsol(path, form):
    saved, flag = path.with_suffix(".out"), {"free": "--freemps", "fixed": "--mps", "lp": "--lp"}
    subprocess.run(["glpsol", flag[form], path, "-w", saved], capture_output=True, check=True)
    return float(re.search(r"(?m)^s .* (\S+)$", saved.read_text())[1])


@pytest.mark.parametrize("form", ["free", "fixed", "lp"])
@pytest.mark.parametrize("peer", [by_highs, by_cbc, by_glpsol])
def test_peers_find_the_same_optimum(tmp_path, peer, form):
    if peer is not by_highs:
        require_program(peer.__name__.removeprefix("by_"))
    (name, options), compared = FORMATS[form], 0
    for named in map(awkward_model, range(40)):
        status, objective = solve_with_highs(named.problem)
        if status == "optimal":
            write_model(named, tmp_path / name, **options)
            sign = -1 if named.problem.maximize and form != "lp" else 1
            assert peer(tmp_path / name, form) == pytest.approx(sign * objective, abs=1e-5)
            compared += 1
    assert compared > 10


def test_highs_honours_objsense(tmp_path):
    write_model(small(upper=3, maximize=True, offset=1), tmp_path / "m.mps", objsense=True)
    assert by_highs(tmp_path / "m.mps", "free") == 10


@pytest.mark.instances
@pytest.mark.parametrize("instance", instances("netlib"), ids=str)
def test_netlib_survives_both_formats(tmp_path, instance):
    named = read_named(instance.path)
    for name in ("m.mps", "m.lp"):
        round_trip(named, tmp_path / name)
        assert by_highs(tmp_path / name, "") == pytest.approx(
            instance.objective, rel=1e-6, abs=1e-6
        )


@pytest.mark.parametrize("name", ["m.mps", "m.lp"])
def test_model_with_keyed_names_is_found_again(tmp_path, name):
    model = lp.Model("two towns")
    ship = model.add_variables(["new york", "köln"], [1, 2], name="ship", lower=0)
    rows = model.add_constraints(ship.sum(axis=1) <= 3, name="supply")
    model.maximize(ship.sum() + ship["köln", 2] + 0.1)
    model.write(tmp_path / name)
    again = lp.read(tmp_path / name)
    solution = again.optimize()
    assert solution.objective == pytest.approx(9.1)
    assert solution.value(again.variable(ship["köln", 2].name)) == 3
    assert solution.dual(again.constraint(rows["new york"].name)) == 1


@pytest.mark.parametrize("form", ["free", "fixed", "lp"])
@pytest.mark.parametrize("peer", [by_highs, by_cbc, by_glpsol])
def test_keywords_as_names_read_back_here_and_in_peers(tmp_path, peer, form):
    if peer is not by_highs:
        require_program(peer.__name__.removeprefix("by_"))
    words = [
        word for phrase in (*KEYWORDS, *SECTIONS, "free inf marker") for word in phrase.split()
    ]
    names = dict.fromkeys(spell(word) for spell in (str.lower, str.upper) for word in words)
    m = Model()
    for k, word in enumerate(names):
        x = m.add_variable(word, lower=0, upper=1 + k // 20 % 2, integer=True, cost=-1 - k)
        m.add_constraint(x <= 1.5, name=word)
    name, options = FORMATS[form]
    m.write(tmp_path / name, **options)
    named, warned = read_with_warnings(tmp_path / name)
    assert (contents(named), warned) == (contents(snapshot_of(m).named), [])
    assert peer(tmp_path / name, form) == pytest.approx(-len(names) * (len(names) + 1) / 2)
