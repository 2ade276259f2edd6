"""Endless: textures that never repeat, with any pixel found on its own."""
