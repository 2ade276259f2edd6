"""What patches are cut from: the swatches, measured and laid out for searching."""
