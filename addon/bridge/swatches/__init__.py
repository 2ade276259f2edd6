"""Read a swatch from a file or from Blender's data."""
