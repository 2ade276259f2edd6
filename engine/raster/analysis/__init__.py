"""Understand the swatch: its appearance, lattice, waves and pieces."""
