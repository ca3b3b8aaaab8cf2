"""The solver behind lpmodel: arrays in, arrays out. Nothing here is public interface."""

from lpbackend import moved as moved  # A pickle may name an old module before anything else.
