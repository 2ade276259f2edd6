"""Lay a whole canvas piece by piece, where the swatch has a bond or courses that say where pieces go."""
