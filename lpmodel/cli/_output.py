"""Exit codes and error lines, the same for every subcommand."""

import sys

from lpbackend.core.result import VERDICTS, Status

VERDICT, NO_VERDICT, BAD_INPUT = 0, 1, 2


def exit_code(status: Status) -> int:
    return VERDICT if status in VERDICTS else NO_VERDICT


def print_error(message: object) -> None:
    """Print one line to standard error."""
    print(" ".join(str(message).splitlines()), file=sys.stderr)
