"""What runs on torch tensors, and the choice of card. The choice loads without torch."""
