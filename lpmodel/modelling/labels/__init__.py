"""Axes with keys, and the matching of labelled data to them."""
