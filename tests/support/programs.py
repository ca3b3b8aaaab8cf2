"""Programs outside Python that some tests need."""

import os
import shutil

import pytest


def require_program(*names):
    """Return the path of the first that is installed. Without any, skip the test; in CI, fail."""
    for name in names:
        if path := shutil.which(name):
            return path
    give_up = pytest.fail if os.environ.get("LPMODEL_REQUIRE_PROGRAMS") else pytest.skip
    give_up(f"{names[0]} is not on the PATH")
