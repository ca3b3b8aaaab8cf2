"""Text, LaTeX and HTML: readable when small, short when large, and safe for any name."""

from fractions import Fraction

import lpmodel as lp

HOSTILE = "<b>$x_1$\\end{aligned}&#%"


def test_model_as_text(m, x, y):
    z = m.add_variable("z", binary=True)
    m.add_constraint(x + 1 <= 2 * y - z, name="cap")
    m.add_constraint((x / 3).between(Fraction(1, 7), 2.5))
    m.maximize(-x + 7)
    assert str(m).splitlines() == [
        "Model 'model': 3 variables (1 integer), 2 constraints",
        "maximize",
        "  -x + 7",
        "subject to",
        "  cap:  x - 2 y + z <= -1",
        "  r1:   1/7 <= 1/3 x <= 2.5",
        "with",
        "  0 <= x <= 4",
        "  0 <= y <= 4",
        "  z, binary",
    ]


def test_latex(x, keyed):
    assert (x / 3 - 1e-9 * keyed["a"] >= 2)._repr_latex_() == (
        r"$\frac{1}{3}\,x - 1 \cdot 10^{-9}\,k_{a} \ge 2$"
    )


def test_large_things_are_shortened(m):
    z = m.add_variables(50_000, name="z", lower=1, upper=1)
    rows = m.add_constraints(z <= z[0])
    m.minimize(z.sum())
    s = m.optimize()
    for item in (m, z, rows, z + 1, z.sum(), s):
        shown = item._repr_latex_() if hasattr(item, "_repr_latex_") else item._repr_html_()
        assert "..." in str(item) and len(str(item)) < 2000 and len(shown) < 4000
    assert str(z.sum()).endswith("+ ... + z[49999]")


def test_names_stay_text():
    m = lp.Model(HOSTILE)
    z = m.add_variables([HOSTILE], name=HOSTILE, lower=0)
    m.add_constraint(z.sum() <= 1, name="two\nlines")
    for page in (z._repr_html_(), m.optimize()._repr_html_()):
        assert "<b>" not in page and "&lt;b&gt;" in page
    latex = m._repr_latex_()
    assert latex.count(r"\end{aligned}") == 1 and "<" not in latex
    assert latex.replace(r"\$", "").count("$") == 4
    assert "two\nlines" not in str(m)


def test_solution_without_values(m, x):
    m.add_constraint(x >= 5)
    s = m.optimize()
    assert str(s).startswith("infeasible") and "infeasible" in repr(s) + s._repr_html_()
