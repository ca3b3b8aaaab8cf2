"""The errors that lpmodel raises."""


class LpError(Exception):
    """Base of every error of the package."""


class ModelError(LpError, ValueError):
    """A model, a problem or an option holds a value that makes no sense."""


class FormatError(LpError, ValueError):
    """A file cannot be read or written."""


class NoSolutionError(LpError):
    """A value was asked of a solve that did not produce it."""


class DeviceError(LpError):
    """The device asked for is absent or unfit, or lacks the memory."""
