import pytest

import lpmodel as lp
from lpmodel.cli import main


@pytest.mark.parametrize("name", ["made.mps", "made.lp.gz"])
@pytest.mark.parametrize("kind", lp.generate.KINDS)
def test_the_file_has_the_answer_that_is_printed(name, kind, tmp_path, capsys):
    path = str(tmp_path / name)
    assert main(["generate", path, "--rows", "9", "--density", "0.4", "--kind", kind]) == 0
    printed, solution = capsys.readouterr().out, lp.read(path).optimize()
    assert f"9 rows, 30 columns, {solution.status}" in printed
    if solution.status == "optimal":
        assert float(printed.split()[-1]) == pytest.approx(solution.objective)


def test_a_family_is_written_and_bad_arguments_write_nothing(tmp_path, capsys):
    path = tmp_path / "game.lp"
    for wrong in (["--rows", "0"], ["--kind", "x"], ["--family", "game", "--density", "0.5"]):
        assert main(["generate", str(path), *wrong]) == 2
        assert len(capsys.readouterr().err.splitlines()) == 1 and not path.exists()
    assert main(["generate", str(path), "--family", "game", "--rows", "5", "--columns", "7"]) == 0
    expected = lp.solve(lp.generate.dense_family("game", 5, 7)).objective
    assert lp.read(path).optimize().objective == pytest.approx(expected)


def test_the_file_may_follow_a_flag(tmp_path):
    assert main(["generate", "--rows", "3", "-o", str(tmp_path / "m.lp")]) == 0
    assert len(lp.read(tmp_path / "m.lp").constraints) == 3
    assert main(["generate", "--rows", "3"]) == 2
