"""What a system is: its structure, its elements and their data. Nothing here computes."""
