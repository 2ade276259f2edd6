"""What paints and draws the bundled swatches."""
