"""Slabs and tiles with straight joints that lie square to the swatch, however few of them are whole."""
