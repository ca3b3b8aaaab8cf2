import csv
import json

import pytest

import lpmodel as lp
from lpmodel.files.solutions import read_basis, read_values
from tests.support.model_files import CASES


def solved(*names):
    model = lp.Model()
    x = [model.add_variable(name, lower=0, upper=2) for name in names]
    model.add_constraint(lp.sum(x) <= 3, name="cap")
    model.maximize(lp.sum((k + 1) * v for k, v in enumerate(x)) + 0.5)
    return model.optimize()


def saved_json(solution, path):
    solution.write(path)
    return json.loads(path.read_text(), parse_constant=pytest.fail)


def saved_csv(solution, path, **dialect):
    solution.write(path)
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file, **dialect))


def test_json(tmp_path):
    solution = solved("a", "é")
    record = saved_json(solution, tmp_path / "s.json")
    assert record.pop("seconds") >= 0
    assert record == {
        "format": "lpmodel-solution/1",
        "status": "optimal",
        "objective": 5.5,
        "iterations": solution.iterations,
        "variables": {"a": 1, "é": 2},
        "duals": {"cap": 1},
        "reduced_costs": {"a": 0, "é": 1},
        "basis": {"variables": {"a": "basic", "é": "at_upper"}, "constraints": {"cap": "at_upper"}},
    }


def test_csv(tmp_path):
    assert saved_csv(solved("a", "é"), tmp_path / "s.CSV") == [
        ["kind", "name", "value", "dual"],
        ["status", "optimal", "", ""],
        ["objective", "objective", "5.5", ""],
        ["variable", "a", "1.0", "0.0"],
        ["variable", "é", "2.0", "1.0"],
        ["constraint", "cap", "3.0", "1.0"],
    ]


def test_names_stay_text_in_csv(tmp_path):
    risky, plain = ["=1+1", "+a", "-a", "@a", " =a", "\t=a", "'a"], ['a,"b', "a\nb", "a\rb", "a;=b"]
    rows = saved_csv(solved(*risky, *plain), tmp_path / "s.csv")
    names = [row[1] for row in rows if row[0] == "variable"]
    assert names == ["'" + name for name in risky] + plain
    assert '"a;=b"' in (tmp_path / "s.csv").read_text()


@pytest.mark.parametrize(
    ("case", "proof"),
    [("primal-and-dual-infeasible.lp", "farkas"), ("free-column-unbounded.mps", "ray")],
)
def test_proof_is_saved_in_place_of_values(tmp_path, case, proof):
    solution = lp.read(CASES / case).optimize()
    record = saved_json(solution, tmp_path / "s.json")
    assert (record["objective"], record["variables"], record["duals"]) == (None, {}, {})
    rows = saved_csv(solution, tmp_path / "s.csv")
    in_csv = [float(row[2]) for row in rows if row[0] == proof]
    assert in_csv == list(record[proof].values()) == getattr(solution, proof).tolist()


def test_unknown_extension(tmp_path):
    with pytest.raises(lp.FormatError, match=r"\.json or \.csv"):
        solved("a").write(tmp_path / "s.txt")


def test_saved_solution_is_matched_by_name(tmp_path):
    path, other = str(tmp_path / "s.json.gz"), solved("b", "new", "a")._snapshot.named
    solved("a", "b").write(path)
    assert str(read_values(path, other).tolist()) == "[2.0, nan, 1.0]"
    expected = [lp.BasisStatus.AT_UPPER, lp.BasisStatus.AT_LOWER, lp.BasisStatus.BASIC]
    assert read_basis(path, other).columns.tolist() == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n{", ":2: this is not a solution"),
        ("[]", "format is not"),
        ('{"format": "lpmodel-solution/2"}', "format is not"),
        ("{}", "has no basis"),
        ('{"basis": {"variables": 1}}', "damaged"),
    ],
)
def test_damaged_saved_solution(tmp_path, text, message):
    (tmp_path / "s.json").write_text(text)
    with pytest.raises(lp.FormatError, match=message):
        read_basis(str(tmp_path / "s.json"), solved("a")._snapshot.named)
