"""Draw a swatch of ruled lines as long, evenly spaced strokes."""
