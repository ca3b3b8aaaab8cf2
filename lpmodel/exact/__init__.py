"""BatchResult in rational numbers."""

from lpbackend.moved import forwarder

__getattr__ = forwarder(__name__)  # Stored pickles name a module that had this package's name.
