"""Integer programs, by branch-and-cut. It imports nothing, so its registries list cheaply."""
