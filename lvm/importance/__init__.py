"""The importance layer: which elements matter, and how much."""
