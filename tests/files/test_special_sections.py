"""Indicators, special ordered sets, semi-continuous columns and functions in model files."""

import math
import pickle

import pyscipopt
import pytest

import lpmodel as lp
from benchmarks.highs import highs_answer, load_highs, solve_with_highs
from lpmodel.api.model import snapshot_of
from tests.support.mixtures import mixture
from tests.support.model_files import contents, read_with_warnings

MPS = """NAME t
ROWS
 N obj
 G r
COLUMNS
 x obj 1 r 1
 y obj 1
 S1 obj 1
 b obj 1
BOUNDS
 BV B b
{}
ENDATA
"""
LP = "min\n obj: x + y + S1 + b\nst\n{}\nbinary\n b\n{}\nend\n"


def mps(rest):
    return MPS.format(rest.replace("|", "\n"))


def lp_text(row=" r: x >= 0", rest=""):
    return LP.format(row.replace("|", "\n"), rest.replace("|", "\n"))


def scip_reading(path):
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    return scip


def scip_optimum(path):
    scip = scip_reading(path)
    scip.optimize()
    return math.inf if scip.getStatus() == "infeasible" else scip.getObjVal()


@pytest.mark.parametrize("name", ["m.mps", "m.lp", "m.mof.json"])
def test_a_mixture_reads_back_bit_for_bit(tmp_path, name):
    for seed in range(25):
        m = mixture(seed, seed % 2 == 0).model
        m.maximize(m.objective / 3.0 + 0.1)
        m.write(tmp_path / name)
        named, warned = read_with_warnings(tmp_path / name)
        assert (contents(named), warned) == (contents(snapshot_of(m).named), [])
        again = pickle.loads(pickle.dumps(lp.read(tmp_path / name)))
        assert contents(snapshot_of(again).named) == contents(named)


@pytest.mark.parametrize("options", [{"format": "lp"}, {"format": "mof"}, {"fixed": True}, {}])
def test_awkward_names_and_rows_read_back(tmp_path, options):
    m = lp.Model()
    names = ["S1", "sos", "semi", "a b", "aux0", "x:1", "IF"]
    x = [m.add_variable(name, 1, 4, semicontinuous=True, integer=name == "IF") for name in names]
    b = m.add_variable("bin", binary=True)
    m.add_sos(x, 2, [-1.5, 0, 1e-3, 2, 3, 4, 5], name="S2")
    m.add_sos(m.add_variables(["≤"], 2), name="objective")
    m.add_indicator(b, x[0].between(1, 2), name="two sides", active=False)
    m.add_indicator(b, x[1].between(None, None), name="def0")
    m.add_indicator(b, 0 * x[1] >= 1)
    m.maximize(m.add_abs(x[0] - x[1]) + 1)
    m.write(tmp_path / "m.mps", **options)
    named, warned = read_with_warnings(tmp_path / "m.mps")
    assert (contents(named), warned) == (contents(snapshot_of(m).named), [])


@pytest.mark.parametrize("name", ["m.mps", "m.lp"])
def test_scip_reads_ours(tmp_path, name):
    count = 0
    for seed in range(25):
        made = mixture(seed)
        semi = [x for x in made.variables if x.semicontinuous]
        # SCIP takes only semi-continuous variables that are positive.
        if all(x.lower > 0 for x in semi) and (best := made.optimum()) > -math.inf:
            made.model.write(tmp_path / name)
            assert scip_optimum(tmp_path / name) == pytest.approx(best, abs=1e-5), seed
            count += 1
    assert count >= 15


@pytest.mark.parametrize("name", ["m.mps", "m.lp"])
def test_we_read_scips(tmp_path, name):
    scip = pyscipopt.Model()
    scip.hideOutput()
    x = [scip.addVar(f"x{k}", ub=k + 2.0) for k in range(5)]
    b, free = scip.addVar("b", vtype="B"), scip.addVar("f", lb=None)
    scip.addConsSOS1(x[:2], [2, 1], name="one")
    scip.addConsSOS2(x[1:], name="two")
    scip.addConsIndicator(free + x[0] <= 3, b, name="on")
    scip.addConsIndicator(free + 2 * x[4] <= 7, b, activeone=False, name="off")
    scip.addCons(free <= 50)
    scip.setObjective(free + pyscipopt.quicksum(x) - 2.5 * b, "maximize")
    scip.writeProblem(str(tmp_path / name), verbose=False)
    scip.optimize()
    assert lp.read(tmp_path / name).optimize().objective == pytest.approx(scip.getObjVal())


@pytest.mark.parametrize("name", ["m.mps", "m.lp"])
def test_highs_and_scip_keep_a_semi_integer_whole(tmp_path, name):
    m = lp.Model()
    x = m.add_variables(3, lower=2, upper=[8, 8, math.inf], semicontinuous=True)
    x[0].integer = True
    m.add_constraints(x <= [4.5, 1.5, 2.25])
    m.minimize(-x.sum())
    m.write(tmp_path / name)
    highs = load_highs(lp.Problem([1], [[1]]))
    highs.readModel(str(tmp_path / name))
    highs.run()
    assert [highs_answer(highs)[1], scip_optimum(tmp_path / name)] == pytest.approx([-6.25] * 2)


def test_a_convex_function_is_written_as_an_lp(tmp_path):
    m = lp.Model()
    x = m.add_variable("x", upper=-1)
    m.minimize(m.add_abs(x - 2, name="gap"))
    m.write(tmp_path / "m.lp")
    text = (tmp_path / "m.lp").read_text()
    (tmp_path / "m.lp").write_text(text[text.index("Minimize") :])
    assert solve_with_highs(lp.read(tmp_path / "m.lp").compile())[1] == pytest.approx(3)


@pytest.mark.parametrize(
    ("old", "new", "is_restored"),
    [
        ("x <= -1", "x <= -2", True),
        ("- 1 x + 1 gap >= -2", "- 1 x + 1 gap >= -3", False),
        ("Minimize", "Maximize", False),
        ('"abs",1,[1]', '"abs",1,[0]', False),
        ('"abs",1,[1]', '"abs",1,[-1]', False),
        ('"abs",1,[1]', '"abs",9,[1]', False),
        ('"abs"', "{", False),
    ],
)
def test_an_edited_file_holds_as_written(tmp_path, old, new, is_restored):
    m = lp.Model()
    m.minimize(m.add_abs(m.add_variable("x", upper=-1) - 2, name="gap"))
    m.write(tmp_path / "m.lp")
    text = (tmp_path / "m.lp").read_text()
    assert old in text
    (tmp_path / "m.lp").write_text(text.replace(old, new))
    again = lp.read(tmp_path / "m.lp")
    assert ("gap == abs(x - 2)" in str(again)) == is_restored
    assert len(again.constraints) == (0 if is_restored else 2)


@pytest.mark.parametrize(
    "text",
    [
        mps("SOS| S2 s|    y 2|    x 1|    S1 3"),
        mps("SOS| S2 SOS s 1|    s x 1|    s y 2|    s S1 3"),
        mps("SOS| s2 s 4|    x:1|    s y:2|    S1 3 $ remark"),
        lp_text(rest="SOS| s: S2:: y:2 x:1| S1:3"),
        lp_text(rest="sos| s: s2 :: x : +1 y : 2 S1 : 3"),
    ],
)
def test_dialects_of_sets(load, text):
    read = load(text)
    assert (read["sets"], read["set_names"]) == ([[2, [0, 1, 2], [1, 2, 3]]], ["s"])


def test_sets_get_names_of_their_own(load):
    read = load(lp_text(rest="SOS| S1:: x:1 y:1| r: S2:: x:1 y:1 b:0"), warns=[9])
    assert read["set_names"] == ["sos0", "r_1"]
    assert read["sets"][1][1] == [3, 0, 1]


@pytest.mark.parametrize(
    ("text", "upper", "is_integer"),
    [
        (mps(" LO B x 2| SC B x 8"), 8, False),
        (mps(" SI B x 8| LO B x 2"), 8, True),
        (mps(" LI B x 2| SC B x 1e30"), math.inf, True),
        (mps(" LO B x 2| UP B x 8| SC B x"), 8, False),
        (lp_text(rest="bounds| 2 <= x <= 8|semi-continuous| x"), 8, False),
        (lp_text(rest="semis| x|general| x|bounds| x >= 2"), math.inf, True),
    ],
)
def test_dialects_of_semicontinuous_columns(load, text, upper, is_integer):
    read = load(text)
    assert read["semicontinuous"] == [0]
    assert (read["lower"][0], read["upper"][0], read["integer"][0]) == (2, upper, is_integer)


@pytest.mark.parametrize(
    "text", [mps("INDICATORS| IF r b 0"), lp_text(" r: b = 0 -> x >= 0"), lp_text("b=0->|x>=0")]
)
def test_dialects_of_indicators(load, text):
    read = load(text)
    assert (read["conditions"], read["A"]) == ([[0], [3], [0]], {(0, 0): 1})


@pytest.mark.parametrize(
    ("text", "line", "word"),
    [
        (mps("SOS| x 1"), 13, "S1 or S2"),
        (mps("SOS| S3 s"), 13, "S1 or S2"),
        (mps("SOS| S1 s| z 1"), 14, "'z' is not declared"),
        (mps("SOS| S1 s| x"), 14, "weight"),
        (mps("SOS| S1 s| t x 1"), 14, "'t x 1'"),
        (mps("SOS| S1 s| x 1| x 2"), 15, "twice"),
        (mps("SOS| S1 s| x inf"), 14, "infinite"),
        (mps("INDICATORS| IF r x 1"), 13, "not binary"),
        (mps("INDICATORS| IF r b 2"), 13, "0 or 1"),
        (mps("INDICATORS| IF r b"), 13, "IF, a row"),
        (mps("INDICATORS| IF obj b 1"), 13, "N row"),
        (mps("INDICATORS| IF r b 1| IF r b 0"), 14, "second indicator"),
        (lp_text(" x = 1 -> y >= 1"), 4, "not binary"),
        (lp_text(" b = 2 -> y >= 1"), 4, "0 or 1"),
        (lp_text(" 2 b = 1 -> y >= 1"), 4, "one binary"),
        (lp_text(" b >= 1 -> y >= 1"), 4, "one binary"),
        (lp_text(" b + x = 1 -> y >= 1"), 4, "one binary"),
        (lp_text(" b = 1 -> b = 1 -> y >= 1"), 4, "one binary"),
        (lp_text(" b = 1 <-> y >= 1"), 4, "'<->'"),
        (lp_text(" b -> y >= 1"), 4, "'->'"),
        (lp_text(rest="sos| x:1"), 8, "S1::"),
        (lp_text(rest="sos| s: S3:: x:1"), 8, "'S3'"),
        (lp_text(rest="sos| s: S1:: x y"), 8, "x:1"),
        (lp_text(rest="sos| s: S1:: x:1 x:2"), 8, "twice"),
        (lp_text(rest="general constraints| g: y = ABS ( x )"), 7, "not supported"),
    ],
)
def test_refusals(refuses, text, line, word):
    refuses(text, line, word)
