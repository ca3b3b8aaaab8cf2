"""Symmetry: permutations of the columns that leave the program as it is."""
