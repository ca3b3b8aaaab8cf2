from math import inf

import pytest


def lp_text(rows="c: x >= 1", rest="", objective="obj: x"):
    """With one line in each part, the objective is on line 2, the row on 4, the rest from 5."""
    return f"min\n {objective}\nst\n {rows}\n{rest}\nend\n"


@pytest.mark.parametrize("ending", ["", "imize", "imise", "imum"])
@pytest.mark.parametrize("sense", ["min", "MAX"])
def test_objective_keywords(load, sense, ending):
    model = load(f"\\ remark\n{sense}{ending} 2 x\nEND")
    assert (model["maximize"], model["c"], model["rows"]) == (sense == "MAX", [2], [])
    assert (model["lower"], model["upper"]) == ([0], [inf])


@pytest.mark.parametrize(
    "keyword", ["subject to", "Subject \t To", "SUCH THAT", "st", "s.t.", "st."]
)
def test_constraint_keywords(load, keyword):
    assert load(f"min\n x\n {keyword} x >= 2\nend")["row_lower"] == [2]


@pytest.mark.parametrize(
    "keyword", ["gen", "General", "generals", "integer", "INTEGERS", "bin", "binary", "Binaries"]
)
def test_integer_keywords(load, keyword):
    model = load(lp_text(rest=f"{keyword}\n x y"))
    assert (model["columns"], model["integer"]) == (["x", "y"], [True, True])
    assert model["upper"] == [1 if keyword[0] in "bB" else inf] * 2


@pytest.mark.parametrize(
    ("row", "coefficient", "lower", "upper"),
    [
        ("x <= 2", 1, -inf, 2),
        ("x =< 2", 1, -inf, 2),
        ("x<2", 1, -inf, 2),
        ("x >= -2", 1, -2, inf),
        ("x => + 2", 1, 2, inf),
        ("x>2", 1, 2, inf),
        ("x = 2", 1, 2, 2),
        ("x == 2", 1, 2, 2),
        ("2x>=1", 2, 1, inf),
        ("2e1 x >= 1", 20, 1, inf),
        (".5e1x >= 1", 5, 1, inf),
        ("- -2 x >= - - 1", 2, 1, inf),
        ("3 + x - 1 <= 5", 1, -inf, 3),
        ("6 <= 2 x <= 10", 2, 6, 10),
        ("c: 10 >= x + 1 >= -6", 1, -7, 9),
        ("-inf <= -x <= 3", -1, -inf, 3),
        ("6\n<=\n2\nx\n<=\n10", 2, 6, 10),
        ("c :\n 2 \\ remark <= 7\n x\n >=\n 1 \\ another", 2, 1, inf),
        ("x >= -1e30", 1, -inf, inf),
        ("x <= +Infinity", 1, -inf, inf),
        ("c: >= 3", 0, 3, inf),
        ("c: 1 >= 3", 0, 2, inf),
        ("0 x >= 3", 0, 3, inf),
    ],
)
def test_rows(load, row, coefficient, lower, upper):
    model = load(lp_text(row))
    assert model["A"] == ({(0, 0): coefficient} if coefficient else {})
    assert (model["row_lower"], model["row_upper"]) == ([lower], [upper])


def test_where_one_row_ends_and_the_next_begins(load):
    model = load(lp_text("x >= 1 r0: x <= 2\n -x >= 3\n e: >= 4\n x >= 5\n 0 <= 6\n 7: x <= 7"))
    assert model["rows"] == ["r0_", "r0", "r2", "e", "r4", "r5", "7"]
    assert model["row_lower"] == [1, -inf, 3, 4, 5, -inf, -inf]


@pytest.mark.parametrize(
    "name",
    ["inflow", "nano", "end_stock", "e1", "ship[1,a]", "x[a-b][-1]", "k(2)", "é", "a.b#$", "user"],
)
def test_names(load, name):
    model = load(lp_text(f"{name} - 3 y >= 1", objective=f"3 {name}"))
    assert (model["columns"], model["c"]) == ([name, "y"], [3, 0])


def test_keyword_is_first_on_its_line_and_no_label(load):
    model = load(lp_text("end: 2 bin + max >= 1\n bounds : x <= 2"))
    assert (model["rows"], model["columns"]) == (["end", "bounds"], ["x", "bin", "max"])


def test_objective(load):
    model = load(lp_text(objective="10 + 4 x - 2.5 + x"), warns=[2])
    assert (model["c"], model["offset"]) == ([5], 7.5)
    assert load(lp_text(objective="obj:"))["c"] == load(lp_text(objective=""))["c"] == [0]


@pytest.mark.parametrize(
    ("rest", "lower", "upper", "warns"),
    [
        ("bounds|x FREE", -inf, inf, []),
        ("bound|x = -3", -3, -3, []),
        ("bounds|x <= 4", 0, 4, []),
        ("bounds|x <= 0", 0, 0, []),
        ("bounds|x <= 4|x >= -1", -1, 4, []),
        ("bounds|x free|x <= 4", -inf, 4, []),
        ("bounds|x <= 4|x <= 5", 0, 5, []),
        ("bounds|-1 <= x", -1, inf, []),
        ("bounds|4 >= x >= -1", -1, 4, []),
        ("bounds|-Infinity <= x <= +inf", -inf, inf, []),
        ("bounds|-1e20 <= x <= 1e20", -inf, inf, []),
        ("bounds|x <= -4", -inf, -4, [6]),
        ("bounds|x <= -4|x >= 0", 0, -4, []),
        ("gen|x|bounds|1.5 <= x <= 2.5", 1.5, 2.5, []),
        ("bin|x|bounds|0 <= x <= 1", 0, 1, []),
        ("bin|x|bounds|x <= 0", 0, 0, [6]),
        ("bounds|x >= 1|bin|x", 1, 1, [8]),
        ("bounds|-5 <= x <= 5|bin|x", 0, 1, [8]),
        ("semi-continuous|sos|bounds|x <= 4|semis", 0, 4, []),
    ],
)
def test_bounds(load, rest, lower, upper, warns):
    model = load(lp_text(rest=rest.replace("|", "\n")), warns=warns)
    assert (model["lower"], model["upper"]) == ([lower], [upper])


def test_column_seen_only_in_bounds(load):
    model = load(lp_text(rest="bounds\n y <= 2") + "Made on a Tuesday.\n")
    assert (model["columns"], model["upper"]) == (["x", "y"], [inf, 2])


@pytest.mark.parametrize(
    ("text", "line", "word"),
    [
        (lp_text(objective="x + [ x ^ 2 ] / 2"), 2, "'['"),
        (lp_text(objective="x + inf"), 2, "'inf'"),
        (lp_text(objective="x >= 1"), 2, "'>='"),
        (lp_text(objective="1e308 + 1e308"), 2, "infinite"),
        (lp_text("x * y >= 1"), 4, "'*'"),
        (lp_text("x^2 >= 1"), 4, "'^'"),
        (lp_text("2 (x + y) >= 1"), 4, "'(x'"),
        (lp_text("x + 1/2 >= 1"), 4, "'/'"),
        (lp_text("x\n y >= 1"), 5, "'y'"),
        (lp_text("2 3 x >= 1"), 4, "'3'"),
        (lp_text("x + >= 1"), 4, "'>='"),
        (lp_text("x + nan >= 1"), 4, "'nan'"),
        (lp_text("x + Infinity >= 1"), 4, "'Infinity'"),
        (lp_text("inf + x >= 1"), 4, "'inf'"),
        (lp_text("inf >= 1"), 4, "'inf'"),
        (lp_text("1e999 x >= 1"), 4, "'1e999'"),
        (lp_text("1.2.3 x >= 1"), 4, "'1.2.3'"),
        (lp_text("1,5 x >= 1"), 4, "comma"),
        (lp_text("x >= 1,5"), 4, "comma"),
        (lp_text("x >= 1 + 2"), 4, "'+'"),
        (lp_text("x >= 2 y"), 4, "'y'"),
        (lp_text("x >= 1 y >= 2"), 4, "'y'"),
        (lp_text("x >= y"), 4, "'y'"),
        (lp_text("x >= 1;"), 4, "';'"),
        (lp_text("x >= inf"), 4, "infinite"),
        (lp_text("1 <= 2 x >= 0"), 4, "'x'"),
        (lp_text("0 >= 2\n x + y >= 1"), 4, "one row or two"),
        (lp_text("a: x >= 1\n a: x <= 2"), 5, "'a'"),
        (lp_text("a: x + y\n b: x <= 2"), 5, "line 4 may be incomplete"),
        (lp_text(rest="General Constraints\n x = MAX ( y )"), 5, "'General Constraints'"),
        (lp_text(rest="max\n x"), 5, "'max'"),
        (lp_text(rest="bounds\n 1 <= x >= 0"), 6, "'>='"),
        (lp_text(rest="bounds\n 2 x <= 1"), 6, "'x'"),
        (lp_text(rest="bounds\n end <= 1"), 6, "'end'"),
        (lp_text(rest="gen\n end\n x"), 6, "'end'"),
        (lp_text(rest="gen\n x 2"), 6, "'2'"),
        ("\ntitle\n" + lp_text(), 2, "'title'"),
        (lp_text().removesuffix("end\n"), 5, "End"),
        ("", 1, "empty"),
    ],
)
def test_refusals(refuses, text, line, word):
    refuses(text, line, word)
