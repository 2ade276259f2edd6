"""Array arithmetic that knows nothing of pictures or meshes."""
