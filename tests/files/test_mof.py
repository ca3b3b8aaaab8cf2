"""MathOptFormat: what JuMP writes is read, and what is wrong is refused with its place."""

import gzip
import json
import math

import pytest

import lpmodel as lp
from benchmarks.instances import instances
from lpmodel.cli import main
from tests.support.model_files import CASES, contents, read_with_warnings

NAME = "m.mof.json"


def variable(name):
    return {"type": "Variable", "name": name}


def terms(**coefficients):
    return [{"coefficient": a, "variable": name} for name, a in coefficients.items()]


def scalar(constant=0, **coefficients):
    return {"type": "ScalarAffineFunction", "terms": terms(**coefficients), "constant": constant}


def vector(*components, constants=None):
    placed = [
        {"output_index": k, "scalar_term": term}
        for k, coefficients in enumerate(components, 1)
        for term in terms(**coefficients)
    ]
    constants = constants or [0] * len(components)
    return {"type": "VectorAffineFunction", "terms": placed, "constants": constants}


def variables(*names):
    return {"type": "VectorOfVariables", "variables": names}


def constraint(function, kind, name="", **fields):
    return {"name": name, "function": function, "set": {"type": kind, **fields}}


def document(*constraints, **changes):
    """Return a model whose constraint k is on line k + 2."""
    head = {
        "version": {"major": 1, "minor": 7},
        "variables": [{"name": "x", "primal_start": 1}, {"name": "y"}, {"name": "b"}],
        "objective": {"sense": "max", "function": scalar(5, x=1, y=2)},
    }
    lines = ",\n".join(json.dumps(each, ensure_ascii=False) for each in constraints)
    return f'{json.dumps(head | changes)[:-1]}, "constraints": [\n{lines}\n]}}'


AT_MOST_ONE = {"type": "LessThan", "upper": 1}
SAMPLE = document(
    constraint(scalar(1, x=1, y=1), "LessThan", "x + y ≤ 9", upper=10),
    constraint(vector({"x": 1}, {"y": -1}, constants=[-1, 7]), "Nonnegatives", "v", dimension=2),
    constraint(variables("x", "b"), "HyperRectangle", lower=[0, None], upper=[4, 1e30]),
    constraint(vector({"b": 1}, {"y": 2}), "Indicator", "i", set=AT_MOST_ONE, activate_on="zero"),
    constraint(variables("y", "x", "b"), "SOS2", "s", weights=[3, 2, 1]),
    constraint(variable("b"), "ZeroOne"),
    constraint(variable("y"), "Semiinteger", lower=2, upper=8),
    constraint(variable("x"), "GreaterThan", lower=-3),
    constraint(variable("x"), "Interval", lower=-5, upper=6),
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_each_linear_function_and_set_is_read(load, encoding):
    read = load(SAMPLE.encode(encoding))
    assert read["rows"] == ["x + y ≤ 9", "v[1]", "v[2]", "r3", "r4", "i"]
    assert read["row_lower"] == [-math.inf, 1, -7, 0, -math.inf, -math.inf]
    assert read["row_upper"] == [9, math.inf, math.inf, 4, math.inf, 1]
    assert (read["c"], read["offset"], read["maximize"]) == ([1, 2, 0], 5, True)
    assert (read["lower"], read["upper"]) == ([-3, 2, 0], [6, 8, 1])
    assert (read["integer"], read["semicontinuous"]) == ([False, True, True], [1])
    assert (read["conditions"], read["A"][5, 1]) == ([[5], [2], [0]], 2)
    assert (read["sets"], read["set_names"]) == ([[2, [2, 0, 1], [1, 2, 3]]], ["s"])


def test_repeated_terms_add_up_and_variables_are_free(load):
    twice = scalar(x=1) | {"terms": terms(x=1, y=1) + terms(x=2, y=-1)}
    read = load(document(constraint(twice, "EqualTo", value=3), objective={"sense": "feasibility"}))
    assert (read["A"], read["c"], read["lower"]) == ({(0, 0): 3}, [0, 0, 0], [-math.inf] * 3)


def test_what_we_write_has_the_keys_of_the_schema(tmp_path):
    (tmp_path / NAME).write_text(SAMPLE, "utf-8")
    lp.read(tmp_path / NAME).write(tmp_path / NAME)
    written = json.loads((tmp_path / NAME).read_text("ascii"), parse_constant=pytest.fail)
    assert written.keys() == {"name", "version", "variables", "objective", "constraints"}
    assert written["objective"] == {"sense": "max", "function": scalar(5, x=1, y=2)}
    assert written["constraints"][5:7] == [
        constraint(
            vector({"b": 1}, {"y": 2}), "Indicator", "i", set=AT_MOST_ONE, activate_on="zero"
        ),
        constraint(variables("b", "x", "y"), "SOS2", "s", weights=[1, 2, 3])
        | {"function": {"type": "VectorOfVariables", "variables": ["b", "x", "y"]}},
    ]
    kinds = [each["set"]["type"] for each in written["constraints"][7:]]
    assert kinds == ["GreaterThan", "LessThan", "Semiinteger", "ZeroOne"]


def assert_survives(path, folder):
    named = read_with_warnings(path)[0]
    assert main(["convert", str(path), str(folder / NAME)]) == 0
    again, warned = read_with_warnings(folder / NAME)
    assert (contents(again), warned) == (contents(named), []), path.name


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_sound_cases_survive_bit_for_bit(tmp_path):
    lines = (CASES / "expected.csv").read_text().splitlines()[1:]
    for name, status, *_ in (line.split(",") for line in lines):
        if status != "error":
            assert_survives(CASES / name, tmp_path)


@pytest.mark.instances
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("instance", instances("netlib"), ids=str)
def test_netlib_survives_bit_for_bit(tmp_path, instance):
    assert_survives(instance.path, tmp_path)


def row(function=None, kind="LessThan", **fields):
    first = constraint(scalar(x=1), "LessThan", "c", upper=1)
    return document(first, constraint(function or scalar(x=1), kind, **(fields or {"upper": 1})))


@pytest.mark.parametrize(
    ("text", "line", "word"),
    [
        (SAMPLE[:-40], 10, "ends too soon"),
        (SAMPLE + "{}", 11, "Extra data"),
        ("[" * 10**4 * 3 + ",", 1, "nested too deeply"),
        ("[1]", 1, "expected an object, not a list"),
        ('{"status": "optimal"}', 1, "no 'version'"),
        (SAMPLE.encode("cp1252", "replace").replace(b"?", b"\xe9"), 2, "not valid utf-8"),
        (document(version={"major": 2, "minor": 0}), 1, "version 2"),
        (document(variables=[{"name": "x"}, {"name": "x"}]), 1, "variables[1]: the name 'x'"),
        (document(objective={"sense": "most"}), 1, "'most'"),
        (document(objective={"sense": "min", "function": variables("x", "y")}), 1, "one objective"),
        (SAMPLE[:-1] + ', "constraints": []}', 1, "'constraints' comes twice"),
        (row(scalar(z=1)), 3, "constraints[1].function.terms[0].variable: the variable 'z'"),
        (row(scalar(x="1")), 3, "expected a number, not the string '1'"),
        (row(scalar(x=True)), 3, "not true"),
        (row(scalar(x=math.nan)), 3, "not NaN"),
        (row(scalar(x=10**400)), 3, "not Infinity"),
        (row({"type": "ScalarQuadraticFunction"}), 3, "'ScalarQuadraticFunction' is not supported"),
        (row(variables("x", "y"), "SecondOrderCone", dimension=2), 3, "'SecondOrderCone'"),
        (row(lower=1), 3, "'upper' is missing"),
        (row(upper=-1e30), 3, "no value can meet"),
        (row(kind="EqualTo", value=None), 3, "not null"),
        (row(name="c", upper=1), 3, "'c' is used twice"),
        (row(kind="Integer"), 3, "single Variable"),
        (row(variables("x", "y"), "Zeros", dimension=10**12), 3, "dimension"),
        (row(vector({"x": 1}, {"y": 1}, constants=[0]), "Zeros", dimension=1), 3, "output_index"),
        (row(variables("x", "y"), "SOS1", weights=[1]), 3, "1 weights for 2"),
        (row(variables("x", "x"), "SOS1", weights=[1, 2]), 3, "twice"),
        (
            row(variables("x", "y"), "Indicator", set=AT_MOST_ONE, activate_on="one"),
            3,
            "not binary",
        ),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_refusals(refuses, text, line, word):
    refuses(text, line, word, NAME)


def test_a_huge_text_is_refused(refuses):
    refuses(gzip.compress(b"{" + b" " * 10**6), 1, "max_bytes", NAME + ".gz", max_bytes=1000)
