"""Cutting planes: the root's loop, the families in `separators/`, and what they share."""
