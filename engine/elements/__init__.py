"""Grow: read a pattern, grow it, and turn it into output."""
