"""docs/reference.md is current, and everything on it has a docstring."""

import json
import re
import runpy
from dataclasses import dataclass
from pathlib import Path

import pytest

import lpmodel as lp
from tests.compatibility.record import RELEASES

REFERENCE = runpy.run_path(str(Path(__file__).parent.parent / "scripts" / "reference.py"))


def test_the_page_is_current():
    written = REFERENCE["PAGE"].read_text("utf-8")
    assert written == REFERENCE["page"](), "Run scripts/run python scripts/reference.py."


def test_the_page_has_every_released_name():
    page = REFERENCE["page"]()
    sections = dict(re.findall(r"^### (\w+)\n(.*?)(?=^##)", page, re.DOTALL | re.MULTILINE))
    for path in RELEASES.glob("*/names.json"):
        for name in json.loads(path.read_text("utf-8")):
            owner, _, word = name.rpartition(".")
            if owner.startswith("lpmodel"):
                assert name.replace("lpmodel", "`lp") in page
            elif word[0] != "_" and word not in ("count", "index"):  # Sequences inherit these.
                assert re.search(rf"`{word}[`(]", sections[owner]), name


def test_a_member_without_a_docstring_is_refused(monkeypatch):
    monkeypatch.setattr(lp.Model, "fresh", lambda self: None, raising=False)
    with pytest.raises(LookupError, match=r"lp\.Model\.fresh has no docstring"):
        REFERENCE["page"]()


def test_a_class_without_a_docstring_is_refused(monkeypatch):
    @dataclass
    class Progress:
        iterations: int

    monkeypatch.setattr(lp, "Progress", Progress)
    with pytest.raises(LookupError, match=r"lp\.Progress has no docstring"):
        REFERENCE["page"]()
