"""What patches are cut from: the swatches, checked, turned and laid out for searching."""
