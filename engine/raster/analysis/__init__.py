"""Understand the swatch: its appearance, pieces, tone and repeats."""
