"""The names of the solver's rules, and the check that a rule found an answer by itself."""

from lpbackend.core.options import choices
from tests.support.certificates import assert_proved


def named(option):
    """Return the values of an option but "auto", so that a new rule is tested unasked."""
    # The network simplex refuses most matrices, so it has tests of its own.
    return [value for value in choices(option) if value not in ("auto", "network")]


def assert_no_remedy(solution):
    """A remedy solves again with other rules, and so would hide a broken one."""
    assert (solution.stats.recoveries, solution.stats.proof) == ([], "strict")


def assert_proved_without_remedy(problem, solution):
    assert_proved(problem, solution)
    assert_no_remedy(solution)
