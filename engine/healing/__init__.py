"""Mend or repaint part of a texture where it lies on a mesh, across its UV seams."""
