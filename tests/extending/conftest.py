import sys
from importlib import import_module
from pathlib import Path

import pytest

from lpbackend.core import registry as registry_module

RULES = Path(__file__).with_name("rules")


@pytest.fixture
def add_rule(tmp_path, monkeypatch):
    """Let `source`, or a file of `rules/`, count as a file of a registry. Return its module."""
    added = []

    def add(registry, name, source=None):
        folder = tmp_path / f"rule_{len(added)}"
        folder.mkdir()
        file = f"{name}.py"
        (folder / file).write_text(source or (RULES / file).read_text("utf-8"), "utf-8")
        package = import_module(registry.package)
        monkeypatch.setattr(package, "__path__", [*package.__path__, str(folder)])
        added.append(f"{registry.package}.{name}")
        return import_module(added[-1])

    yield add
    for module in added:
        sys.modules.pop(module, None)
    registry_module._module.cache_clear()
