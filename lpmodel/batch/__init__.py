"""Many problems at once: batches, their gradients, scenarios and clusters."""
