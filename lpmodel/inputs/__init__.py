"""The checks between a user's arrays and the compiled code, which trusts what it is given."""
