"""Saved endless textures. See docs/formats.md."""
