"""The Boolean layer: classical ways from a structure function to its probability."""
