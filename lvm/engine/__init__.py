"""Compiles a system once, and answers exactly from the compiled form."""
