"""Arrays of variables, expressions and constraints."""

from lpbackend.moved import forwarder

__getattr__ = forwarder(__name__)  # Stored pickles name a module that had this package's name.
