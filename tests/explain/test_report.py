import pickle
import re

import numpy as np
import pytest

import lpmodel as lp
from benchmarks.instances import instances
from lpmodel.cli import main
from tests.explain.test_conflict import clash
from tests.explain.test_ranges import plan


def test_the_lines_hold_values_prices_and_ranges():
    report = plan()[0].optimize().report()
    assert report.variables[0] == pytest.approx(("make[doors]", 2, 3, "basic", 0, 0, 7.5))
    assert report.constraints[0] == pytest.approx(("plant[0]", 2, 4, 2, "basic", 0, 2, np.inf))
    assert report.constraints[1] == pytest.approx(("plant[1]", 12, 12, 0, "at upper", 1.5, 6, 18))
    lines = [line.split() for line in str(report).splitlines()]
    assert lines[0] == ["plan:", "optimal,", "maximum", "36"]
    assert ["make[windows]", "6", "5", "basic", "0", "2", "inf"] in lines
    assert report.warnings == []
    assert str(pickle.loads(pickle.dumps(report))) == str(report)


def test_names_stay_text_in_html():
    m = lp.Model("<b>")
    x = m.add_variable("<script>", lower=0, upper=1e12)
    m.add_constraint(x >= 1, name="a&b")
    page = m.optimize().report()._repr_html_()
    assert "<script>" not in page and "<b>" not in page
    assert page.count("&lt;script&gt;") == 3 and "a&amp;b" in page


def test_a_long_report_is_shortened_unless_printed():
    report = lp.solve(lp.Problem(np.ones(60), [], lower=0)).report()
    assert "x59" in str(report) and "x59" in report.to_html()
    for shown in (repr(report), report._repr_html_()):
        assert "x59" not in shown and "35 more" in shown


def test_an_integer_report_has_no_prices():
    report = lp.solve(lp.Problem([-1], [[2]], row_upper=3, integer=True)).report()
    assert report.constraints == [("r0", 2, 3, 1, None, None, None, None)]
    assert "slack" in str(report) and "dual" not in str(report)


def test_without_an_optimum_the_report_says_why():
    text = str(clash()[0].optimize().report())
    assert "need" in text and "cap" in text and "idle" not in text
    report = lp.solve(lp.Problem([1, 1], [], lower=[0, None])).report()
    assert str(report).splitlines()[-1].split() == ["x1", "0", "-1", "1", "lower", "bound"]
    assert report.variables == []


def test_bad_scaling_is_traced_to_its_entries():
    problem = lp.Problem([1, 1], [[1e-5, 1], [1, 1e6]], row_lower=1, lower=0)
    (warning,) = lp.solve(problem).report().warnings
    assert "1e-05 (x0 in r0) to 1e+06 (x1 in r1)" in warning


def test_round_off_is_shown_as_zero_and_small_values_are_kept(tmp_path, capsys):
    m = lp.Model()
    a, b, c = (
        m.add_variable(name, lower=v, upper=v)
        for name, v in zip("abc", (0.1, 0.2, 0.3), strict=True)
    )
    rest, small = m.add_variable("rest"), m.add_variable("small")
    m.add_constraint(rest == a + b - c)
    m.add_constraint(a + b - c <= 1)
    m.add_constraint(1e6 * small == 1e-7 * a + 2e-8)
    m.minimize(3 * a - c)
    s = m.optimize()
    assert s.objective != 0
    m.write(tmp_path / "model.lp")
    for command in (["solve", "--all"], ["explain"]):
        main([*command, str(tmp_path / "model.lp")])
    for text in (str(s), s._repr_html_(), str(s.report()), capsys.readouterr().out):
        assert "3e-14" in text and not re.search(r"e-1[5-9]", text)


@pytest.mark.parametrize("shape", [(30, 12), (12, 30)])
@pytest.mark.parametrize("is_dense", [False, True])
def test_one_pass_over_the_tableau_gives_the_ranges_of_single_questions(shape, is_dense):
    shape = np.multiply(shape, 12 if is_dense else 1)
    problem = lp.generate.planted(*shape.tolist(), seed=1).problem
    report, s = lp.solve(problem).report(), lp.solve(problem)
    assert (s.stats.engine == "dense") == is_dense
    for lines, single in ((report.variables, s.cost_range), (report.constraints, s.rhs_range)):
        expected = [single(k) for k in range(len(lines))]
        assert np.allclose([line[-2:] for line in lines], expected, rtol=1e-7)


def test_columns_line_up_whatever_the_names_and_numbers():
    m = lp.Model()
    for name, level in {"größe %s": -1.2345678e-100, "two\nlines": 0, "x": 1e15}.items():
        m.add_variable(name, lower=level, upper=level)
    lines = str(m.optimize().report()).split("\n\n")[1].splitlines()
    assert len(lines) == 4 and len(set(map(len, lines))) == 1
    assert lines[1].startswith("größe %s      -1.234568e-100  ")


@pytest.mark.instances
@pytest.mark.parametrize("instance", [i for i in instances("netlib") if i.rows <= 400], ids=str)
def test_a_report_on_netlib_shows_no_round_off(instance):
    assert not re.findall(
        r".*e-(?:1[3-9]|[2-9]\d).*", str(lp.read(instance.path).optimize().report())
    )
