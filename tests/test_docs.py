"""The examples of the README and the manual run as printed, and what they point to exists."""

import re
import runpy

import pytest

from tests.support.manual import EXTENDING, PAGES, ROOT, python_blocks, run_examples

FOLDERS = ("backend", "benchmarks", "examples", "lpmodel", "scripts", "tests", ".ci")
PATHS = [
    f"/{path.relative_to(ROOT).as_posix()}{'/' * path.is_dir()}"
    for folder in FOLDERS
    for path in (ROOT / folder, *(ROOT / folder).rglob("*"))
    if not path.is_dir() or any(path.rglob("*.py"))  # A move leaves a folder of caches behind.
]
INSTANCE_FOLDERS = {"netlib/", "infeasible/", "kennington/", "miplib3/"}


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)


def anchors(page):
    """Return the anchors that GitHub gives the headings."""
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def leads_somewhere(page, link):
    file, _, anchor = link.partition("#")
    target = page.parent / file if file else page
    return target.exists() and (not anchor or anchor in anchors(target))


@each([page for page in PAGES if python_blocks(page) and page != EXTENDING])
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_examples(page, python_blocks(page))


@pytest.mark.checkout
@each(PAGES)
def test_links_lead_to_files_and_headings(page):
    links = re.findall(r"\]\((?!https?:)([^)]+)", re.sub(r"`[^`]*`", "", prose(page)))
    assert [link for link in links if not leads_somewhere(page, link)] == []


@pytest.mark.checkout
@each(PAGES)
def test_source_paths_exist(page):
    """A page may leave out the first folders of a path."""
    words = " ".join(re.findall(r"`([^`]*)`", prose(page))).split()
    named = {word for word in words if re.fullmatch(r"\w[\w/]*(\.py|\.pxd|/)|scripts/\w+", word)}
    named |= {word.replace(".", "/") + ".py" for word in words if word.startswith("tests.")}
    missing = {name for name in named if not any(path.endswith(f"/{name}") for path in PATHS)}
    assert missing - INSTANCE_FOLDERS == set()


def test_the_readme_shows_the_output_and_the_picture_of_its_model(capsys):
    readme = PAGES[0]
    run_examples(readme, python_blocks(readme)[:1])
    assert f"```text\n{capsys.readouterr().out}```" in readme.read_text("utf-8")
    script = runpy.run_path(str(ROOT / "scripts" / "readme_picture.py"))
    assert script["PICTURE"].read_text("utf-8") == script["picture"]()


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
