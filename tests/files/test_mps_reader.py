import random
from math import inf

import pytest


def mps(rows=" G r", columns=" x obj 1 r 2", rest="", top="NAME t"):
    """With one line in each part, the row is on line 4, the column on 6, and the rest from 7."""
    return f"{top}\nROWS\n N obj\n{rows}\nCOLUMNS\n{columns}\n{rest}\nENDATA\n"


def marked(name="x"):
    return f" M 'MARKER' 'INTORG'\n {name} obj 1\n M 'MARKER' 'INTEND'"


def fixed(*fields):
    return " {:<2} {:<8}  {:<8}  {:>12}   {:<8}  {:>12}".format(*fields, *[""] * 6).rstrip()


def test_defaults(load):
    assert load("ROWS\n N obj\n L r\nCOLUMNS\n x obj 1 r 2\n X r 3\nENDATA") == {
        "names": ("model", "obj"),
        "columns": ["x", "X"],
        "rows": ["r"],
        "maximize": False,
        "offset": 0,
        "A": {(0, 0): 2, (0, 1): 3},
        "c": [1, 0],
        "row_lower": [-inf],
        "row_upper": [0],
        "lower": [0, 0],
        "upper": [inf, inf],
        "integer": [False, False],
    }


@pytest.mark.parametrize(
    ("records", "lower", "upper", "integer", "warns"),
    [
        ("UP B x 4", 0, 4, False, []),
        ("UP B x 0", 0, 0, False, []),
        ("up x 4", 0, 4, False, []),
        ("LO B x -2", -2, inf, False, []),
        ("FX B x -3", -3, -3, False, []),
        ("FR B x", -inf, inf, False, []),
        ("FR x", -inf, inf, False, []),
        ("FR B x 0", -inf, inf, False, []),
        ("UP B x 4|MI B x", -inf, 4, False, []),
        ("LO B x 1|UP B x 4|PL B x", 1, inf, False, []),
        ("FR B x|UP B x -4", -inf, -4, False, []),
        ("UP B x 1e20|LO B x -1E+30", -inf, inf, False, []),
        ("UP B x Infinity|LO B x -INF", -inf, inf, False, []),
        ("UP B x 9.9e19", 0, 9.9e19, False, []),
        ("UP B x -4", -inf, -4, False, [8]),
        ("UP B x -4|LO B x 0", 0, -4, False, []),
        ("LO B x 5|UP B x 3", 5, 3, False, []),
        ("UP B x 4|UP B x 6", 0, 6, False, [9]),
        ("UP B x 4|UP C x 6|LO C x 1", 0, 4, False, [9]),
        ("UP B x 4 $ a remark", 0, 4, False, []),
        ("BV B x", 0, 1, True, []),
        ("BV B x 7", 0, 1, True, []),
        ("BV x 1", 0, 1, True, []),
        ("BV B x|UP B x 1|LO B x 0", 0, 1, True, []),
        ("BV B x|UP B x 0", 0, 0, True, [8]),
        ("LO B x 1|BV B x", 1, 1, True, [9]),
        ("BV B x|UP B x 5", 0, 1, True, [8]),
        ("LI B x -2.5", -2.5, inf, True, []),
        ("UI B x 7", 0, 7, True, []),
        ("UI B x -7", -inf, -7, True, [8]),
    ],
)
def test_bounds(load, records, lower, upper, integer, warns):
    model = load(mps(rest="BOUNDS\n " + records.replace("|", "\n ")), warns=warns)
    assert (model["lower"], model["upper"], model["integer"]) == ([lower], [upper], [integer])


@pytest.mark.parametrize(
    ("kind", "rest", "lower", "upper", "warns"),
    [
        ("L", "RHS| B r 5|RANGES| R r -2", 3, 5, []),
        ("L", "RANGES| R r 2|RHS| B r 5", 3, 5, []),
        ("G", "RHS| B r 5|RANGES| R r -2", 5, 7, []),
        ("E", "RHS| B r 5|RANGES| R r 2", 5, 7, []),
        ("E", "RHS| B r 5|RANGES| R r -2", 3, 5, []),
        ("G", "RHS| B r 5|RANGES| R r 0", 5, 5, []),
        ("G", "RHS| B r 5|RANGES| R r 1e30", 5, inf, []),
        ("e", "rhs| r 5|ranges| r 2", 5, 7, []),
        ("L", "RANGES| R r 2", -2, 0, []),
        ("L", "RHS| B r 1e20", -inf, inf, []),
        ("G", "RHS| B r 5| B r 6", 6, inf, [9]),
        ("G", "RHS| B r 5| C r 6", 5, inf, [9]),
        ("G", "RANGES| R r 5| R r 6", 0, 6, [9]),
        ("G", "RANGES| R r 5| S r 6", 0, 5, [9]),
        ("G", "RHS| B r 5 $ r 6", 5, inf, []),
        ("G", "RHS| r 5 $remark", 5, inf, []),
        ("G", "RHS| $B r 5", 5, inf, []),
        ("G", "RHS| r r 5", 5, inf, []),
        ("N", "RHS| B r 5", -inf, inf, [8]),
        ("N", "", -inf, inf, []),
    ],
)
def test_row_bounds(load, kind, rest, lower, upper, warns):
    model = load(mps(f" {kind} r", rest=rest.replace("|", "\n")), warns=warns)
    assert (model["row_lower"], model["row_upper"]) == ([lower], [upper])


@pytest.mark.parametrize(
    ("top", "maximize", "warns"),
    [
        ("NAME t\nOBJSENSE\n MAX", True, []),
        ("NAME t\nOBJSENSE\nMAX", True, []),
        ("OBJSENSE\n  maximize\nNAME t", True, []),
        ("OBJSENSE MAXIMIZE", True, []),
        ("OBJSENSE MIN", False, []),
        ("*SENSE:Maximize\nNAME t", True, [1]),
        ("*SENSE:Minimize\nNAME t", False, []),
        ("*SENSE:Maximize\nOBJSENSE\n MINIMIZE", False, []),
    ],
)
def test_sense_leaves_costs_and_constant_alone(load, top, maximize, warns):
    model = load(mps(top=top, rest="RHS\n B obj 7"), warns=warns)
    assert (model["maximize"], model["c"], model["offset"]) == (maximize, [1], -7)


def test_objective_is_the_first_n_row_wherever_it_stands(load):
    model = load("ROWS\n G a\n N p\n N q\n L b\nCOLUMNS\n x a 1 p 2\n x q 3 b 4\nENDATA\n")
    assert (model["rows"], model["c"]) == (["a", "q", "b"], [2])
    assert model["A"] == {(0, 0): 1, (1, 0): 3, (2, 0): 4}
    assert load("ROWS\n G a\nCOLUMNS\n x a 1\nENDATA\n")["c"] == [0]
    assert load("ROWS\nCOLUMNS\nENDATA\n")["columns"] == []


def test_scattered_lines_are_merged_and_repeats_summed(load):
    model = load(mps(columns=" x obj 1\n y r 2\n x r 3"), warns=[8])
    assert (model["columns"], model["A"]) == (["x", "y"], {(0, 0): 3, (0, 1): 2})
    assert load(mps(columns=" x r 1\n x r 2"), warns=[7])["A"] == {(0, 0): 3}


def test_marked_columns(load):
    bare = load(mps(columns=f"{marked()}\n{marked('y')}\n z obj 1"), warns=[7])
    assert (bare["upper"], bare["integer"]) == ([1, 1, inf], [True, True, False])
    assert load(mps(columns=marked(), rest="BOUNDS\n LO B x 2"))["upper"] == [inf]


def test_dollar_begins_a_comment_only_where_it_names_no_row(load):
    model = load(mps(" G $r", " x$ $r 2 $s 3\n y $ has no entries"))
    assert (model["columns"], model["A"]) == (["x$", "y"], {(0, 0): 2})


def test_remarks_after_endata_are_skipped(load):
    assert load(mps() + "IMPORTANCES\nx 2\n") == load(mps())


def test_fixed_layout_keeps_spaces_and_counts_characters(load):
    model = load(
        mps(
            fixed("G", "é 1 2 34"),
            fixed("", "a b", "é 1 2 34", "2", "obj", "3"),
            "\n".join(["RHS", fixed("", "", "é 1 2 34", "4"), "BOUNDS", fixed("MI", "", "a b")]),
            "NAME          two words\nOBJSENSE\n  MAX",
        ).replace(" N obj", fixed("N", "obj"))
    )
    assert (model["columns"], model["rows"]) == (["a b"], ["é 1 2 34"])
    assert (model["c"], model["row_lower"], model["lower"]) == ([3], [4], [-inf])
    assert model["names"] == ("two words", "obj")


def test_error_that_lies_further_in_is_reported(refuses):
    head = f"ROWS\n{fixed('G', 'a b')}\nCOLUMNS\n{fixed('', 'x', 'a c', '1')}\n"
    refuses(head + "ENDATA\n", 4, "'a c'")
    refuses(head + " far too wide for a field\nENDATA\n", 2, "line 5 does not fit")


def test_many_names_of_every_length_stay_apart(load):
    names = [f"{'n' * (k % 23)}{k}" for k in range(5000)] + ["w" * 65536]
    rows = "\n".join(f" G {name}" for name in names)
    model = load(mps(rows, "\n".join(f" {name} {name} 1" for name in reversed(names))))
    assert model["rows"] == names == model["columns"][::-1]
    assert set(model["A"]) == {(k, len(names) - 1 - k) for k in range(len(names))}


def test_numbers_are_rounded_correctly(load):
    rng = random.Random(0)
    words = ["9007199254740993", "1e22", "1e23", "4.9e-324", "1e-999", ".5", "+5.", "0e99999999999"]
    words += ["1.7976931348623157e308", "18446744073709551617", "0." + "0" * 30 + "1", "1.5D+1"]
    for _ in range(20_000):
        digits = "".join(rng.choices("0123456789", k=rng.randint(1, 21)))
        point, power = rng.randint(0, len(digits)), rng.choice([0, 25, 280])
        exponent = f"{rng.choice('eEdD')}{rng.randint(-power, power)}" if power else ""
        words.append(f"{rng.choice('+-')}{digits[:point]}.{digits[point:]}{exponent}")
    model = load(mps(columns="\n".join(f" x{k} obj {word}" for k, word in enumerate(words))))
    assert model["c"] == [float(word.lower().replace("d", "e")) for word in words]


@pytest.mark.parametrize(
    "section",
    ["QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION", "ODD"],
)
def test_other_sections_are_refused(refuses, section):
    refuses(mps(rest=f"{section}\n x x 1"), 7, section)


@pytest.mark.parametrize("word", ["NaN", "1.2.3", "1e", "--1", "-", ".", "0x10", "1_0", "1,5"])
def test_malformed_numbers_are_refused(refuses, word):
    refuses(mps(columns=f" x r {word}"), 6, "comma" if "," in word else repr(word))


@pytest.mark.parametrize(
    ("text", "line", "word"),
    [
        (mps(" X r"), 4, "'X'"),
        (mps(" GE r"), 4, "'GE'"),
        (mps(" G"), 4, "'G'"),
        (mps(" G obj"), 4, "'obj'"),
        (mps(columns=" x s 1"), 6, "'s'"),
        (mps(columns=" x"), 6, "'x'"),
        (mps(columns=" x r"), 6, "'x r'"),
        (mps(columns=" x r 1 obj"), 6, "obj"),
        (mps(columns=" x r 1 obj 1 r 1"), 6, "pairs"),
        (mps(columns=" x r inf"), 6, "'inf'"),
        (mps(columns=" x r -1e999"), 6, "'-1e999'"),
        (mps(columns=" x r 1e308\n x r 1e308"), 7, "infinite"),
        (mps(columns=" M 'MARKER' 'SOSORG'"), 6, "SOSORG"),
        (mps(columns="x r 1"), 6, "'x'"),
        (mps(rest="RHS B r 1"), 7, "'B'"),
        (mps(rest="RHS\n B s 1"), 8, "'s'"),
        (mps(rest="RHS\n B r"), 8, "'r' has no value"),
        (mps(rest="RHS\n B r 1e30"), 8, "'r'"),
        (mps(rest="RHS\n B obj inf"), 8, "infinite"),
        (mps(rest="RANGES\n R s 1"), 8, "'s'"),
        (mps(rest="RANGES\n R obj 1"), 8, "'obj'"),
        (mps(rest="BOUNDS\n UP B y 1"), 8, "'y'"),
        (mps(rest="BOUNDS\n FR B y"), 8, "'y'"),
        (mps(rest="BOUNDS\n UP B x"), 8, "'x' has no value"),
        (mps(rest="BOUNDS\n XX B x 1"), 8, "'XX'"),
        (mps(rest="BOUNDS\n LO B x 1e30"), 8, "'x'"),
        (mps(top="OBJSENSE\n UP"), 2, "'UP'"),
        (mps(top="OBJSENSE"), 2, "'ROWS'"),
        (mps(top="OBJSENSE MAX\n MIN"), 2, "'MIN'"),
        (mps() + "QUADOBJ\n x x 1\n", 9, "QUADOBJ"),
        (mps().removesuffix("ENDATA\n"), 7, "ENDATA"),
        ("NAME t\nENDATA\n", 2, "ROWS"),
        ("ROWS\n N obj\nENDATA\n", 3, "COLUMNS"),
    ],
)
def test_refusals(refuses, text, line, word):
    refuses(text, line, word)
