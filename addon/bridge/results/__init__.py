"""Write the engine's results as Blender data."""
