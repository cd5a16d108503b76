"""Lifetimes, repair and uncertain data."""
