"""lpmodel steps FILE"""

import pytest

from lpmodel.cli import main
from tests.steps.examples import every_kind_of_bound, mix


@pytest.fixture
def path(tmp_path):
    mix().write(tmp_path / "mix.lp")
    return str(tmp_path / "mix.lp")


def test_it_prints_each_tableau(path, capsys):
    assert main(["steps", path]) == 0
    output = capsys.readouterr().out
    assert "3/5" in output and output.count("\nStep ") == 3
    assert output.endswith("optimal after 2 pivots, objective 2400\n")


def test_options_reach_the_method(path, capsys):
    assert main(["steps", path, "--tableau", "full", "--pricing", "bland", "--no-exact"]) == 0
    assert "full tableau, Bland's rule, rounded numbers" in capsys.readouterr().out


@pytest.mark.parametrize("flag", ["--html", "-o"])
def test_it_saves_the_page(path, tmp_path, capsys, flag):
    assert main(["steps", path, flag, str(tmp_path / "page.html")]) == 0
    assert (tmp_path / "page.html").read_text("utf-8").startswith("<!DOCTYPE html>")
    assert capsys.readouterr().out.count("\n") == 1


def test_exit_codes(path, tmp_path, capsys):
    every_kind_of_bound().write(tmp_path / "open.mps")
    assert main(["steps", str(tmp_path / "open.mps")]) == 0
    assert "Result: unbounded" in capsys.readouterr().out
    assert main(["steps", path, "--iteration-limit", "1"]) == 1
    for wrong in (["--tableau", "ful"], ["--html", str(tmp_path / "no" / "page.html")]):
        assert main(["steps", path, *wrong]) == 2
        assert capsys.readouterr().err.count("\n") == 1
