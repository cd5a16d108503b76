"""The graph layer: the connectivity matrix, minimal paths and minimal cuts."""
