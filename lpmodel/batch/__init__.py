"""Many problems at once: batches, their gradients, scenarios and clusters."""

from lpbackend.moved import forwarder

__getattr__ = forwarder(__name__)  # Stored pickles name a module that had this package's name.
