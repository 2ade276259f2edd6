"""Where a point of the mesh lies in its texture, and the other way round."""
