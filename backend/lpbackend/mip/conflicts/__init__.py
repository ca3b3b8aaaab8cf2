"""Conflict analysis: what a pruned node teaches about other nodes."""
