"""Results in forms for people and for scripts."""
