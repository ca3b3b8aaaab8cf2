"""Columns that are named like keywords."""

from math import inf

import pytest

from lpmodel.files.formats.lp.keywords import KEYWORDS
from tests.support.model_files import contents, read_with_warnings

WORDS = [word for word in KEYWORDS if " " not in word and "-" not in word]
NAMES = [spell(word) for word in WORDS for spell in (str.lower, str.upper, str.capitalize)]


@pytest.fixture
def assert_read_as_column(tmp_path):
    """Check that a text with `@` for a keyword reads as it does with a plain name, and warns."""

    def check(text, names=NAMES):
        path = tmp_path / "model.lp"
        path.write_text(text.replace("@", "plain"))
        expected = contents(read_with_warnings(path)[0])
        for name in names:
            path.write_text(text.replace("@", name))
            named, warned = read_with_warnings(path)
            columns = [name if column == "plain" else column for column in expected["columns"]]
            assert contents(named) == expected | {"columns": columns}, name
            assert any(f"{name!r} is read as a column" in message for message in warned), name

    return check


def with_sections(rest):
    return f"Maximize\nobj: a + 2 @ + z\nSubject To\nc: a + @ + z <= 9\n{rest}\nEnd\n"


@pytest.mark.parametrize("header", ["Generals", "Binaries"])
@pytest.mark.parametrize("names", [" @", " @\n z", " a\n @", " a\n @\n z", " @ a z"])
def test_in_an_indented_list(assert_read_as_column, header, names):
    assert_read_as_column(with_sections(f"{header}\n{names}"))


@pytest.mark.parametrize(
    "rest",
    [
        "Binaries\n@",
        "Binaries\n@\nz",
        "Binaries\na\n@",
        "Generals\na\n@\nBinaries\nz",
        "Generals\n@\nBounds\n a <= 3",
    ],
)
def test_in_a_list_at_the_margin(assert_read_as_column, rest):
    headers = ("Generals", "Binaries", "Bounds", "End")
    assert_read_as_column(with_sections(rest), [name for name in NAMES if name not in headers])


def test_amid_a_list_with_another_case_than_the_headers(assert_read_as_column):
    assert_read_as_column(with_sections("Binaries\na\n@\nz"), WORDS)


@pytest.mark.parametrize("bound", ["@ <= 3", " @ = 2", "@ free", "@\n >= -1", "1 <=\n@ <= 2"])
def test_in_the_bounds(assert_read_as_column, bound):
    assert_read_as_column(with_sections(f"Bounds\n{bound}"))
    assert_read_as_column(with_sections(f"Bounds\n a <= 1\n{bound}\n z <= 2"))


@pytest.mark.parametrize(
    "row", ["@ + a <= 3", " @ >= 1", "d:\n@ <= 3", "a +\n@ <= 3", "a + 2\n@ <= 3", "@ - 2 a = 0"]
)
def test_in_a_row(assert_read_as_column, row):
    assert_read_as_column(with_sections(row))


@pytest.mark.parametrize("objective", ["@", "obj: a + 2\n@", "@ + a"])
def test_in_the_objective(assert_read_as_column, objective):
    names = ["gen", "Bin", "max", "bound", "semi"]
    assert_read_as_column(f"Maximize\n{objective}\nSubject To\n c: a + @ <= 3\nEnd", names)


def test_two_columns_that_spell_a_phrase(load):
    model = load("max\n o: user + cuts + a\nst\n c: a <= 1\nbin\n user cuts\n a\nend", warns=[6])
    assert model["integer"] == [True] * 3


def test_keyword_stays_one_beside_its_column(load):
    top = "max\n o: gen + bin + bounds + st + end\nst\n c: gen <= 9\n"
    model = load(top + "bounds\n -1 <= st\nbin\n bin\ngen\n gen\nend", warns=[8])
    assert model["integer"] == [True, True, False, False, False]
    assert (model["upper"][:2], model["lower"][3]) == ([inf, 1], -1)
    assert load(top + "gen\n x\nbounds\n x <= 3\nend")["upper"][-1] == 3


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("max\no: a + gen + z\nst\nc: a <= 1\nbin\na\ngen\nz\nend", 7),
        ("Max\n o: a + gen + z\nSt\n c: a <= 1\nBinaries\n a\ngen\n z\nEnd", 7),
        ("max\n o: a + bound\nst\n bound - 3 <= a\nend", 4),
        ("max\n o: a\nst\n a <= 1\n st + a <= 3\nend", 5),
        ("max\n o: gen + free\nbounds\n gen free\nend", 4),
    ],
)
def test_refused_if_both_readings_remain(refuses, text, line):
    refuses(text, line, "a column or a keyword")
