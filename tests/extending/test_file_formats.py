"""A file format is one new file."""

import gzip
import json

import pytest

import lpmodel as lp
from lpmodel.cli import main
from lpmodel.files.formats.base import FORMATS
from tests.compatibility.samples import knapsack, workshop


@pytest.fixture(autouse=True)
def toy(add_rule, tmp_path, monkeypatch):
    add_rule(FORMATS, "toy_json")
    monkeypatch.chdir(tmp_path)


def test_it_is_written_by_its_extension_and_read_by_its_content(tmp_path):
    model = workshop()
    model.add_variable("z ≤ 1", lower=0, upper=1)
    model.write("plan.v2.TOY.json.gz")
    assert json.loads(gzip.decompress((tmp_path / "plan.v2.TOY.json.gz").read_bytes()))["toy"]
    again = lp.read((tmp_path / "plan.v2.TOY.json.gz").rename("plan.mps"))
    assert [variable.name for variable in again.variables] == ["x", "y", "z ≤ 1"]
    assert again.optimize().objective == pytest.approx(36)


def test_a_long_text_needs_no_blanks():
    model = lp.Model()
    model.add_constraint(model.add_variables(20_000, lower=0, upper=1).sum() <= 1)
    model.write("wide", format="toy_json", one_line=True)
    assert len(lp.read("wide").variables) == 20_000


def test_the_command_line_offers_it(tmp_path, capsys):
    workshop().write("plan.lp")
    assert main(["convert", "plan.lp", "plan.toy.json", "--one-line"]) == 0
    assert (tmp_path / "plan.toy.json").read_text().count("\n") == 1
    assert main(["solve", "plan.toy.json", "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["objective"] == pytest.approx(36) and "recoveries" not in answer
    with pytest.raises(SystemExit):
        main(["convert", "--help"])
    text = " ".join(capsys.readouterr().out.split())
    for words in ("MathOptFormat or toy JSON", "or .toy.json", "mof or toy_json", "without blanks"):
        assert words in text


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("plan.json", {}, r"must end in \.mps, \.lp, \.mof\.json or \.toy\.json, then \.gz"),
        ("plan", {"format": "toy"}, "The choices are mps, lp, mof, toy_json"),
        ("plan.lp", {"one_line": True}, "one_line is for toy JSON, not LP"),
        ("plan.toy.json", {"fixed": True}, "fixed is for MPS, not toy JSON"),
        ("plan.toy.json", {"one_lin": True}, "Did you mean 'one_line'"),
    ],
)
def test_messages_know_it(name, options, message):
    with pytest.raises(lp.LpError, match=message):
        workshop().write(name, **options)


def test_its_errors_and_warnings_name_the_file(tmp_path):
    with pytest.warns(UserWarning, match=r"^k\.toy\.json: integrality is lost"):
        knapsack().write("k.toy.json")
    path = tmp_path / "k.toy.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"remark": ""}))
    with pytest.warns(UserWarning, match=r"^k\.toy\.json:1: the remark is ignored"):
        lp.read("k.toy.json")
    path.write_text("[\n1,\n?]")
    with pytest.raises(lp.FormatError, match=r"^k\.toy\.json:3: "):
        lp.read("k.toy.json")
