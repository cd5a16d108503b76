"""Answers for systems that are too large to solve exactly."""
