"""Indicator constraints, special ordered sets, and variables that equal a function."""
