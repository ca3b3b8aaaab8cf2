"""OBJNAME, lazy rows and user cuts."""

from pathlib import Path

import pytest

import lpmodel as lp
from tests.support.model_files import read_with_warnings

FAULTS = Path(__file__).parents[1] / "faults"


@pytest.mark.parametrize(
    ("name", "objective", "warning_count"),
    [
        ("binary-named-gen.lp", 5, 1),
        ("objname-section.mps", 30, 0),
        ("lazycons-section.mps", -5, 0),
        ("lazy-constraints-section.lp", 7, 0),
    ],
)
def test_optimum(name, objective, warning_count):
    named, warned = read_with_warnings(FAULTS / name)
    assert lp.solve(named.problem).objective == pytest.approx(objective)
    assert len(warned) == warning_count


def mps(top="", more="", row="extra"):
    return (
        f"{top}ROWS\n N  first\n N  {row}\n L  cap\n{more}COLUMNS\n"
        f"    x         first     1              {row:<8}  2\n"
        "    x         cap       3\n"
        f"RHS\n    rhs       {row:<8}  5\nENDATA\n"
    )


@pytest.mark.parametrize(
    "top",
    [
        "NAME m\nOBJNAME\n    extra\n",
        "NAME m\nOBJNAME extra\nOBJSENSE MIN\n",
        "objname\nextra\nNAME m\n",
        "OBJSENSE\n MIN\nOBJNAME\n* remark\n extra $ remark\n",
    ],
)
def test_objname_picks_the_objective(load, top):
    model = load(mps(top))
    assert (model["names"][1], model["c"], model["offset"]) == ("extra", [2], -5)
    assert (model["rows"], model["A"]) == (["first", "cap"], {(0, 0): 1, (1, 0): 3})


def test_objname_may_come_late_or_hold_a_space(load):
    assert load(mps(more="OBJNAME\n extra\n"))["c"] == [2]
    assert load(mps("OBJNAME\n    my gain\n", row="my gain"))["names"][1] == "my gain"


@pytest.mark.parametrize(
    ("text", "line", "word"),
    [
        (mps("OBJNAME\n missing\n"), 2, "'missing'"),
        (mps("OBJNAME cap\n"), 1, "'cap'"),
        (mps("OBJNAME\n"), 2, "OBJNAME"),
        (mps("OBJNAME\n extra\n first\n"), 3, "second"),
        (mps(more="LAZYCONS\n N  free\n"), 6, "'N'"),
        (mps(more="USERCUTS\n L  cap\n"), 6, "twice"),
        (mps(more="LAZYCONS often\n"), 5, "'often'"),
        (mps() + "LAZYCONS\n L  late\n", 11, "LAZYCONS"),
    ],
)
def test_refusals(refuses, text, line, word):
    refuses(text, line, word)


@pytest.mark.parametrize("lazy", ["LAZYCONS", "lazycons 2"])
def test_mps_keeps_lazy_rows_and_skips_cuts(load, lazy):
    text = (
        f"ROWS\n L a\n N obj\nUSERCUTS\n G cut\n{lazy}\n G b\nCOLUMNS\n x obj 1 a 2\n x cut 3 b 4\n"
        "RHS\n r a 5 cut 6\n r b 7\nRANGES\n r cut 1 b 2\nENDATA\n"
    )
    model = load(text, warns=[4])
    assert (model["rows"], model["A"], model["c"]) == (["a", "b"], {(0, 0): 2, (1, 0): 4}, [1])
    assert (model["row_lower"][1], model["row_upper"]) == (7, [5, 9])


@pytest.mark.parametrize("lazy", ["Lazy Constraints", "LAZY \t constraints 3 \\ level"])
def test_lp_keeps_lazy_rows_and_skips_cuts(load, lazy):
    text = f"max\n x\n{lazy}\n 2 x <= 1\nUser Cuts\n 3 x <= 0\n c: x >= 9\nst\n 4 x <= 5\nend"
    model = load(text, warns=[5])
    assert (model["rows"], model["row_upper"]) == (["r0", "r1"], [1, 5])
    assert model["A"] == {(0, 0): 2, (1, 0): 4}


def test_coefficient_after_the_header_is_no_level(load):
    assert load("max\n x\nlazy constraints 2 x <= 1\nuser cuts\nend")["A"] == {(0, 0): 2}
