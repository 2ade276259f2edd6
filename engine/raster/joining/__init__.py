"""Find a patch that fits a place, and join it to what is there."""
