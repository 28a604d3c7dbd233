"""Ways to find the best designs in a space."""
