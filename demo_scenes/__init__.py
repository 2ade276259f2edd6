"""Scripts that make the bundled swatches, and build and render the example scenes."""
