"""The page of the steps, as markup and in a browser."""

import json
import os
import re
import subprocess
from html import unescape
from xml.etree import ElementTree

import numpy as np
import pytest

import lpmodel as lp
from lpmodel.core.named import with_default_names
from lpmodel.steps import drawing, page, trace
from tests.steps.examples import every_kind_of_bound, mix, workshop
from tests.support.programs import require_program
from tests.support.random_problems import random_problem

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --dump-dom"
)
# Presses the buttons of the first page in the document, and notes what each press shows.
VISITOR = """<script type="module">
const [root, other] = document.querySelectorAll(".lp-steps");
const visible = (selector, within = root) =>
  [...within.querySelectorAll(selector)].filter((part) => part.getClientRects().length);
const texts = (selector, within) => visible(selector, within).map((part) => part.textContent);
const button = (label) => [...root.querySelectorAll("button")].find((b) => b.textContent == label);
const look = () => ({
  count: texts(".lp-count")[0], panels: visible(".lp-panel").length, pivot: texts(".lp-pivot"),
  point: texts(".lp-here"), trail: visible("[data-from] polyline").length, names: texts("th var"),
  disabled: texts("button:disabled"), other: texts(".lp-count", other)[0],
  colour: visible(".lp-pivot").map((cell) => getComputedStyle(cell).backgroundColor),
});
const seen = [look()];
for (const label of ["Next", "Next", "Next", "Back"]) { button(label).click(); seen.push(look()); }
root.dispatchEvent(new KeyboardEvent("keydown", { key: "Home", bubbles: true }));
seen.push(look());
document.body.dataset.seen = JSON.stringify(seen);
</script>"""


def svg_of(steps):
    markup = re.search(r"<svg.*</svg>", steps.to_html(), re.DOTALL).group()
    return ElementTree.fromstring(markup.replace(" hidden>", ">"))


def test_the_buttons_walk_through_the_steps_in_a_browser(tmp_path):
    chromium = require_program("chromium", "chromium-browser")
    steps = workshop(second="<script>").steps()
    path = tmp_path / "steps.html"
    path.write_text(
        page.document("", steps._repr_html_() + mix().steps()._repr_html_()) + VISITOR, "utf-8"
    )
    command = [chromium, *FLAGS.split(), f"--user-data-dir={tmp_path / 'profile'}", path.as_uri()]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.insert(1, "--no-sandbox")  # Chromium does not start as root without it
    output = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120).stdout
    seen = json.loads(unescape(re.search(r'data-seen="([^"]*)"', output).group(1)))
    order = [0, 1, 2, 2, 1, 0]
    assert [look["count"] for look in seen] == [f"Step {k} of 2" for k in order]
    assert [look["pivot"] for look in seen] == [[["2"], ["3"], []][k] for k in order]
    assert [look["point"] for look in seen] == [[["(0, 0)", "(0, 6)", "(2, 6)"][k]] for k in order]
    assert [look["disabled"] for look in seen] == [[["Back"], [], ["Next"]][k] for k in order]
    assert [look["trail"] for look in seen] == order
    assert seen[0]["colour"] == ["rgb(29, 95, 194)"]
    assert all(look["panels"] == 1 and "<script>" in look["names"] for look in seen)
    assert all(look["other"] == "Step 0 of 2" for look in seen)


@pytest.mark.parametrize("tableau", ["condensed", "full"])
def test_names_stay_text_wherever_they_appear(tableau):
    model = workshop("<x-a>", '"><x-b>', "</svg><x-c>", "</title><x-d>")
    model.variable("<x-a>").lower = 1
    html = model.steps(tableau=tableau).to_html()
    assert "<x-" not in html
    assert all(f"&lt;x-{letter}&gt;" in html for letter in "abcd")


def test_the_page_needs_nothing_else():
    assert not re.search(r"https?:|src=|href=|@import|url\(", mix().steps().to_html())


def test_only_two_variables_are_drawn():
    assert "<svg" not in every_kind_of_bound().steps().to_html()


def test_the_drawn_region_has_the_corners_of_the_feasible_one():
    region = svg_of(workshop().steps()).find("polygon[@class='lp-region']")
    pixels = np.array([pair.split(",") for pair in region.get("points").split()], dtype=float)
    corners = (pixels - pixels.min(axis=0)) / np.ptp(pixels, axis=0) * [4, -6] + [0, 6]
    assert set(map(tuple, corners.round(2))) == {(0, 0), (4, 0), (4, 3), (2, 6), (0, 6)}


def test_any_model_of_two_variables_is_drawn_within_the_frame():
    problems = [p for seed in range(160) if len((p := random_problem(seed, size=3)).c) == 2]
    problems.append(lp.Problem([1, 1], [[1e-9, 1e9]], row_upper=1e12, lower=0, maximize=True))
    for number, problem in enumerate(problems):
        steps = trace(with_default_names(problem), exact=bool(number % 2))
        svg = svg_of(steps)
        assert (svg.find("polygon[@class='lp-region']") is None) == (steps.status == "infeasible")
        for dot in svg.iter("circle"):
            assert drawing.LEFT < float(dot.get("cx")) < drawing.RIGHT
            assert drawing.TOP < float(dot.get("cy")) < drawing.BOTTOM


def test_a_long_run_keeps_its_first_steps_and_its_last(monkeypatch):
    monkeypatch.setattr(page, "PAGE_STEPS", 1)
    html = workshop().steps().to_html()
    assert re.findall(r'"lp-panel" data-step="(\d+)"', html) == ["0", "2"]
    assert "Steps 1 to 1 are left out" in html


def test_write_goes_by_the_extension(tmp_path):
    steps = mix().steps()
    steps.write(tmp_path / "steps.html")
    steps.write(tmp_path / "steps.txt")
    assert (tmp_path / "steps.html").read_text("utf-8") == f"{steps.to_html()}\n"
    assert (tmp_path / "steps.txt").read_text("utf-8") == f"{steps}\n"
    with pytest.raises(lp.FormatError, match="html"):
        steps.write(tmp_path / "steps.pdf")
