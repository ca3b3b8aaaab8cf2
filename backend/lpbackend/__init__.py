"""The solver behind lpmodel: arrays in, arrays out. Nothing here is public interface."""
