"""What runs on torch tensors, and the choice of card. Only `cards` loads without torch."""
