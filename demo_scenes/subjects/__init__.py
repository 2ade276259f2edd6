"""Things to draw, each with its light and its camera."""
