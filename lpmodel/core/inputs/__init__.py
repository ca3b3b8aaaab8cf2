"""The checks between a user's arrays and the compiled code, which trusts what it is given."""

LARGEST_INDEX = 2**31 - 16  # the backend counts in 32 bits, with room for a few sentinels
