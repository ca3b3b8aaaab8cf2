import shutil
import sys
from importlib import import_module
from pathlib import Path

import pytest

from lpbackend.core import registry as registry_module

RULES = Path(__file__).with_name("rules")


@pytest.fixture
def add_rule(tmp_path, monkeypatch):
    """Let a file of `rules/` count as one more file of a registry, and return its module."""
    added = []

    def add(registry, name):
        folder = tmp_path / f"rule_{len(added)}"
        folder.mkdir()
        shutil.copy(RULES / f"{name}.py", folder)
        package = import_module(registry.package)
        monkeypatch.setattr(package, "__path__", [*package.__path__, str(folder)])
        added.append(f"{registry.package}.{name}")
        return import_module(added[-1])

    yield add
    for module in added:
        sys.modules.pop(module, None)
    registry_module._module.cache_clear()
