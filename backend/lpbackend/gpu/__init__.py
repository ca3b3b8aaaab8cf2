"""What runs on torch tensors, and the choice of GPU. The choice loads without torch."""
