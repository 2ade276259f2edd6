"""Find the patch that fits a place, and lay it on the output."""
