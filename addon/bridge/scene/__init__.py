"""Read the scene as a render will show it."""
