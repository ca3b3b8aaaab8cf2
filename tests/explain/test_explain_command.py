import pytest

from lpmodel.cli import main

MODEL = "Maximize\n gain: 3 tea + 2 milk\nSubject To\n mix: tea - milk <= 1\n{}\nEnd\n"


@pytest.mark.parametrize(
    ("rest", "shown", "hidden"),
    [
        (" pot: tea + milk <= 5", ["maximum 13", "cost low", "pot"], "scaled"),
        ("", ["unbounded", "direction", "milk", "upper bound"], "cost low"),
        (" pot: tea + milk <= -5", ["infeasible", "pot", "tea >= 0", "violation of 5"], "mix"),
        (" pot: 1e-6 tea + 1e7 milk <= 5", ["Badly scaled", "(milk in pot)"], "conflict"),
        ("Bounds\n 2 <= tea <= 1", ["tea >= 2", "tea <= 1", "No change"], "mix"),
    ],
)
def test_each_verdict_is_explained_in_the_files_names(rest, shown, hidden, tmp_path, capsys):
    path = tmp_path / "brew.lp"
    path.write_text(MODEL.format(rest))
    assert main(["explain", str(path)]) == 0
    printed = capsys.readouterr().out
    assert all(words in printed for words in shown) and hidden not in printed


def test_exit_codes_without_a_verdict(tmp_path):
    path = tmp_path / "brew.lp"
    assert main(["explain", str(path)]) == 2
    path.write_text(MODEL.format(" pot: tea + milk <= 5"))
    assert main(["explain", str(path), "--iteration-limit", "0", "--no-presolve"]) == 1
