"""Turn grown elements into curves, images and drawings."""
