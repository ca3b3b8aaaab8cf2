from types import SimpleNamespace

import pytest

from lpmodel.cli import main


@pytest.fixture
def command(capsys):
    """Run the command line in this process, and return its code and its lines of output."""

    def command(*words):
        try:
            code = main([str(word) for word in words])
        except SystemExit as stop:
            code = stop.code
        out, err = capsys.readouterr()
        return SimpleNamespace(code=code, out=out.splitlines(), err=err.splitlines())

    return command
