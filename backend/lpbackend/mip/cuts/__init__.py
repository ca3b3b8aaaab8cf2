"""Cutting planes: one file for each family, and the pool that they all feed."""
