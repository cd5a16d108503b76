"""The pictures that `lvm.plot` offers, a module each, and what they share."""
