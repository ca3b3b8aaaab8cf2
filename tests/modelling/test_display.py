"""Text, LaTeX and HTML: readable when small, short when large, and safe for any name."""

import re
from fractions import Fraction

import numpy as np
import pandas as pd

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


def test_a_large_model_lists_its_families(m):
    units, hours = pd.Index(["coal", "gas"], name="unit"), pd.RangeIndex(600, name="hour")
    power = m.add_variables(units, hours, name="power", lower=0, upper={"coal": 9, "gas": 5})
    on = m.add_variables(units, hours, name="on", binary=True)
    spare = [m.add_variable(f"spare_{k}", lower=1, integer=k < 2) for k in range(30)]
    peak = m.add_max(power, name="peak", axis="unit")
    m.add_constraints(power <= 9 * on, name="most")
    m.remove(m.add_constraints(power.sum(axis="unit") >= 3, name="load")[0])
    for variable in spare:
        m.add_constraint(variable <= 4)
    m.add_constraint(peak.sum() <= 7, name="total")
    assert [" ".join(line.split()) for line in str(m).splitlines()[3:]] == [
        "subject to (the first of each family)",
        "most[unit,hour]: 2 x 600 = 1,200 power[coal,0] - 9 on[coal,0] <= 0",
        "load[hour]: 599 power[coal,1] + power[gas,1] >= 3",
        "r*: 30 spare_0 <= 4",
        "total: 1 peak[0] + peak[1] + peak[2] + ... + peak[599] <= 7",
        "peak[hour]: 600 peak[0] == max(power[coal,0], power[gas,0])",
        "with",
        "2 x 600 = 1,200 0 <= power[unit,hour] <= 9, some bounds tighter",
        "2 x 600 = 1,200 on[unit,hour], binary",
        "30 spare_* >= 1, 2 integer",
        "600 peak[hour], free",
    ]
    assert r"(\mathrm{most}_{\mathrm{unit,hour}}) && 2 \times 600 = 1{,}200" in m._repr_latex_()


def test_a_model_from_a_file_has_families_too(m, tmp_path):
    ship = m.add_variables(["lyon", "lille"], 30, name="ship", lower=0)
    m.add_constraints(ship.sum(axis=0) >= 1, name="need")
    m.write(tmp_path / "ship.mps")
    text = " ".join(str(lp.read(tmp_path / "ship.mps")).split())
    assert "need[*]: 30 " in text and "60 ship[*] >= 0" in text


def test_latex_fits_a_screen(m):
    names = [f"{a}{b}{'long' * 50}" for a in "abcdefghij" for b in "klmnopqrst"]
    terms = lp.sum(np.pi * m.add_variable(name) for name in names)
    for name in names:
        m.add_constraint(terms <= 1, name=name)
    m.minimize(terms)
    lines = m._repr_latex_().splitlines()
    assert len(lines) < 30 and "in 89 more families" in lines[-2]
    assert max(len(re.sub(r"\\[a-z]+|[\\{}& ]", "", line)) for line in lines) < 120
