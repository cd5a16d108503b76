"""Files and built-in examples: a module a format, joined by the table in `reading`."""
